"""Writes a set of files so that a failure leaves the earlier set as it was."""

import contextlib
import errno
import os
import shutil
import signal
import stat
import threading
import time
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path

from .._core import BakeError

# Windows does not replace a file that is open, and only some programs let one be renamed.
_LOCKS_OPEN_FILES = os.name == "nt"
# Seconds between tries. Virus scanners, indexers and engines' importers hold a new file for a moment.
_PAUSES = (0.01, 0.04, 0.15, 0.3, 0.5, 1.0)
_FILES_AT_ONCE = 8


@dataclass(frozen=True)
class OutputFile:
    path: Path
    data: bytes
    may_replace: bool

    def aside(self, role: str) -> Path:
        # Engines do not import hidden files, and the next bake reuses what a killed one left.
        return self.path.with_name(f".{self.path.name}.{role}")


def check_writable(folder: Path) -> None:
    """Fails before the bake's work is done, and creates nothing."""
    try:
        existing = next(path for path in (folder, *folder.parents) if path.exists())
    except OSError as error:
        raise _refusal(folder, error) from None
    if not existing.is_dir():
        raise BakeError(f"Cannot write to '{folder}': '{existing}' is a file. Choose another folder.")
    if not os.access(existing, os.W_OK | os.X_OK):
        raise BakeError(f"Cannot write to '{folder}': it is read-only. Choose another folder.")


def commit(files: Sequence[OutputFile]) -> None:
    """Writes every file aside, then moves them into place in order."""
    for file in files:
        if file.path.is_dir():
            raise BakeError(f"'{file.path}' is a folder. Move it, or give the bake another name.")
        if not file.may_replace and file.path.exists():
            raise BakeError(f"'{file.path}' exists and Override is off. Turn it on, or choose another name or folder.")
        if _LOCKS_OPEN_FILES and file.path.exists() and not file.path.stat().st_mode & stat.S_IWRITE:
            raise BakeError(f"'{file.path}' is read-only. Check it out or make it writable, or choose another folder.")
    current = files[0] if files else None
    stranded: list[OutputFile] = []
    try:
        # Side by side, since most of the time goes in waiting for the disk to confirm each file.
        with ThreadPoolExecutor(_FILES_AT_ONCE) as pool:
            written = [pool.submit(_write_aside, file) for file in files]
        for file, outcome in zip(files, written, strict=True):
            current = file
            outcome.result()
        with _signals_deferred(), contextlib.ExitStack() as undo:
            for current in files:
                if _LOCKS_OPEN_FILES and current.path.exists():
                    _move(current.path, current.aside("old"))
                    undo.callback(_restore, current, stranded)
                    _move(current.aside("new"), current.path)
                else:
                    _move(current.aside("new"), current.path)
                    undo.callback(_restore, current, stranded)
            undo.pop_all()
    except OSError as error:
        assert current is not None
        notes = "".join(f" The earlier '{file.path.name}' is now '{file.aside('old')}'." for file in stranded)
        raise BakeError(f"{_refusal(current.path, error)}{notes}") from None
    finally:
        for file in files:
            for role in ("new",) if file in stranded else ("new", "old"):
                with contextlib.suppress(OSError):
                    file.aside(role).unlink()


def _write_aside(file: OutputFile) -> None:
    file.path.parent.mkdir(parents=True, exist_ok=True)
    for role in ("new", "old"):
        file.aside(role).unlink(missing_ok=True)
    with file.aside("new").open("xb") as stream:
        stream.write(file.data)
        stream.flush()
        os.fsync(stream.fileno())
    if not _LOCKS_OPEN_FILES and file.path.exists():
        try:
            file.aside("old").hardlink_to(file.path)
        except OSError:
            shutil.copy2(file.path, file.aside("old"))


def _move(source: Path, target: Path) -> None:
    for pause in _PAUSES if _LOCKS_OPEN_FILES else ():
        with contextlib.suppress(PermissionError):
            source.replace(target)
            return
        time.sleep(pause)
    source.replace(target)


def _restore(file: OutputFile, stranded: list[OutputFile]) -> None:
    """Adds the file to `stranded` if its earlier version cannot be put back, so that it is kept."""
    had_earlier = file.aside("old").exists()
    try:
        if had_earlier:
            _move(file.aside("old"), file.path)
        else:
            _move(file.path, file.aside("new"))
    except OSError:
        if had_earlier:
            stranded.append(file)


@contextlib.contextmanager
def _signals_deferred() -> Iterator[None]:
    """Holds a request to stop until the last file is in place."""
    received: list[int] = []
    on_main_thread = threading.current_thread() is threading.main_thread()
    # Python cannot put back a handler that it did not install, such as Blender's own for Ctrl-C.
    numbers = [n for n in (signal.SIGINT, signal.SIGTERM) if on_main_thread and signal.getsignal(n) is not None]
    handlers = {number: signal.signal(number, lambda caught, _: received.append(caught)) for number in numbers}
    try:
        yield
    finally:
        for number, handler in handlers.items():
            signal.signal(number, handler)
        for caught in received:
            signal.raise_signal(caught)


def _refusal(path: Path, error: OSError) -> BakeError:
    is_full = error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)
    cure = "Free some space" if is_full else "Close any program that has it open"
    if error.errno in (errno.ENOENT, errno.EROFS, errno.ENOTDIR, errno.ENAMETOOLONG):
        cure = "Check the path"
    return BakeError(f"Cannot write '{path}': {error.strerror}. {cure}, or choose another folder.")
