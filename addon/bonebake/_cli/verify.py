"""Measures the files on disk against their source, on every frame."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import bpy

from .. import _core
from .._bake.lods import lod_info
from .._bake.measure import EXACT, Comparison, Truth, public_error
from .._bake.stored import load, locate
from .._core import BakeError
from .._modes.run import measure_recorded
from .._report import LodInfo, MeasuredError
from .._scene.actions import Performance, Repertoire
from .._scene.character import find_character
from .._scene.files import open_source
from .._scene.focus import hide_bystanders
from .._scene.stage import Stage
from .._scene.strips import all_strips
from .._scene.survey import Moment
from .._scene.witness import Witness
from .._settings.schema import Settings
from .._steps import finish

_ALLOWANCE = 1.1  # how far the error may exceed the reported one


@dataclass(frozen=True)
class LodVerdict:
    found: LodInfo
    reported: LodInfo
    holds: bool


@dataclass(frozen=True)
class Verdict:
    error: MeasuredError
    reported: MeasuredError | None  # None for the BAT Baker's bakes
    changed_files: list[str]
    holds: bool  # for every level of detail
    lods: list[LodVerdict]


def verify(report: Path, source: Path, run_scripts: bool) -> Verdict:
    stored = load(report)
    description = stored.bake.description
    if description.error and not description.error.poses:
        raise BakeError(
            f"'{description.name}' was baked without animation of its own, so there is nothing to compare it with. "
            f"Verify '{description.shared_from}'."
        )
    levels = [load(report, level) for level in range(1, len(description.lods) + 1)]
    open_source(source, max(1, round(description.scene.frame_rate)), run_scripts)
    reported = public_error(description.error) if description.error else None
    if description.mode != "BONE":
        error = public_error(measure_recorded(stored.bake))
        holds = not reported or _within(error.max_relative, reported.max_relative)
        return Verdict(error, reported, stored.changed, holds, [])

    def found(collection: Any, kind: str, name: str) -> Any:
        if name not in collection:
            raise BakeError(
                f"'{source.name}' has no {kind} '{name}'. Give the file that was baked, in the same Blender."
            )
        return collection[name]

    def truths_of(objects: list[_core.BakedObject]) -> list[Truth]:
        scene = bpy.context.scene
        return [
            Truth([found(scene.objects, "object", each.source or each.name)], each.vertices, bool(each.source))
            for each in objects
        ]

    with Stage() as stage:
        stage.leave_edit_modes()
        if description.format == 0:
            armature, truths = _match_bat_baker(stored.bake)
        else:
            armature = found(bpy.data.objects, "armature", description.armature)
            truths = truths_of(description.objects)
        lod_truths = [truths_of(lod.objects) for lod in description.lods]
        repertoire = Repertoire(armature)

        def performance(name: str) -> Performance | None:
            return repertoire.performance(found(bpy.data.actions, "action", name)) if name else None

        performances = [performance(clip.action) for clip in description.clips]
        objects = [obj for each in (truths, *lod_truths) for truth in each for obj in truth.objects]
        stage.cast(repertoire, objects, filter(None, performances))
        hide_bystanders(stage, [armature, *objects])
        witness, job = Witness(stage, keeps_all=bool(levels)), _core.Job(0)

        def measure(bake: _core.Bake, against: list[Truth]) -> _core.Measurement:
            comparison = Comparison(bake, witness, against, performances, job)
            comparison.bind_surfaces(
                Moment(performance(description.scene.reference_action), description.scene.reference_frame)
            )
            finish(comparison.compare(every_pose=True))
            return comparison.result()

        error = public_error(measure(stored.bake, truths))
        lods = []
        for lod, level, against in zip(description.lods, levels, lod_truths, strict=True):
            path = locate(report, lod.file.path)
            promised = lod_info(lod, path)
            lod.error = measure(level.bake, against)
            lod.departure = _core.departure(stored.bake, level.bake, job)
            lods.append(_lod_verdict(lod_info(lod, path), promised))
    holds = not reported or _within(error.max_relative, reported.max_relative)
    changed = list(dict.fromkeys(name for each in (stored, *levels) for name in each.changed))
    return Verdict(error, reported, changed, holds and all(lod.holds for lod in lods), lods)


def _match_bat_baker(bake: _core.Bake) -> tuple[Any, list[Truth]]:
    """Its reports name no objects and no frames, so they come from the scene's skinned meshes and NLA strips."""
    description = bake.description
    character = find_character((), Settings(mesh_props=False), follow_selection=False)
    strips = {strip.data.name: strip for strip in all_strips(character.armature)}
    if not description.clips or any(clip.name not in strips for clip in description.clips):
        raise BakeError(
            "The source lacks the NLA strips that the BAT Baker's report names. Give the file that was baked."
        )
    for clip in description.clips:
        start, end = int(strips[clip.name].start), int(strips[clip.name].end)
        clip.source_start, clip.source_step = start, max(1, (end - start) // max(1, clip.samples - 1))
    vertices = len(bake.mesh()["positions"])
    description.objects = [_core.BakedObject(character.armature.name, vertices)]
    return character.armature, [Truth([member.object for member in character.members], vertices, by_surface=True)]


def _within(found: float, reported: float) -> bool:
    return found <= reported * _ALLOWANCE + EXACT


def _lod_verdict(found: LodInfo, reported: LodInfo) -> LodVerdict:
    deforms_alike = _within(found.error.max_relative, reported.error.max_relative)
    return LodVerdict(
        found, reported, deforms_alike and _within(found.surface_max_relative, reported.surface_max_relative)
    )
