"""Puts a bake into its folder. It replaces and removes only its own earlier files, and backs up all others."""

import itertools
import os
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from .._core import BakeError
from .._engines.godot_additions import with_additions
from .._report import BakeWarning
from .._settings.request import Request
from .._settings.schema import Settings
from .._text import listed
from .commit import FileKind, OutputFile, opened, replace_files
from .journal import BACKUPS, Change, digest_of, holds_one_of
from .paths import Destinations, is_same_file
from .record import Record, Written, other_records, record_at

_EDITED_BY_ENGINES = (".import", ".tscn", ".tres")


class NameTakenError(Exception):
    """Another bake took the name while this one was being made."""


@dataclass(frozen=True)
class Owner:
    """Who asks for a name in a folder."""

    request: Request
    source: Path | None  # None for a scene that was never saved

    def is_other_source(self, record: Record) -> bool:
        """A source that is no longer there has moved, as far as anyone can tell."""
        theirs = record.source
        return bool(theirs and theirs.is_file() and not (self.source and is_same_file(theirs, self.source)))

    def must_leave(self, record: Record | None, name: str) -> bool:
        if record is None or name == self.request.last_name:
            return False
        if record.name != name and (record.source is None or record.source.is_file()):
            return True
        # A name that the user chose is theirs to give to another source.
        return self.is_other_source(record) and "<BakeName>" in (self.request.settings.mesh_name or "<BakeName>")

    def free_name(self, folder: Path, wanted: str) -> str:
        """The name, or a numbered one where another source's bake has it. A number that it has had, it keeps."""
        free = []
        for number in itertools.count(1):
            name = f"{wanted[:180]}_{number}" if number > 1 else wanted
            record = record_at(Destinations(folder, self.request.settings, name))
            if (
                record
                and record.name == name
                and record.source
                and self.source
                and is_same_file(record.source, self.source)
            ):
                return name
            free += [] if self.must_leave(record, name) else [name]
            if record is None:
                break
        return free[0]


def renamed_warning(wanted: str, name: str) -> BakeWarning:
    message = (
        f"The folder holds another character's bake called '{wanted}', so this one is '{name}'. "
        "Set mesh_name, or choose another folder."
    )
    return BakeWarning("renamed", "", message)


def backup_warnings(backups: Sequence[Path]) -> list[BakeWarning]:
    by_folder: dict[Path, list[str]] = {}
    for path in backups:
        folder = next(each for each in path.parents if each.parent.name == BACKUPS)
        by_folder.setdefault(folder, []).append(path.relative_to(folder).as_posix())
    return [
        BakeWarning(
            "backed-up",
            "",
            f"Files that you may have made or changed were in the bake's way, and are now in '{folder}': "
            f"{listed(names, 20)}. Take from them what you need.",
        )
        for folder, names in by_folder.items()
    ]


def publish(files: Sequence[OutputFile], place: Destinations, owner: Owner, shared: list[Path]) -> list[BakeWarning]:
    if source := next((file.path for file in files if place.is_source(file.path)), None):
        raise BakeError(f"The bake would overwrite its own source, '{source}'. Choose another name or folder.")
    with opened(place.xml.parent) as backups:
        earlier = record_at(place) or Record(place.name, None, {})
        if owner.must_leave(earlier, place.name):
            raise NameTakenError
        own = earlier.files
        if owner.is_other_source(earlier):
            own = {path: each._replace(digest="") for path, each in own.items()}
        others = list(other_records(place))
        # Before an engine's or a user's additions go in, which are not the bake's to lose.
        written = {file.path: Written(file.kind, digest_of(file.data)) for file in files}
        files = [_in_place_of(file, own, others) for file in files]
        files = [file for file in files if not _is_there_already(file)]
        in_use = {*written, *shared, *(path for each in others for path in (*each.files, *each.shared))}
        unwanted = {
            path: each
            for path, each in own.items()
            if path not in in_use and path.is_file() and not place.is_source(path)
        }
        kept = set(_kinds_kept(owner.request.settings))
        # Import settings stay with a texture that another bake plays.
        lent = {
            path.with_name(f"{path.name}.import") for path in (*shared, *(at for each in others for at in each.shared))
        }
        written |= {path: each for path, each in unwanted.items() if each.kind in kept or path in lent}
        stale = {path: each.digest for path, each in unwanted.items() if path not in written}
        edited = [
            path
            for path, known in stale.items()
            if known and path.suffix != ".import" and not holds_one_of(path, [known])
        ]
        removals = [Change(path, [known], is_removal=True) for path, known in stale.items() if path not in edited]
        record = Record(place.name, owner.source, written, shared).as_file(place)
        backups += replace_files(place.xml.parent, [record, *files], removals)
    message = (
        f"The bake no longer writes {listed(path.name for path in edited)}, which you have changed. "
        "Delete what you do not need: it does not play this bake."
    )
    return [*backup_warnings(backups), *([BakeWarning("left-behind", "", message)] if edited else [])]


def _in_place_of(file: OutputFile, own: dict[Path, Written], others: Sequence[Record]) -> OutputFile:
    replaceable = [own[file.path].digest] if file.path in own else []
    # Bakes for an engine of the user's own all write the same library.
    if file.kind == FileKind.ENGINE and file.path.name.startswith("bonebake"):
        replaceable += [each.files[file.path].digest for each in others if file.path in each.files]
    if file.path.suffix not in _EDITED_BY_ENGINES or not os.access(file.path, os.R_OK) or not file.path.is_file():
        return replace(file, replaceable=replaceable)
    data = with_additions(file.path.suffix, file.path.read_bytes(), file.data)
    return replace(file, data=data, replaceable=replaceable)


def _is_there_already(file: OutputFile) -> bool:
    """An engine compiles each script that is written, and asks about each open scene."""
    return file.kind == FileKind.ENGINE and file.may_replace and holds_one_of(file.path, [digest_of(file.data)])


def _kinds_kept(settings: Settings) -> Iterator[FileKind]:
    """A bake that leaves out the mesh or the textures updates the rest. Nor does it remove what it may not replace."""
    if not (settings.export_mesh and settings.export_mesh_file_override):
        yield from (FileKind.MESH, FileKind.ENGINE)
    if not (settings.export_tex and settings.export_tex_override):
        yield FileKind.TEXTURE
    if not settings.export_xml_override:
        yield FileKind.REPORT
