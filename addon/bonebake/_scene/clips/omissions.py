"""Finds motion that the file holds and no clip does."""

from collections.abc import Iterator
from typing import Any

from ..._report import BakeWarning
from ..._text import listed
from ..blender import compat
from .actions import ActionLibrary, Channels, live_strips
from .clip import Clip, time_stretch

_NEGLIGIBLE = 0.5  # frames


def spare_slots(library: ActionLibrary, clips: list[Clip]) -> list[BakeWarning]:
    """The report names a clip's action and no slot, so an action gives one clip."""
    played = {clip.action_set.channels: clip.action_set.owner for clip in clips if clip.action_set}
    spare = [
        f"{action.name}: {channels.slot.name_display}"
        for action, owner in {channels.action: owner for channels, owner in played.items()}.items()
        for channels in library.slots_for(owner, action)
        if channels not in played
    ]
    message = f"An action gives one clip, so these slots are not baked: {listed(spare)}. Move each to a new action."
    return [BakeWarning("slots-left-out", library.armature.name, message)] if spare else []


def motion_beyond(movers: list[Any], clips: list[Clip]) -> list[BakeWarning]:
    """The armature's keys set the clips' lengths, but a layer, a target or a prop may go on moving."""
    ends = [frame / time_stretch() for clip in clips for frame in (clip.start, clip.end)]
    action_sets = [clip.action_set for clip in clips if clip.action_set]
    own_parts = {each.channels.action for each in action_sets}
    own_parts |= {channels.action for each in action_sets for channels in each.companions.values()}
    warnings = []
    for obj in movers:
        if any(obj == each.owner for each in action_sets):
            continue
        spans = [(start, end) for action, start, end in _spans(obj) if action not in own_parts and end > start]
        first, last = min([*ends, *(start for start, _ in spans)]), max([*ends, *(end for _, end in spans)])
        if first < min(ends) - _NEGLIGIBLE or last > max(ends) + _NEGLIGIBLE:
            message = (
                f"'{obj.name}' is animated outside frames {min(ends):g} to {max(ends):g}, where the clips lie. "
                f"To bake all of it, set frame_range_mode to CUSTOM, from {first:g} to {last:g}."
            )
            warnings.append(BakeWarning("motion-left-out", obj.name, message))
    return warnings


def _spans(obj: Any) -> Iterator[tuple[Any, float, float]]:
    animation = obj.animation_data
    if animation is None:
        return
    yield from ((strip.action, strip.frame_start, strip.frame_end) for strip in live_strips(animation))
    if animation.action:
        ranges = Channels(animation.action, compat.slot_in_use(animation)).key_ranges()
        yield from ((animation.action, start, end) for start, end in ranges)


def no_motion(objects: list[Any]) -> BakeWarning:
    message = (
        f"Nothing moves: every baked frame of {listed(obj.name for obj in objects)} is the same. Animate "
        "the scene, or choose other objects or frames."
    )
    return BakeWarning("no-motion", "", message)
