"""The renames that put a set of files in place, noted on disk so that the next run can finish them after a kill."""

import contextlib
import hashlib
import itertools
import json
import os
import secrets
import shutil
import time
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from .paths import from_relative, relative_to

BACKUPS = ".bonebake-backup"  # engines import no hidden folder
ANY_CONTENT = "*"
# Windows does not replace a file that is open, and only some programs let one be renamed.
LOCKS_OPEN_FILES = os.name == "nt"
# Seconds between tries. Virus scanners, indexers and engines' importers hold a new file for a moment.
_PAUSES = (0.01, 0.04, 0.15, 0.3, 0.5, 1.0)
_UNREADY, _READY = ".bonebake-journal.new", ".bonebake-journal"


def digest_of(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()


def holds_one_of(path: Path, digests: Sequence[str]) -> bool:
    """Version control may have changed a text's line ends, which is no edit."""
    try:
        data = path.read_bytes() if digests and path.is_file() else None
    except OSError:
        return False
    return data is not None and (digest_of(data) in digests or digest_of(data.replace(b"\r\n", b"\n")) in digests)


@dataclass(frozen=True)
class Change:
    path: Path
    replaceable: Sequence[str]  # the digests of what may be lost there; anything else is backed up
    is_removal: bool = False


def write_through(path: Path, data: bytes) -> None:
    with path.open("wb") as stream:
        stream.write(data)
        stream.flush()
        os.fsync(stream.fileno())


class Journal:
    """Use it only while the folder is locked."""

    def __init__(self, folder: Path, changes: Sequence[Change], token: str = "") -> None:
        self.folder, self.changes, self._token = folder, changes, token or secrets.token_hex(4)
        self.backups: list[Path] = []
        self._backup_folders: dict[Path, Path] = {}
        self._renames: list[tuple[Path, Path]] = []  # in reverse, these undo what has been done

    def aside(self, path: Path, role: str = "new") -> Path:
        return path.with_name(f".{path.name}.{self._token}.{role}")

    def begin(self) -> None:
        """Before the new files are written aside, so that the next run finds any that a kill leaves."""
        changes = [(relative_to(self.folder, each.path), each.replaceable, each.is_removal) for each in self.changes]
        write_through(self.folder / _UNREADY, json.dumps({"token": self._token, "changes": changes}).encode())

    def mark_ready(self) -> None:
        """Once they all are. From here on the next run completes them."""
        _move(self.folder / _UNREADY, self.folder / _READY)

    def apply(self, change: Change) -> None:
        """It does nothing the second time."""
        path, new, old = change.path, self.aside(change.path), self.aside(change.path, "old")
        if not (change.is_removal or new.exists()):
            return
        if os.path.lexists(path):
            old.unlink(missing_ok=True)
            if ANY_CONTENT not in change.replaceable and not holds_one_of(path, change.replaceable):
                self._rename(path, backup := self._backup_for(path))
                self.backups.append(backup)
            elif change.is_removal or LOCKS_OPEN_FILES:
                self._rename(path, old)
            else:
                # An engine that watches the folder must never find the file missing.
                try:
                    old.hardlink_to(path)
                except OSError:
                    shutil.copy2(path, old)
                _move(new, path)
                self._renames += [(path, old), (new, path)]
                return
        if not change.is_removal:
            self._rename(new, path)

    def _rename(self, source: Path, target: Path) -> None:
        _move(source, target)
        self._renames.append((source, target))

    def _backup_for(self, path: Path) -> Path:
        """A file outside the folder may be on another drive, so its backup stays beside it."""
        root = self.folder if path.is_relative_to(self.folder) else path.parent
        if root not in self._backup_folders:
            numbered = (root / BACKUPS / str(number) for number in itertools.count(1))
            self._backup_folders[root] = next(each for each in numbered if not os.path.lexists(each))
        backup = self._backup_folders[root] / path.relative_to(root)
        backup.parent.mkdir(parents=True, exist_ok=True)
        return backup

    def undo(self) -> None:
        for source, target in reversed(self._renames):
            _move(target, source)
        if (self.folder / _READY).exists():
            _move(self.folder / _READY, self.folder / _UNREADY)
        for backup in self.backups:
            _remove_empty_folders(backup.parent, self.folder)

    def end(self) -> None:
        leftovers = [self.aside(each.path, role) for each in self.changes for role in ("new", "old")]
        for path in (*leftovers, self.folder / _READY, self.folder / _UNREADY):
            with contextlib.suppress(OSError):
                path.unlink()
        for change in self.changes:
            _remove_empty_folders(change.path.parent, self.folder)


def is_interrupted(folder: Path) -> bool:
    return any(os.path.lexists(folder / name) for name in (_READY, _UNREADY))


def finish_interrupted(folder: Path) -> list[Path]:
    """Completes what a killed process began, or clears it away if it had changed nothing. Gives the backups."""
    if not is_interrupted(folder):
        return []
    is_ready = (folder / _READY).exists()
    try:
        noted = json.loads((folder / (_READY if is_ready else _UNREADY)).read_bytes())
        changes = [Change(from_relative(folder, path), *rest) for path, *rest in noted["changes"]]
        journal = Journal(folder, changes, noted["token"])
    except (ValueError, KeyError, TypeError):
        journal = Journal(folder, [])  # the kill came while it was being written
    for change in journal.changes if is_ready else ():
        journal.apply(change)
    journal.end()
    return journal.backups


def _move(source: Path, target: Path) -> None:
    for pause in _PAUSES if LOCKS_OPEN_FILES else ():
        with contextlib.suppress(PermissionError):
            source.replace(target)
            return
        time.sleep(pause)
    source.replace(target)


def _remove_empty_folders(start: Path, top: Path) -> None:
    with contextlib.suppress(OSError):
        for folder in itertools.takewhile(lambda each: top in each.parents, (start, *start.parents)):
            folder.rmdir()
