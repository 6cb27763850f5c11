"""A position and a normal for each vertex and frame."""

from typing import Any

import numpy as np

from .. import _core
from .._scene.blender.arrays import read_indices
from .._scene.blender.geometry import evaluated_mesh
from .._scene.rig.read_rig import slot_count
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

    def record(self, context: Context) -> Steps[Recording]:
        return VertexRecording(context).record(context.request.settings.attribute)


class VertexRecording(MeshRecording):
    def check_size(self, depsgraph: Any) -> None:
        plan, drawn = self.context.plan, 0
        for obj in () if self.context.is_verifying else plan.objects:
            with evaluated_mesh(obj, depsgraph) as mesh:
                drawn += int(np.count_nonzero(np.bincount(read_indices(mesh.loops, "vertex_index"))))
        settings = self.context.request.settings
        # Each clip that loops takes one slot less.
        _core.check_vertex_size(max(1, drawn), max(2, slot_count(plan, settings) - len(plan.stored_clips)), settings)

    def bake(self, settings: Settings, job: _core.Job) -> _core.BakeResult:
        frames = (self.positions.reshape(-1, 3), self.normals.reshape(-1, 3), self.values.reshape(-1))
        return _core.bake_vertices(self.builder.source, *frames, settings, job)
