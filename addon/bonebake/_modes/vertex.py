"""A position and a normal for each vertex and frame."""

from .. import _core
from .._scene.meshes.builder import SourceBuilder
from .._settings.schema import Settings
from .._source import VertexSource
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
        settings = context.request.settings
        return VertexRecording(context, SourceBuilder(context.plan, settings)).record(settings.attribute)


class VertexRecording(MeshRecording):
    def bake(self, settings: Settings, job: _core.Job) -> _core.BakeResult:
        source = self.builder.source
        recorded = VertexSource(
            mesh=self.mesh,
            materials=source.materials,
            objects=[(part.name, len(part.mesh.positions)) for part in source.parts],
            takes=source.takes,
            positions=self.positions.reshape(-1, 3),
            normals=self.normals.reshape(-1, 3),
            values=self.values.reshape(-1),
            value_name=settings.attribute,
            offsets=settings.vertex_offsets,
        )
        return _core.bake_vertices(recorded, settings, job)
