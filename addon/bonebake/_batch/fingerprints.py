"""Tells by content whether files have changed."""

import hashlib
import os
from fnmatch import fnmatchcase
from pathlib import Path
from typing import NamedTuple

from .._output.journal import digest_of
from .._output.paths import relative_to

ABSENT = ""


class Input(NamedTuple):
    """A file, or with a pattern the files of that name in and below a folder. Neither has to exist."""

    path: str  # from the source's folder, unless the source itself names it by an absolute path
    pattern: str = ""

    def place(self, source: Path) -> Path:
        # As Blender does, without asking where a link before a .. leads.
        return Path(os.path.normpath(source.parent / self.path))


class Fingerprints:
    """Reads a file or a folder once, however many sources use it."""

    def __init__(self) -> None:
        self._files: dict[Path, str] = {}
        self._folders: dict[Path, list[Path]] = {}

    def of_file(self, path: Path) -> str:
        if path not in self._files:
            self._files[path] = _read(path)
        return self._files[path]

    def of_input(self, each: Input, source: Path) -> str:
        place = each.place(source)
        if not each.pattern:
            return self.of_file(place)
        if place not in self._folders:
            self._folders[place] = sorted(Path(folder, name) for folder, _, names in os.walk(place) for name in names)
        matches = (path for path in self._folders[place] if fnmatchcase(path.name.lower(), each.pattern.lower()))
        return digest_of(ascii([(relative_to(place, path), self.of_file(path)) for path in matches]).encode())


def _read(path: Path) -> str:
    try:
        if not path.is_file():
            return ABSENT
        with path.open("rb") as stream:
            return hashlib.file_digest(stream, "sha256").hexdigest()
    except OSError:
        return ABSENT  # as it is to Blender
