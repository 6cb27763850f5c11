"""A process's standard streams, its scratch folders and its end."""

import contextlib
import os
import shutil
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import NoReturn

_scratch_folders: set[str] = set()


def fill_closed_streams() -> None:
    """The next file to be opened would take a closed stream's number, and with it all that Blender prints."""
    while (descriptor := os.open(os.devnull, os.O_RDWR)) <= 2:
        os.set_inheritable(descriptor, True)
    os.close(descriptor)
    sys.stdout = sys.stdout or os.fdopen(1, "w")
    sys.stderr = sys.stderr or os.fdopen(2, "w")


def flush_streams() -> None:
    for stream in (sys.stdout, sys.stderr):
        with contextlib.suppress(OSError):  # whoever printed has reported that
            stream.flush()


@contextlib.contextmanager
def scratch_folder() -> Iterator[Path]:
    with tempfile.TemporaryDirectory(prefix="bonebake-") as folder:
        _scratch_folders.add(folder)
        try:
            yield Path(folder)
        finally:
            _scratch_folders.discard(folder)


def remove_scratch_folders() -> None:
    for folder in list(_scratch_folders):
        shutil.rmtree(folder, ignore_errors=True)


def leave(status: int) -> NoReturn:
    flush_streams()
    # Blender as a module may print or crash while it shuts down, after our work is complete.
    os._exit(status)
