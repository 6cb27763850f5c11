"""The steps that every mode without a skeleton shares: record, bake, measure and explain."""

import bpy

from .. import _core
from .._bake.attempt import describe_scene
from .._bake.budget import without_size_limits
from .._bake.diagnose import lossy_settings
from .._bake.made import Made, Site
from .._bake.measure import EXACT
from .._core import BakeError
from .._report import BakeWarning
from .._scene.show import Show, find_show, show_of
from .._scene.stage import Stage
from .._scene.survey import Request
from .._settings.schema import Settings
from .._settings.tolerance import Tolerance, read_tolerance
from .._steps import Steps, finish, in_background
from .._text import permille
from . import mode_named
from .recording import Measured, Recording


def refuse_unusable(settings: Settings) -> None:
    unusable = {"lods": settings.lods, "share_animation": settings.share_animation.strip()}
    if settings.mode in ("VERTEX", "SEQUENCE"):
        unusable |= {"animation_textures": settings.animation_textures, "skinning_textures": settings.skinning_textures}
        if settings.root_motion != "BAKE":
            raise BakeError(f"The mode {settings.mode} has no root to follow. Set root_motion to BAKE.")
    for name in (name for name, value in unusable.items() if value):
        raise BakeError(f"The mode {settings.mode} cannot use {name}. Empty that, or set mode to BONE.")


def survey_show(request: Request) -> Show:
    refuse_unusable(request.settings)
    return find_show(request, mode_named(request.settings.mode).takes)


def bake_recorded(stage: Stage, request: Request, site: Site, job: _core.Job) -> Steps[Made]:
    settings = request.settings
    show = survey_show(request)
    site.open(show.name)
    show.cast(stage)
    recording = yield from mode_named(settings.mode).record(stage, show, settings)
    site.add_pictures(recording.gathered)
    tolerance, metre = read_tolerance(settings.max_error), 1 / bpy.context.scene.unit_settings.scale_length

    def work() -> Measured:
        return _within(tolerance, metre, recording, settings, job) if tolerance else recording.measured(settings, job)

    bake, meter = yield from in_background("Encoding and measuring", job, work)
    description, error = bake.description, meter.result()
    describe_scene(description, show.name, show.reference, is_posed=True)
    description.mode, description.armature = settings.mode, show.lead_name
    description.subjects = [obj.name for obj in show.objects]
    description.error = error
    relative = error.max / (error.diagonal or 1)
    causes = []
    if relative > EXACT and not tolerance:
        cost = f"; the error is up to {permille(relative)} of the mesh's size"
        causes = [BakeWarning(code, "", f"{cause}{cost}. {cure}.") for code, cause, cure in lossy_settings(settings)]
        causes += recording.explain(bake, meter)
    by_vertex = meter.by_vertex() / (error.diagonal or 1)
    return Made(bake, recording.gathered, [*causes, *show.warnings], by_vertex)


def _within(tolerance: Tolerance, metre: float, recording: Recording, settings: Settings, job: _core.Job) -> Measured:
    def unit(made: Measured) -> float:
        return tolerance.one_unit(made[1].result().diagonal, metre * settings.unit_scale)

    def limit(made: Measured) -> float:
        return tolerance.amount * unit(made)

    made, as_set = recording.within(limit, settings, job)
    error = made[1].result()
    if error.max > limit(made):
        raise BakeError(
            f"No bake stays within {tolerance}: the best that the settings allow is off by "
            f"{tolerance.raised_to(error.max / (unit(made) or 1))}, on '{error.object}'. Raise max_error to that, or "
            "use the mode VERTEX with float precision."
        )
    made[0].description.budget = _core.Budget(str(tolerance), limit(made), as_set[0].description)
    return made


def measure_recorded(bake: _core.Bake) -> _core.Measurement:
    """Records the open scene again, at the bake's own frames."""
    description = bake.description
    with Stage() as stage:
        stage.leave_edit_modes()
        show = show_of(description)
        show.cast(stage)
        settings = without_size_limits(Settings(mode=description.mode))
        recording = finish(mode_named(description.mode).record(stage, show, settings))
    return recording.measure(bake).result()
