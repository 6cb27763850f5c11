"""A position and a normal for each vertex and frame."""

from .. import _core
from .._settings.schema import Settings
from .._steps import Steps
from .frames import MeshRecording
from .interface import Context, Recording
from .recorded import RecordedMode


class VertexMode(RecordedMode):
    column = "column"
    own_settings: tuple[str, ...] = ("vertex_offsets", "attribute")
    unusable_settings = (*RecordedMode.unusable_settings, "animation_textures", "skinning_textures")
    has_root = False

    def read(self, context: Context) -> Steps[Recording]:
        return VertexRecording(context).record(context.request.settings.attribute)


class VertexRecording(MeshRecording):
    def bake(self, settings: Settings, job: _core.Job) -> _core.BakeResult:
        frames = (self.positions.reshape(-1, 3), self.normals.reshape(-1, 3), self.values.reshape(-1))
        return _core.bake_vertices(self.builder.source, *frames, settings, job)
