"""Makes the bytes of a bake's textures and mesh on another thread, so that it can be measured meanwhile."""

from concurrent.futures import Future
from typing import NamedTuple

from .. import _core
from .._settings.schema import Settings
from .._steps import Background, Steps


class Packed(NamedTuple):
    textures: list[bytes]  # beside description.textures
    fbx: bytes  # empty for another mesh format


class Packer:
    def __init__(self, background: Background, settings: Settings) -> None:
        self._background, self._settings = background, settings
        self._started: Future[Packed] | None = None

    def start(self, bake: _core.Bake) -> None:
        """Once the bake has its name. Only its errors, warnings and files may change after this."""
        textures, job = bake.description.textures, self._background.job
        is_fbx = self._settings.export_mesh_format != "GLB"
        self._started = self._background.start(
            lambda: Packed([bake.texture(each, job) for each in textures], bake.fbx() if is_fbx else b"")
        )

    def finish(self, bake: _core.Bake) -> Steps[Packed]:
        if self._started is None:
            self.start(bake)
        assert self._started is not None
        return self._background.wait_for("Writing files", self._started)
