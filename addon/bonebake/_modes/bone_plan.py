"""Plans a bone bake: of a rigged character, or else of jointed objects, which are their own bones."""

from dataclasses import replace
from typing import Any

from .._core import BakeError, Mode
from .._report import BakeWarning
from .._scene.blender.files import USD_SUFFIXES
from .._scene.clips.actions import ActionLibrary, NothingToPoseError, is_animated
from .._scene.clips.find import find_clips
from .._scene.clips.omissions import motion_beyond, spare_slots
from .._scene.imported.imported_file import ImportedFile, match_import
from .._scene.imported.planning import file_clips, file_hazards, file_motion, file_offers, with_all_that_plays
from .._scene.objects.cached_props import with_cached_props
from .._scene.objects.character import GEOMETRY_TYPES, UNTICKED, find_character, lineage, unticked_names
from .._scene.objects.deformers import choose_deformers, offer_of
from .._scene.objects.dependencies import movers_of
from .._scene.objects.hazards import certain_losses, find_hazards, remaining
from .._scene.objects.levels import take_levels
from .._scene.objects.mode_advice import BY_BLENDER, Advice, mode_advice
from .._scene.objects.moving import may_move, moving_objects
from .._scene.objects.naming import bake_name
from .._scene.plan import Plan
from .._settings.choices import ClipSource
from .._settings.request import Request
from .._settings.schema import Settings
from .interface import OtherModeError
from .object_plan import plan_without_armature


def plan_bones(request: Request) -> Plan:
    imported, warnings = match_import(request.reading)
    try:
        plan = _rigged(request, imported, list(warnings))
    except NothingToPoseError as error:
        advice = _advice(request, imported)
        jointed = _jointed(request, imported, warnings) if advice and advice.is_keyed else None
        if jointed is None:
            raise with_advice(error, request, imported) from None
        plan = jointed
    return _with_deformers(plan, request.settings)


def with_advice(error: NothingToPoseError, request: Request, imported: ImportedFile | None) -> BakeError:
    advice = _advice(request, imported)
    if advice is None:
        return BakeError(str(error))
    mode = advice.mode
    message = f"{error.cause}, but {advice.reason}. Set mode to {mode} (--mode {mode.lower()})."
    may_fit = mode == Mode.VERTEX and request.settings.max_error.strip() and not request.settings.attribute
    return OtherModeError(message, Mode.FIT if may_fit else mode, advice.reason)


def _advice(request: Request, imported: ImportedFile | None) -> Advice | None:
    return mode_advice(request.objects, file_motion(imported) if imported else BY_BLENDER)


def _rigged(request: Request, imported: ImportedFile | None, warnings: list[BakeWarning]) -> Plan:
    settings = request.settings
    character = find_character(request.objects, settings, request.source is None, is_one_scene=bool(imported))
    is_usd = request.source is not None and request.source.suffix.lower() in USD_SUFFIXES
    if imported or is_usd:
        character.left_out |= dict.fromkeys(unticked_names(settings), UNTICKED)
    if imported:
        character = with_all_that_plays(character, imported, bool(request.objects))
    elif is_usd and settings.mesh_props and not (request.objects or character.has_rivals):
        character = with_cached_props(character)
    levels = take_levels(character, settings)
    armature, objects = character.armature, [member.object for member in character.members]
    movers = movers_of([armature, *objects])
    library = ActionLibrary(armature, movers)
    name = bake_name(request, armature, objects)
    if request.source and character.has_rivals:
        name = f"{name}_{armature.name}"
    found = imported and file_clips(imported, objects, library, settings, name)
    found = found or find_clips(library, settings, name)
    if not imported:
        warnings += [*found.warnings, *spare_slots(library, found.clips)]
        if settings.frame_range_mode not in (ClipSource.SCENE, ClipSource.CUSTOM):
            warnings += motion_beyond([each for each in movers if hasattr(each, "pose")], found.clips)
        warnings += certain_losses(character)
    pose = settings.frame_ref_mode
    return Plan(name, character, library, found.clips, pose, warnings, (), levels, found.is_fallback, imported)


def _jointed(request: Request, imported: ImportedFile | None, warnings: list[BakeWarning]) -> Plan | None:
    """None for loose objects in one clip, which are cheaper as rigid pieces."""
    if imported:
        objects = moving_objects(request, imported.meshes.__contains__)
    else:
        roots = {lineage(obj)[-1] for obj in moving_objects(request, may_move)}
        objects = moving_objects(request, lambda obj: obj.type in GEOMETRY_TYPES and lineage(obj)[-1] in roots)
    if not all(obj in imported.meshes if imported else obj.type in GEOMETRY_TYPES for obj in objects):
        return None
    plan = plan_without_armature(request, objects, imported, warnings)
    if len(plan.clips) < 2 and not any(_is_joint(obj, objects) for obj in objects):
        return None
    for member in plan.character.members:
        member.anchor = member.object.name
    if any(choice.objects.strip() for choice in request.settings.lods):
        raise BakeError(
            "Without an armature, a level of detail cannot have meshes of its own. Empty its objects in lods."
        )
    levels = take_levels(plan.character, request.settings)
    return replace(plan, reference_pose=request.settings.frame_ref_mode, levels=levels)


def _is_joint(obj: Any, objects: list[Any]) -> bool:
    """Whether it moves on something else that moves or shows."""
    chain = lineage(obj)
    first = next((at for at, each in enumerate(chain) if is_animated(each) or each.constraints), len(chain))
    return any(each in objects or is_animated(each) or each.constraints for each in chain[first + 1 :])


def _with_deformers(plan: Plan, settings: Settings) -> Plan:
    if plan.imported:
        offers = file_offers(plan.imported, [member.object for member in plan.all_members], plan.clips)
        hazards = list(file_hazards({obj: offers[obj] for obj in plan.objects}))
    else:
        offers = {member.object: offer_of(member, plan.clips) for member in plan.all_members}
        hazards = find_hazards(plan.character)
    deformers = choose_deformers(offers, settings)
    return replace(plan, deformers=deformers, hazards=remaining(hazards, deformers, plan.objects))
