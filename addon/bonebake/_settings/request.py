"""What a bake is asked for."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from .. import _core
from .schema import Settings


@dataclass(frozen=True)
class Reading:
    """A glTF or an FBX as the core has read it."""

    file: _core.SourceFile | None
    failure: str = ""  # why there is no file
    ignored: Sequence[str] = ()  # what it animates beside transforms and morph weights
    first_frame: int = 0  # where Blender's importer puts the time 0


@dataclass(frozen=True)
class Request:
    settings: Settings
    source: Path | None = None  # the file that was opened for this bake; None for the user's own scene
    objects: Sequence[str] = ()
    clips: Sequence[str] = ()
    influences_given: bool = False  # the count was asked for by name, even if it is the default
    reading: Reading | None = None  # None for a .blend

    @property
    def file_stem(self) -> str:
        # A file name that is not UTF-8 would not survive in the report.
        return self.source.stem.encode(errors="replace").decode() if self.source else ""
