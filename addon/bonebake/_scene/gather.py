"""Turns a surveyed character into the plain arrays that the core bakes."""

from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from .. import _core
from .._core import BakeError
from .._report import BakeWarning
from .._settings.schema import Settings
from .._source import Floats, Layer, LodPlan, Material, Mesh, Part, Source, Take, Target, Weights
from .._steps import Progress, Steps, without_garbage_collection
from .._text import listed, memory, unique
from .character import Member
from .clips import Clip, no_animation
from .decimate import decimated
from .gameplay import events_of, socket_bones
from .geometry import columns, evaluated_mesh, read_mesh
from .hazards import node_instances
from .materials import Picture, base_color, picture_of
from .sampling import Sampler
from .skeleton import Skeleton
from .survey import Survey
from .witness import Witness

MAX_VERTICES = 1 << 24
MAX_BONES = 1 << 14
MAX_BONE_SAMPLES = 1 << 26  # 4 GB of matrices
_LARGEST_UNASKED_SOCKETS = 64 << 20  # bytes
_SOCKET_BYTES = 40

_NO_MATRICES: Floats = np.empty((0, 4, 4), np.float32)


@dataclass
class Gathered:
    source: Source
    materials: list[Any] = field(default_factory=list)  # Blender's, or None for an empty slot, beside source.materials
    pictures: dict[int, Picture] = field(default_factory=dict)  # by material
    uv_names: list[tuple[str, str, str]] = field(default_factory=list)  # object, its map, the joined mesh's map
    warnings: list[BakeWarning] = field(default_factory=list)


def empty_gathered(name: str, takes: list[Take]) -> Gathered:
    return Gathered(Source(name, [], _NO_MATRICES, np.empty((0, 4, 3), np.float32), {}, [], [], takes, None))


def gather(witness: Witness, survey: Survey, settings: Settings, job: _core.Job, every_pose: bool) -> Steps[Gathered]:
    """`every_pose` says that the settings will have all of them compared with Blender."""
    stage, armature, members = witness.stage, survey.character.armature, survey.all_members
    stage.play(survey.reference.performance)
    skeleton = Skeleton(armature.evaluated_get(stage.seek(survey.reference.frame)))
    gathered = empty_gathered(armature.name, takes_of(survey.clips, armature))
    gathered.source.bones = skeleton.bones
    parts = gathered.source.parts
    _choose_sockets(gathered, settings, slot_count(survey, settings))

    with stage.at_rest(survey.reference.frame, [m.modifier for m in members if m.modifier]) as depsgraph:
        _check_limits(survey, settings, skeleton, depsgraph)
        gathered.warnings += node_instances(survey.character, depsgraph)
        for member in members:
            with without_garbage_collection():
                parts.append(_read_part(member, skeleton, depsgraph, gathered, settings))
            yield Progress("Reading meshes", len(parts) / len(members))
    if skeleton.joints:
        depsgraph = stage.seek(survey.reference.frame)
        for member, part in zip(members, parts, strict=True):
            evaluated = member.object.evaluated_get(depsgraph), armature.evaluated_get(depsgraph)
            part.weights = skeleton.spread_over_segments(part.weights, part.mesh.positions, *evaluated)
    line_up_layers(gathered)
    read_materials(gathered)

    every_pose = every_pose or any(_most_weights(part, skeleton) > settings.influences for part in parts)
    yield from Sampler(witness, survey, skeleton, gathered.source, settings).sample(every_pose, job)
    if survey.is_fallback and not (survey.hazards or settings.share_animation.strip()) and is_still(gathered.source):
        raise no_animation(armature)
    yield from _add_levels(gathered.source, survey)
    return gathered


def _most_weights(part: Part, skeleton: Skeleton) -> int:
    weights = part.weights
    counts = np.array([bone.deform for bone in skeleton.bones], bool)[weights.bones] & (weights.values > 0)
    return int(np.diff(np.concatenate([[0], np.cumsum(counts)])[weights.starts]).max(initial=0))


def _add_levels(source: Source, survey: Survey) -> Steps[None]:
    """Puts each part in the first level that has it. Later levels get a copy or a decimated mesh that repeats it."""
    members = survey.all_members
    # An unrigged mesh is a second member for the object that it takes its weights from.
    originals = [[each.object for each in members].index(member.object) for member in members]
    placed = set(range(len(survey.character.members)))
    for number, level in enumerate(survey.levels, 1):
        yield Progress("Making levels of detail", number / len(survey.levels))
        source.lods.append(LodPlan(level.name, level.influences))
        for at in map(members.index, level.members):
            part = source.parts[at]
            if at in placed:
                part = _coarser(part, level.ratio)
                source.parts.append(part)
            part.level = number
            part.repeats = originals[at] if at in placed or originals[at] != at else -1
            placed.add(at)


def _coarser(part: Part, ratio: float) -> Part:
    if part.target:
        return replace(part, target=replace(part.target, mesh=decimated(part.target.mesh, None, ratio)))
    mesh = decimated(part.mesh, part.weights, ratio)
    return Part(part.name, mesh, Weights.none(len(mesh.positions)), part.anchor, part.world, None)


def takes_of(clips: list[Clip], lead: Any) -> list[Take]:
    takes = []
    stored = 0
    for clip in clips:
        excerpt = clip.excerpt_from is not None
        first = stored if clip.excerpt_from is None else clip.excerpt_from
        takes.append(
            Take(clip.name, clip.action, first, clip.samples, clip.start, clip.step, clip.rate, clip.looping, excerpt)
        )
        takes[-1].events = events_of(clip, lead)
        stored += 0 if excerpt else clip.samples
    return takes


def _choose_sockets(gathered: Gathered, settings: Settings, slots: int) -> None:
    sockets = socket_bones(gathered.source.bones, settings.socket_bones) if settings.export_engine_files else []
    size = len(sockets) * slots * _SOCKET_BYTES
    if settings.socket_bones == "*" and size > _LARGEST_UNASKED_SOCKETS:
        message = f"Sockets for all bones would take {memory(size)}, so there are none. Name a few in socket_bones."
        gathered.warnings.append(BakeWarning("sockets-left-out", "", message))
    else:
        gathered.source.sockets = sockets


def slot_count(survey: Survey, settings: Settings) -> int:
    """Before sampling tells which clips loop: each that does takes one slot less."""
    padding = settings.frame_padding * (2 if settings.frame_padding_mode == "PREFIX_SUFFIX" else 1)
    return 1 + 2 * settings.frame_ref_padding + sum(clip.samples + padding for clip in survey.stored_clips)


def _check_limits(survey: Survey, settings: Settings, skeleton: Skeleton, depsgraph: Any) -> None:
    vertices = 0
    for member in survey.character.members:
        with evaluated_mesh(member.target or member.object, depsgraph) as mesh:
            vertices += len(mesh.vertices)
    bones = len(skeleton.bones)
    samples = sum(clip.samples for clip in survey.stored_clips)
    if not vertices:
        names = listed(member.object.name for member in survey.character.members)
        raise BakeError(f"Modifiers leave {names} without faces on the first frame. Turn off those that remove them.")
    if vertices > MAX_VERTICES:
        raise BakeError(
            f"The meshes have {vertices:,} vertices, and the limit is {MAX_VERTICES:,}. Bake fewer objects."
        )
    if bones > MAX_BONES:
        raise BakeError(f"The rig has {bones:,} bones and bendy segments, and the limit is {MAX_BONES:,}. Remove some.")
    if samples * (bones + len(survey.character.members)) > MAX_BONE_SAMPLES:
        raise BakeError(
            f"{samples:,} frames of {bones:,} bones are more than the limit of {MAX_BONE_SAMPLES:,} bone poses. "
            "Raise frame_range_custom_step, or bake fewer clips."
        )
    # The fewest columns and slots that the bake can come to, so that nothing is refused that would fit.
    drops_bones = settings.skip_unused_bones or settings.max_error.strip()
    fewest_columns = 0 if drops_bones else sum(bone.deform and not bone.segment for bone in skeleton.bones)
    fewest_slots = slot_count(survey, settings) - len(survey.stored_clips)
    _core.plan(settings, vertices, max(1, fewest_columns), fewest_slots)


def read_drawn(obj: Any, mesh: Any, depsgraph: Any, gathered: Gathered, settings: Settings) -> Mesh:
    """An object's evaluated mesh, whose materials join the gathered ones."""
    if not settings.mesh_materials:
        return read_mesh(mesh, [0])
    slots = [slot.material and slot.material.original for slot in obj.evaluated_get(depsgraph).material_slots]
    slots = slots or [None]
    gathered.materials += [material for material in dict.fromkeys(slots) if material not in gathered.materials]
    return read_mesh(mesh, [gathered.materials.index(material) for material in slots])


def _read_part(member: Member, skeleton: Skeleton, depsgraph: Any, gathered: Gathered, settings: Settings) -> Part:
    def read(obj: Any, mesh: Any, is_drawn: bool) -> Mesh:
        return read_drawn(obj, mesh, depsgraph, gathered, settings) if is_drawn else read_mesh(mesh, [0])

    target = None
    if member.target is not None:
        with evaluated_mesh(member.target, depsgraph) as mesh:
            world = columns(member.target.evaluated_get(depsgraph).matrix_world)
            target = Target(member.target.name, read(member.target, mesh, True), world)
    with evaluated_mesh(member.object, depsgraph) as mesh:
        geometry, weights = read(member.object, mesh, target is None), skeleton.read_weights(member, mesh, depsgraph)
    return Part(member.object.name, geometry, weights, skeleton.index.get(member.anchor, -1), _NO_MATRICES, target)


def line_up_layers(gathered: Gathered) -> None:
    """The core joins layers by name. The ones that render must meet in the first set, whatever they are called."""
    drawn = [part.target or part for part in gathered.source.parts]
    for kind in ("uv_maps", "colors"):
        first_name = None
        for each in drawn:
            layers: list[Layer] = getattr(each.mesh, kind)
            taken: set[str] = set()
            for at, layer in enumerate(layers):
                first_name = first_name or layer.name
                layers[at] = Layer(unique(layer.name if at else first_name, taken), layer.values)
                if kind == "uv_maps":
                    gathered.uv_names.append((each.name, layer.name, layers[at].name))


def read_materials(gathered: Gathered) -> None:
    if not any(gathered.materials):
        gathered.materials.clear()
    for index, material in enumerate(gathered.materials):
        color, image = base_color(material) if material else ((0.8, 0.8, 0.8, 1.0), None)
        gathered.source.materials.append(
            Material(material.name if material else "Default", np.array(color, np.float32), "")
        )
        if image is None:
            continue
        if picture := picture_of(image):
            gathered.pictures[index] = picture
        else:
            message = (
                f"The file of the image '{image.name}' is missing, so '{material.name}' has no texture. Relink it."
            )
            gathered.warnings.append(BakeWarning("missing-image", "", message))


def is_still(source: Source) -> bool:
    poses = source.poses.reshape(len(source.armature_world), -1)
    return all(
        (track == track[0]).all() for track in (poses, source.armature_world, *(part.world for part in source.parts))
    )
