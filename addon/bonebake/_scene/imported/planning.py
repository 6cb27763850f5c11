"""Plans an imported file by what the file says, where that differs from Blender's import."""

import contextlib
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import bpy

from ... import _core
from ..._core import BakeError
from ..._settings.choices import ClipSource
from ..._settings.schema import Settings
from ..clips.actions import ActionLibrary
from ..clips.clip import Clip
from ..clips.find import ClipList, find_clips, no_animation
from ..objects.character import Character, Member, rendered
from ..objects.hazards import Hazard
from .imported_file import ImportedFile


def file_clips(
    imported: ImportedFile, objects: list[Any], library: ActionLibrary | None, settings: Settings, name: str
) -> ClipList | None:
    """None where the settings ask for a range of the timeline."""
    if settings.frame_range_mode in (ClipSource.SCENE, ClipSource.CUSTOM):
        return None
    by_blender: list[Clip] = []
    with contextlib.suppress(BakeError):
        by_blender = find_clips(library, settings, name).clips if library else []
    clips = imported.clips(objects, settings, name, by_blender)
    if not clips and library and not settings.share_animation.strip():
        raise no_animation(library.armature)
    return ClipList(clips) if clips else None


def with_all_that_plays(character: Character, imported: ImportedFile, is_named: bool) -> Character:
    """Whatever the character's animations move is part of it, however the file arranges its nodes."""
    meshes = imported.file.meshes
    members = [member for member in character.members if member.object in imported.meshes]
    own = {member.object for member in members}
    animations, visible = set(imported.animations_of(own)), set(rendered(bpy.context.view_layer.layer_collection))
    others = (
        obj for obj in imported.meshes if obj in visible and obj not in own and obj.name not in character.left_out
    )
    members += [
        Member(obj) for obj in others if not is_named and animations.intersection(imported.animations_of([obj]))
    ]
    members = [replace(member, skinned=meshes[imported.meshes[member.object]].is_skinned) for member in members]
    return replace(character, members=sorted(members, key=lambda member: member.object.name))


def file_hazards(imported: ImportedFile, objects: list[Any], clips: list[Clip]) -> Iterator[Hazard]:
    file, meshes = imported.file, imported.file.meshes
    has_morphs = any(meshes[imported.meshes[obj]].has_morphs for obj in objects)
    animations = [
        (at, each)
        for at, each in enumerate(file.animations)
        if has_morphs and any(clip.animation in (at, -1) for clip in clips)
    ]
    weights = [
        file.pose(_core.FileMoment(at, key)).morphs for at, each in animations for key in (each.start, *each.keys)
    ]
    for obj in objects:
        at = imported.meshes[obj]
        if meshes[at].has_dual_quaternions:
            cause = "has a dual-quaternion skin, which linear skinning lacks"
            yield Hazard("dual-quaternions", obj.name, cause, "Export it with linear skinning")
        if any(each[at] != weights[0][at] for each in weights):
            cause = "has animated morph targets, which bones cannot reproduce"
            yield Hazard("shape-keys", obj.name, cause, "Move that motion to bones, or remove their animation")
