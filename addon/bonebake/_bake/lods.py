"""Measures the levels of detail after the full mesh. Each is played as a bake of its own."""

from collections.abc import Iterator
from functools import partial
from pathlib import Path

from .. import _core
from .._report import LodInfo
from .._scene.survey import Survey
from .._scene.witness import Witness
from .._steps import Steps, in_background
from .measure import Comparison, Truth, public_error


def further_levels(bake: _core.Bake) -> Iterator[_core.Bake]:
    return (_core.lod_alone(bake, at) for at in range(len(bake.description.lods)))


def measure_levels(bake: _core.Bake, witness: Witness, survey: Survey, job: _core.Job, moves: bool) -> Steps[None]:
    """Fills in each level's errors. A character that never `moves` in Blender has no poses to compare."""
    for level, lod, alone in zip(survey.levels, bake.description.lods, further_levels(bake), strict=True):
        members = {(member.target or member.object).name: member for member in level.members}
        truths = [Truth([members[each.name].object], each.vertices, bool(each.source)) for each in lod.objects]
        comparison = Comparison(alone, witness, truths, [clip.performance for clip in survey.clips], job)
        if moves:
            comparison.bind_surfaces(survey.reference)
            yield from comparison.compare(every_pose=True)
        lod.error = comparison.result()
        lod.departure = yield from in_background("Measuring the error", job, partial(_core.departure, bake, alone, job))


def lod_info(lod: _core.Lod, mesh: Path | None) -> LodInfo:
    diagonal = lod.error.diagonal or 1
    return LodInfo(
        name=lod.name,
        mesh=mesh,
        objects=tuple(each.name for each in lod.objects),
        vertices=sum(each.vertices for each in lod.objects),
        triangles=lod.triangles,
        influences=lod.influences,
        error=public_error(lod.error),
        surface_max_relative=lod.departure.max / diagonal,
        surface_rms_relative=lod.departure.rms / diagonal,
    )
