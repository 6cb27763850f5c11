"""The hidden file beside a bake's report that says which files the bake wrote, and from which source."""

import json
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

from .. import _core
from .._core import BakeError
from .._engines.format1 import engine_files
from .commit import FileKind, OutputFile
from .journal import digest_of
from .paths import Destinations, from_relative, relative_to, safe_stem


class Written(NamedTuple):
    kind: FileKind
    digest: str  # empty where it is not known


@dataclass(frozen=True)
class Record:
    name: str
    source: Path | None  # None where it is not known
    files: dict[Path, Written]
    shared: list[Path] = field(default_factory=list)  # the files of another bake that it plays

    def as_file(self, place: Destinations) -> OutputFile:
        folder = place.xml.parent
        fields = {
            "name": self.name,
            "source": self.source and relative_to(folder, self.source),
            "files": {relative_to(folder, path): each for path, each in self.files.items()},
            "shared": [relative_to(folder, path) for path in self.shared],
        }
        return OutputFile(_path_of(place), json.dumps(fields, indent=1).encode(), may_replace=True)


def _path_of(place: Destinations) -> Path:
    """The same for names that differ in letter case, which many drives cannot tell apart."""
    stem, key = place.stem.casefold(), f"{place.stem}/{place.xml.name}".casefold()
    return place.xml.with_name(f".bake-record-{stem[:40]}-{digest_of(key.encode())[:8]}")


def _read(path: Path) -> Record | None:
    folder = path.parent
    try:
        fields = json.loads(path.read_bytes())
        return Record(
            fields["name"],
            fields["source"] and from_relative(folder, fields["source"]),
            {from_relative(folder, at): Written(FileKind(kind), sha) for at, (kind, sha) in fields["files"].items()},
            [from_relative(folder, each) for each in fields["shared"]],
        )
    except (OSError, ValueError, KeyError, TypeError, AttributeError):
        return None


def record_at(place: Destinations) -> Record | None:
    """From the report where the record is missing: format 1 has none, and copies often leave hidden files out."""
    if record := _read(_path_of(place)):
        return record
    reports = (each for each in place.xml.parent.glob("*.xml") if each.name.casefold() == place.xml.name.casefold())
    found = (_from_report(each) for each in sorted(reports, key=lambda each: each.name != place.xml.name))
    return next((each for each in found if each and safe_stem(each.name).casefold() == place.stem.casefold()), None)


def other_records(place: Destinations) -> Iterator[Record]:
    paths = (path for path in place.xml.parent.glob(".bake-record-*") if path != _path_of(place))
    return filter(None, map(_read, paths))


def _from_report(xml: Path) -> Record | None:
    try:
        data = xml.read_bytes().replace(b"\r\n", b"\n")
        report = _core.read_report(data)
    except (OSError, BakeError, UnicodeDecodeError):
        return None
    if report.format == 0:
        return None
    layout, is_sharing = report.layout, bool(report.shared_from)
    textures = zip(layout.textures, report.texture_files, strict=True)
    meshes = [report.mesh_file, *(lod.file for lod in report.lods)]
    meshes += [report.joints.weights] if report.joints else []
    lendable = [report.socket_file, *([report.joints.clips] if report.joints else [])]
    listed = {
        FileKind.MESH: meshes if is_sharing else [*meshes, *lendable],
        FileKind.TEXTURE: [file for each, file in textures if not is_sharing or each.index < len(layout.skinning)],
        FileKind.ENGINE: report.engine_files,
    }
    files = {
        from_relative(xml.parent, each.path): Written(kind, each.sha256)
        for kind, own in listed.items()
        for each in own
        if each.path
    }
    if report.mesh_file.path and not report.engine_files:
        folder = from_relative(xml.parent, report.mesh_file.path).parent
        files |= dict.fromkeys(engine_files(folder, safe_stem(report.name), list(files)), Written(FileKind.ENGINE, ""))
    # A report's ID is the start of its own digest.
    is_unchanged = bool(report.id) and digest_of(data.replace(report.id.encode(), b"", 1)).startswith(report.id)
    return Record(report.name, None, files | {xml: Written(FileKind.REPORT, digest_of(data) if is_unchanged else "")})
