"""Encodes what was gathered and measures it against Blender. A bake with an error budget makes several attempts."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import bpy

from .. import _core
from .._resources import VERSION
from .._scene.clips import frame_rate
from .._scene.gather import Gathered
from .._scene.survey import Moment, Survey
from .._scene.witness import Witness
from .._settings.schema import Settings
from .._steps import Steps, in_background
from .diagnose import may_be_lossy
from .measure import EXACT, Comparison, Truth
from .sharing import Lender


@dataclass
class Attempt:
    bake: _core.Bake
    losses: _core.Losses
    comparison: Comparison


def encode(
    witness: Witness,
    survey: Survey,
    settings: Settings,
    job: _core.Job,
    encoder: Callable[[], tuple[_core.Bake, _core.Losses]],
) -> Steps[Attempt]:
    """A bake that is ready to be compared. Nothing is measured yet."""
    bake, losses = yield from in_background("Encoding", job, encoder)
    describe_scene(bake.description, survey.name, survey.reference, settings.frame_ref_mode != "REST")
    truths = [
        Truth([member.object], baked.vertices, member.target is not None)
        for member, baked in zip(survey.character.members, bake.description.objects, strict=True)
    ]
    comparison = Comparison(bake, witness, truths, [clip.performance for clip in survey.clips], job)
    comparison.bind_surfaces(survey.reference)
    return Attempt(bake, losses, comparison)


def encode_as_set(
    witness: Witness,
    survey: Survey,
    gathered: Gathered,
    settings: Settings,
    job: _core.Job,
    lender: Lender | None,
    moves: bool,
) -> Steps[Attempt]:
    encoder = (
        partial(_core.bake_sharing, gathered.source, settings, lender.bake, moves, job)
        if lender
        else partial(_core.bake, gathered.source, settings, job)
    )
    return encode(witness, survey, settings, job, encoder)


def measure(made: Attempt, survey: Survey, settings: Settings, is_borrowed: bool) -> Steps[None]:
    """On every pose, unless nothing suggests a loss and a spread of them shows none."""
    lossy = may_be_lossy(survey, settings, made.bake.description, made.losses)
    yield from made.comparison.compare(every_pose=is_borrowed or lossy)
    if max(made.comparison.by_object()) > EXACT:
        yield from made.comparison.compare(every_pose=True)


def describe_scene(description: _core.Description, name: str, reference: Moment, is_posed: bool) -> None:
    description.generator = f"Bonebake {VERSION}"
    description.name = name
    units, scene = bpy.context.scene.unit_settings, description.scene
    scene.unit_system, scene.length_unit, scene.unit_length = units.system, units.length_unit, units.scale_length
    scene.frame_rate = frame_rate()
    scene.posed_reference = is_posed
    scene.reference_frame = reference.frame
    scene.reference_action = reference.performance.channels.action.name if reference.performance else ""
