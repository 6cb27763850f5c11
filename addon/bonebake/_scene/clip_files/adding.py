"""Gives a character the clips of other files: an imported file plays them itself, and an armature gets actions."""

import contextlib
import re
from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import bpy

from ... import _core
from ..._core import BakeError
from ..._report import BakeWarning
from ..._settings.choices import ClipSource
from ..._settings.request import Request
from ..._text import listed, unique
from ..blender.files import require_contents
from ..clips.actions import NothingToPoseError
from ..clips.find import plain_name
from ..imported.imported_file import ImportedFile, match_import
from ..imported.reading import read_file
from ..objects.character import Character, find_character
from .armatures import keyed_action, skeleton_file
from .bvh import read_bvh
from .humanoid import stock_names
from .matching import Matching, match_bones

_MEANINGLESS = re.compile(
    r"(mixamo\.com|(unreal )?take|anim(ation|stack)?|(armature ?)?action|scene|default( take)?|motion|layer|clip)?"
    r"[ ._]*\d*",
    re.IGNORECASE,
)


@contextlib.contextmanager
def added_clips(request: Request) -> Iterator[Request]:
    """Until the block is left, the request's source has the clips of its `animations`."""
    paths = [path for path in request.animations if path != request.source]
    if not paths:
        yield replace(request, animations=paths)
        return
    if request.settings.frame_range_mode in (ClipSource.SCENE, ClipSource.CUSTOM):
        raise BakeError("A range of the timeline plays no clips from other files. Set frame_range_mode to AUTO.")
    imported, reading = match_import(request.reading)[0], request.reading
    actions: list[Any] = []
    try:
        if imported and reading:
            reading = replace(reading, own_animations=len(imported.file.animations))
            warnings = _add_to_file(imported, paths, request)
        else:
            actions, warnings = add_actions(character_for_clips(request), paths)
        yield replace(request, animations=paths, reading=reading, warnings=[*request.warnings, *warnings])
    finally:
        bpy.data.batch_remove(actions)


def character_for_clips(request: Request) -> Character:
    try:
        return find_character(request.objects, request.settings, request.source is None)
    except NothingToPoseError as error:
        raise BakeError(
            f"{error.cause}, so nothing can play clips from other files. Choose a rigged character."
        ) from None


def add_actions(character: Character, paths: Sequence[Path]) -> tuple[list[Any], list[BakeWarning]]:
    armature = character.armature
    bones, file = armature.pose.bones, skeleton_file(armature)
    used = {name for member in character.members for name in (member.anchor, *member.object.vertex_groups.keys())}
    skinning = {at for at, bone in enumerate(bones) if bone.name in used}
    warnings = _add(file, skinning, {}, paths, {action.name.casefold() for action in bpy.data.actions})
    keyed = {at for each in file.animations for at, is_keyed in enumerate(each.keyed) if is_keyed}
    if held := [
        bones[at].name for at in sorted(keyed) if any(each.enabled and each.influence for each in bones[at].constraints)
    ]:
        message = (
            f"Constraints on {listed(held)} act on the added clips too, and may overrule them. If they do, mute them."
        )
        warnings.append(BakeWarning("constrained-bones", armature.name, message))
    return [keyed_action(armature, file, at) for at in range(len(file.animations))], warnings


def _add_to_file(imported: ImportedFile, paths: Sequence[Path], request: Request) -> list[BakeWarning]:
    meshes = [imported.file.meshes[at] for at in imported.meshes.values()]
    skinning = {node for mesh in [each for each in meshes if each.is_skinned] or meshes for node in mesh.moving_nodes}
    taken = {name.casefold() for name in imported.names(request.file_stem)}
    return _add(imported.file, skinning, stock_names(request.source), paths, taken)


def _add(
    character: _core.SourceFile,
    skinning: Collection[int],
    aliases: Mapping[str, str],
    paths: Sequence[Path],
    taken: set[str],
) -> list[BakeWarning]:
    warnings, empty = [], []
    alike: dict[tuple[object, ...], list[tuple[Matching, str]]] = defaultdict(list)
    for path in paths:
        clips = _read(path)
        # Exporters add a take of the bind pose. A file that holds nothing else is a pose that was meant.
        takes = [at for at, each in enumerate(clips.animations) if each.keys] or range(len(clips.animations))
        if not takes:
            empty.append(path.name)
            continue
        matching = match_bones(character, skinning, aliases, clips, path.name)
        alike[*matching.unmoved, "", *matching.unused].append((matching, path.name))
        if path.suffix.lower() == ".bvh":
            _core.choose_up_axis(clips, character, matching.matches)
        elif any(_core.lacks_rest_pose(character, clips, at, matching.matches) for at in takes):
            warnings.append(_posed_rest(path))
        for at in takes:
            name = unique(_clip_name(clips.animations[at].name, path, len(takes) == 1), taken)
            _core.add_clip(character, clips, at, matching.matches, name)
        warnings += _morphs_left_out(clips, takes, path)
    message = f"There is no animation in {listed(empty)}. Export it again with its clips, or leave it out."
    if len(empty) == len(paths):
        raise BakeError(message)
    warnings += [BakeWarning("no-clips", "", message)] if empty else []
    return [*(each for own in alike.values() for each in own[0][0].warnings([name for _, name in own])), *warnings]


def _read(path: Path) -> _core.SourceFile:
    require_contents(path)
    try:
        if path.suffix.lower() == ".bvh":
            return read_bvh(path)
        return read_file(path)
    except BakeError as error:
        raise BakeError(
            f"Cannot read the clips of '{path.name}' ({str(error).rstrip('.')}). Export it again."
        ) from None


def _clip_name(take: str, path: Path, is_alone: bool) -> str:
    """`Run` for `Hero@Run.fbx`."""
    stem = path.stem.encode(errors="replace").decode()
    of_file, name = stem.rpartition("@")[2].strip() or stem, plain_name(take, "")
    is_meaningless = _MEANINGLESS.fullmatch(name.rpartition("|")[2])
    return of_file if is_meaningless or (is_alone and "@" in stem) else name


def _posed_rest(path: Path) -> BakeWarning:
    message = (
        f"The bones of '{path.name}' have other axes than the character's, and its rest pose is a frame of its clip. "
        "Unless that is a true T-pose or A-pose, limbs will be twisted. Export it with its rest pose, as Blender "
        "does in a glTF."
    )
    return BakeWarning("posed-rest", "", message)


def _morphs_left_out(clips: _core.SourceFile, takes: Sequence[int], path: Path) -> list[BakeWarning]:
    keys = (
        (at, key) for at in takes if any(mesh.has_morphs for mesh in clips.meshes) for key in clips.animations[at].keys
    )
    weights = [clips.pose(_core.FileMoment(*each)).morphs for each in keys]
    message = (
        f"'{path.name}' also animates morph targets, and only its bones are played. To keep them, export the clip in "
        "the character's own file."
    )
    return [BakeWarning("shape-keys", "", message)] if any(each != weights[0] for each in weights) else []
