"""The hidden file in a source's folder that says what was baked there, and from what."""

import json
import os
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any

from .._output.commit import OutputFile, commit
from .._output.journal import digest_of
from .._output.paths import relative_to
from .fingerprints import Fingerprints, Input

NAME = ".bonebake-stamp"
_FORMAT = b"Bonebake stamp 1"


@dataclass(frozen=True)
class Stamp:
    """With nothing but a source, it keeps the folder for one whose last bake failed."""

    source: Path
    recipe: str = ""
    inputs: list[tuple[Input, str]] = field(default_factory=list)  # each with its fingerprint
    outputs: list[tuple[Path, str]] = field(default_factory=list)
    report: dict[str, Any] = field(default_factory=dict)

    def holds(self, recipe: str, source: Path, now: Fingerprints) -> bool:
        return (
            self.recipe == recipe
            and all(now.of_input(Input(*each), source) == then for each, then in self.inputs)
            and all(_is_in_place(path, then, now) for path, then in self.outputs)
        )


def _is_in_place(output: Path, digest: str, now: Fingerprints) -> bool:
    """Godot rewrites import settings as it reads them."""
    return output.is_file() if output.suffix == ".import" else now.of_file(output) == digest


def to_json(value: object, folder: Path) -> bytes:
    """Paths are written from `folder`, so that they move with it."""
    return json.dumps(value, default=lambda path: {"$path": relative_to(folder, path)}).encode()


def from_json(data: bytes, folder: Path) -> Any:
    def restore(fields: dict[str, Any]) -> object:
        return Path(os.path.normpath(folder / fields["$path"])) if "$path" in fields else fields

    return json.loads(data, object_hook=restore)


def _heading(body: bytes) -> bytes:
    return b"%s %s" % (_FORMAT, digest_of(body).encode())


def write_stamp(folder: Path, stamp: Stamp) -> None:
    body = to_json(asdict(stamp), folder)
    commit([OutputFile(folder / NAME, b"%s\n%s" % (_heading(body), body), may_replace=True)])


def read_stamp(folder: Path) -> Stamp | None:
    """None where it is missing, damaged or of another format."""
    try:
        heading, _, body = (folder / NAME).read_bytes().partition(b"\n")
    except OSError:
        return None
    return Stamp(**from_json(body, folder)) if heading.rstrip() == _heading(body) else None
