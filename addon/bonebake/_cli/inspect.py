"""Says what a bake would take and what it would lose, without baking."""

from collections.abc import Iterator
from contextlib import nullcontext
from dataclasses import dataclass

import numpy as np

from .._bake.diagnose import axis_warnings
from .._modes.run import survey_show
from .._report import BakeWarning
from .._scene.clips import Clip
from .._scene.geometry import evaluated_mesh
from .._scene.hazards import node_instances
from .._scene.skeleton import Skeleton
from .._scene.stage import Stage
from .._scene.survey import Request, take_survey
from .._text import counted, listed


@dataclass(frozen=True)
class ObjectPlan:
    name: str
    vertices: int
    role: str


@dataclass(frozen=True)
class ClipPlan:
    name: str
    action: str  # empty for a stretch of the timeline
    start: float
    end: float
    samples: int
    duration: float


@dataclass(frozen=True)
class LevelPlan:
    name: str
    objects: list[str]
    ratio: float


@dataclass(frozen=True)
class Inspection:
    armature: str
    deform_bones: int
    vertices: int
    objects: list[ObjectPlan]
    left_out: dict[str, str]
    lods: list[LevelPlan]
    clips: list[ClipPlan]
    warnings: list[BakeWarning]


def inspect(request: Request) -> Inspection:
    return (_inspect_bones if request.settings.mode == "BONE" else _inspect_recording)(request)


def _plans(clips: list[Clip]) -> list[ClipPlan]:
    return [
        ClipPlan(
            clip.name,
            clip.action,
            clip.start,
            clip.frame(clip.samples - 1),
            clip.samples,
            (clip.samples - 1) / clip.rate,
        )
        for clip in clips
    ]


def _inspect_recording(request: Request) -> Inspection:
    with Stage() as stage:
        stage.leave_edit_modes()
        show = survey_show(request)
        show.cast(stage)
        depsgraph, objects = next(show.frames(stage)), []
        for obj in show.objects:
            with evaluated_mesh(obj, depsgraph) if obj.type != "EMPTY" else nullcontext() as mesh:
                objects.append(ObjectPlan(obj.name, len(mesh.vertices) if mesh else 0, "recorded"))
    return Inspection(
        armature="",
        deform_bones=0,
        vertices=sum(each.vertices for each in objects),
        objects=objects,
        left_out={},
        lods=[],
        clips=_plans(show.clips),
        warnings=[*show.warnings, *axis_warnings(request.settings)],
    )


def _inspect_bones(request: Request) -> Inspection:
    settings = request.settings
    with Stage() as stage:
        stage.leave_edit_modes()
        survey = take_survey(request)
        armature, members = survey.character.armature, survey.character.members
        stage.cast(survey.repertoire, [obj for member in members for obj in (member.object, member.target) if obj], [])
        depsgraph = stage.seek(survey.reference.frame)
        skeleton = Skeleton(armature.evaluated_get(depsgraph))
        # A vertex on a bendy bone follows two of its joints.
        columns = np.array(
            [bone.deform * (2 if at in skeleton.joints else 1) for at, bone in enumerate(skeleton.bones)]
        )
        warnings = [*(hazard.warning("") for hazard in survey.hazards), *survey.warnings, *axis_warnings(settings)]
        warnings += node_instances(survey.character, depsgraph)
        objects = []
        for member in members:
            name = member.object.name
            with evaluated_mesh(member.object, depsgraph) as mesh:
                weights = skeleton.read_weights(member, mesh, depsgraph)
            totals = np.concatenate([[0], np.cumsum(columns[weights.bones] * (weights.values > 0))])
            needed = int(np.diff(totals[weights.starts]).max(initial=0))
            if needed > settings.influences and not settings.skinning_textures:
                message = f"'{name}' has vertices with up to {needed} bones, and the bake keeps {settings.influences}."
                warnings.append(BakeWarning("influences", name, f"{message} Raise influences."))
            role = "skinned" if member.skinned else f"prop on '{member.anchor or armature.name}'"
            drawn = member.target or member.object
            with evaluated_mesh(drawn, depsgraph) as mesh:
                objects.append(
                    ObjectPlan(drawn.name, len(mesh.vertices), f"retargeted from '{name}'" if member.target else role)
                )
    return Inspection(
        armature=armature.name,
        deform_bones=sum(bone.use_deform for bone in armature.data.bones),
        vertices=sum(each.vertices for each in objects),
        objects=objects,
        left_out=survey.character.left_out,
        lods=[
            LevelPlan(level.name, [(each.target or each.object).name for each in level.members], level.ratio)
            for level in survey.levels
        ],
        clips=_plans(survey.clips),
        warnings=warnings,
    )


def inspection_lines(found: Inspection) -> Iterator[str]:
    if found.armature:
        yield f"Armature '{found.armature}': {counted(found.deform_bones, 'deform bone')}"
    yield f"{counted(len(found.objects), 'object')}, {counted(found.vertices, 'vertex', 'vertices')}"
    yield from (f"  {each.name}: {counted(each.vertices, 'vertex', 'vertices')}, {each.role}" for each in found.objects)
    yield from (f"  {name}: left out, {reason}" for name, reason in found.left_out.items())
    yield from (f"{level.name}: {level.ratio:.0%} of {listed(level.objects)}" for level in found.lods)
    yield counted(len(found.clips), "clip")
    for clip in found.clips:
        origin = f"action '{clip.action}'" if clip.action else "the timeline"
        yield f"  {clip.name}: frames {clip.start:g} to {clip.end:g} of {origin}, {clip.duration:.2f} s"
    yield from (f"warning: {warning.message}" for warning in found.warnings)
