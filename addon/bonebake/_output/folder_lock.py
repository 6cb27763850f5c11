"""Lets one process at a time write to a folder. The system holds the lock, so it ends with its process."""

import contextlib
import errno
import os
import sys
import time
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from pathlib import Path

_NAME = ".bonebake-lock"
_PAUSE = 0.02  # seconds


def _try_lock(descriptor: int) -> bool:
    try:
        if sys.platform == "win32":
            import msvcrt

            msvcrt.locking(descriptor, msvcrt.LK_NBLCK, 1)
        else:
            import fcntl

            fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except OSError as error:
        # Some network drives have no locks, which must not stop a bake.
        return error.errno not in (errno.EACCES, errno.EAGAIN, errno.EDEADLK)
    return True


def _acquire(path: Path, stop_requests: Sequence[int]) -> int:
    while True:
        descriptor = os.open(path, os.O_RDWR | os.O_CREAT, 0o666)
        with contextlib.ExitStack() as unless_locked:
            unless_locked.callback(os.close, descriptor)
            while not _try_lock(descriptor):
                if stop_requests:
                    raise KeyboardInterrupt
                time.sleep(_PAUSE)
            # The holder before may have removed this file.
            with contextlib.suppress(FileNotFoundError):
                if os.path.samestat(os.fstat(descriptor), path.stat()):
                    unless_locked.pop_all()
                    return descriptor


@contextlib.contextmanager
def locked(folder: Path, stop_requests: Sequence[int]) -> Iterator[None]:
    """It waits for its turn until `stop_requests` has an entry."""
    folder.mkdir(parents=True, exist_ok=True)
    path = folder / _NAME
    descriptor = _acquire(path, stop_requests)
    # Windows removes no file that is open, so there the last to close it does.
    steps: list[Callable[[], None]] = [path.unlink, partial(os.close, descriptor)]
    try:
        yield
    finally:
        for step in reversed(steps) if sys.platform == "win32" else steps:
            with contextlib.suppress(OSError):
                step()
