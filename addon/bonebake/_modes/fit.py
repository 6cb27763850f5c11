"""Bones and weights that the core solves from the recorded vertices, baked as any rig is."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from .. import _core
from .._report import BakeWarning
from .._scene.show import Show
from .._scene.stage import Stage
from .._settings.schema import MAX_FITTED_BONES, Settings
from .._source import Bone, Mesh, Part, Source, Weights
from .._steps import Steps
from .._text import counted, permille
from .frames import Frames, FramesRecording, may_move, record_frames
from .recording import Measured, Recording

takes = may_move

NOTICEABLE = 0.01  # of the mesh's size. A fit is never exact, so only an error beyond this is worth a warning


class FitRecording(FramesRecording):
    def __init__(self, frames: Frames) -> None:
        super().__init__(frames)
        self._fits: dict[int, _core.Decomposition] = {}

    def bake(self, settings: Settings, job: _core.Job) -> _core.Bake:
        positions, mesh = self.frames.positions.reshape(-1, 3), self.frames.mesh
        if settings.fit_bones not in self._fits:
            self._fits[settings.fit_bones] = _core.decompose(
                positions, len(mesh.positions), mesh.triangles, settings, job
            )
        return _core.bake(self._rigged(self._fits[settings.fit_bones], job), settings, job)[0]

    def explain(self, bake: _core.Bake, meter: _core.ErrorMeter) -> list[BakeWarning]:
        error = meter.result()
        if error.max <= NOTICEABLE * error.diagonal:
            return []
        cause = f"With {counted(len(bake.description.bones), 'bone')}, the fit of '{error.object}'"
        cost = f"is off by up to {permille(error.max / (error.diagonal or 1))} of the mesh's size"
        return [BakeWarning("fit", error.object, f"{cause} {cost}. Raise fit_bones, or set mode to VERTEX.")]

    def within(
        self, limit: Callable[[Measured], float], settings: Settings, job: _core.Job
    ) -> tuple[Measured, Measured]:
        """Doubles the bones until they suffice, then bisects to a number that does where one fewer does not."""

        def suffices(made: Measured) -> bool:
            return made[1].result().max <= limit(made)

        as_set = best = made = self.measured(settings, job)
        too_few, enough = 0, settings.fit_bones
        while not suffices(made):
            if enough >= min(MAX_FITTED_BONES, len(self.frames.mesh.positions)):
                return best, as_set
            too_few, enough = enough, min(2 * enough, MAX_FITTED_BONES)
            try:
                made = self.measured(replace(settings, fit_bones=enough), job)
            except _core.BakeError:
                if job.cancelled:
                    raise
                return best, as_set  # the layout holds no more bones
            best = min(best, made, key=lambda each: each[1].result().max)
        while enough - too_few > 1:
            middle = (too_few + enough) // 2
            if suffices(self.measured(replace(settings, fit_bones=middle), job)):
                enough = middle
            else:
                too_few = middle
        return super().within(limit, replace(settings, fit_bones=enough), job)[0], as_set

    def _rigged(self, fitted: _core.Decomposition, job: _core.Job) -> Source:
        """The recorded objects in world space, skinned to the fitted bones."""
        frames, source = self.frames, self.gathered.source
        rest, (starts, indices, values) = fitted.rest(), fitted.weights()
        normals = fitted.rest_normals(frames.mesh.corner_vertices, frames.normals.reshape(-1, 3), job)
        unmoved = np.tile(np.eye(4, dtype=np.float32), (len(frames.positions), 1, 1))
        parts = []
        vertex = corner = 0
        for part in source.parts:
            mesh = Mesh.from_arrays(_core.join([part.mesh], part.world))
            own = starts[vertex : vertex + len(mesh.positions) + 1]
            mesh.positions = rest[vertex : (vertex := vertex + len(mesh.positions))]
            mesh.corner_normals = normals[corner : (corner := corner + len(mesh.corner_normals))]
            entries = slice(own[0], own[-1])
            weights = Weights(own - own[0], indices[entries], values[entries], np.empty(0, np.float32))
            parts.append(Part(part.name, mesh, weights, -1, unmoved, None))
        bones = [Bone(f"Fit.{index:03}", -1, True, False, matrix) for index, matrix in enumerate(fitted.bones())]
        return replace(source, bones=bones, armature_world=unmoved, poses=fitted.poses()[..., :3].copy(), parts=parts)


def record(stage: Stage, show: Show, settings: Settings) -> Steps[Recording]:
    frames = yield from record_frames(stage, show, replace(settings, attribute=""), normals=True)
    return FitRecording(frames)
