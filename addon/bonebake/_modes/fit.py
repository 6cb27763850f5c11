"""Bones and weights that the core solves from the recorded vertices, baked as any rig is."""

from .. import _core
from .._report import BakeWarning
from .._settings.schema import MAX_FITTED_BONES, Settings
from .._steps import Steps
from .._text import counted, permille
from .frames import MeshRecording
from .interface import Context, Count, Measured, Recording
from .recorded import RecordedMode

_NOTICEABLE = 0.01  # of the mesh's size. A fit is never exact, so only an error beyond this is worth a warning


class FitMode(RecordedMode):
    own_settings = ("fit_bones",)

    def record(self, context: Context) -> Steps[Recording]:
        return FitRecording(context).record(attribute="")


class FitRecording(MeshRecording):
    def __init__(self, context: Context) -> None:
        super().__init__(context)
        self._fits: dict[int, _core.Decomposition] = {}

    def bake(self, settings: Settings, job: _core.Job) -> _core.BakeResult:
        if (count := settings.fit_bones) not in self._fits:
            motion = (len(self.mesh.positions), self.positions.reshape(-1, 3), self.mesh.triangles)
            self._fits[count] = _core.fit_bones(*motion, settings, job)
        return _core.bake_fitted(self.builder.source, self._fits[count], self.normals.reshape(-1, 3), settings, job)

    def own_losses(self, made: Measured) -> list[BakeWarning]:
        name, worst = made.error.object, max(made.by_object)
        message = (
            f"With {counted(len(made.bake.layout.bones), 'bone')}, the fit of '{name}' is off by up to "
            f"{permille(worst)} of the mesh's size. Raise fit_bones, or set mode to VERTEX."
        )
        return [BakeWarning("fit", name, message)] if worst > _NOTICEABLE else []

    def count(self, made: Measured, settings: Settings) -> Count:
        counts = [settings.fit_bones]
        while counts[-1] < min(MAX_FITTED_BONES, len(self.mesh.positions)):
            counts.append(min(2 * counts[-1], MAX_FITTED_BONES))
        return Count("fit_bones", counts[1:], is_bisected=True)
