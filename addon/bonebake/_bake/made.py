"""What every mode hands to the steps that write a bake."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

from .. import _core
from .._output.commit import OutputFile, check_writable
from .._output.files import picture_files
from .._output.packing import Packer
from .._output.paths import Destinations
from .._report import BakeWarning
from .._scene.gather import Gathered
from .._settings.schema import Settings
from .sharing import Lender


class Site:
    """Where a bake will go. A mode opens it as soon as it knows the name, so that a bad folder wastes no work."""

    def __init__(self, folder: Path, settings: Settings, packer: Packer) -> None:
        self._folder, self._settings, self.packer = folder, settings, packer
        self.pictures: list[OutputFile] = []

    def open(self, name: str) -> None:
        self.destinations = Destinations(self._folder, self._settings, name)
        for each in self.destinations.folders_in_use():
            check_writable(each)

    def add_pictures(self, gathered: Gathered) -> None:
        """Before encoding, since the mesh file names them."""
        self.pictures = picture_files(gathered, self._settings, self.destinations)


@dataclass
class Made:
    bake: _core.Bake  # with its error measured
    gathered: Gathered
    warnings: list[BakeWarning]
    error_by_vertex: Any  # relative to the diagonal
    lender: Lender | None = None
