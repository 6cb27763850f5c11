"""Finds the actions that animate an armature, and what else each of them moves."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property, lru_cache
from typing import Any

import bpy

from ..blender import compat

_BONE_PATH = re.compile(r'pose\.bones\["((?:[^"\\]|\\.)*)"\]')


@lru_cache(maxsize=1 << 14)
def _bone_in(path: str) -> str | None:
    match = _BONE_PATH.match(path)
    return bpy.utils.unescape_identifier(match[1]) if match else None


@dataclass(frozen=True)
class Channels:
    """One slot of one action."""

    action: Any
    slot: Any

    @cached_property
    def holders(self) -> list[Any]:
        return compat.curve_holders(self.action, self.slot)

    @cached_property
    def curves(self) -> list[Any]:
        return [curve for holder in self.holders for curve in holder.fcurves[:]]

    @cached_property
    def curve_paths(self) -> list[str]:
        return [curve.data_path for curve in self.curves]

    @cached_property
    def paths(self) -> set[str]:
        return set(self.curve_paths)

    @cached_property
    def bones(self) -> set[str]:
        return {name for name in map(_bone_in, self.paths) if name is not None}

    def key_ranges(self) -> list[tuple[float, float]]:
        first, last = self.action.curve_frame_range
        # The action's own range is that of all its slots, and older versions stretch it to a whole frame.
        if last - first > 1 and len(compat.slots_of(self.action)) == 1 and self.curves:
            return [(first, last)]
        return [curve.range()[:] for curve in self.curves if not curve.is_empty]


@dataclass
class ActionSet:
    """An action as the armature plays it alone, with the channels that other objects and shape keys play along."""

    channels: Channels
    companions: dict[Any, Channels] = field(default_factory=dict)

    def frame_range(self) -> tuple[float, float]:
        action = self.channels.action
        if action.use_frame_range:
            return action.frame_start, action.frame_end
        ranges = [span for each in (self.channels, *self.companions.values()) for span in each.key_ranges()]
        ranges = ranges or [(1.0, 1.0)]
        return min(start for start, _ in ranges), max(end for _, end in ranges)


def is_animated(owner: Any) -> bool:
    animation = owner.animation_data
    return bool(animation and (animation.action or animation.drivers or any(t.strips for t in animation.nla_tracks)))


def file_has_animation() -> bool:
    return bool(bpy.data.actions) or any(map(is_animated, (*bpy.data.objects, *bpy.data.shape_keys)))


def strips_in(strips: Any) -> Iterator[Any]:
    """The strips that play an action, those inside meta strips too."""
    for strip in strips:
        if strip.action is not None:
            yield strip
        yield from strips_in(strip.strips)


def channels_used_by(owner: Any) -> list[Channels]:
    animation = owner.animation_data
    if animation is None:
        return []
    users = [animation] if animation.action else []
    users += [strip for track in animation.nla_tracks for strip in strips_in(track.strips)]
    return list(dict.fromkeys(Channels(user.action, compat.slot_in_use(user)) for user in users))


def live_strips(animation: Any) -> list[Any]:
    has_solo = any(track.is_solo for track in animation.nla_tracks)
    tracks = [track for track in animation.nla_tracks if (track.is_solo if has_solo else not track.mute)]
    return [strip for track in tracks for strip in track.strips if animation.use_nla and not strip.mute]


def channels_playing(owner: Any) -> list[Channels]:
    """What the timeline plays: the active action, then the strips from the earliest on."""
    animation = owner.animation_data
    if animation is None:
        return []
    strips = sorted(strips_in(live_strips(animation)), key=lambda strip: strip.frame_start)
    return [Channels(user.action, compat.slot_in_use(user)) for user in (animation, *strips) if user.action]


def played_paths(owner: Any, drivers: bool = True) -> set[str]:
    paths = {path for channels in channels_used_by(owner) for path in channels.paths}
    if drivers and owner.animation_data:
        paths |= {driver.data_path for driver in owner.animation_data.drivers}
    return paths


class ActionLibrary:
    """The file's actions, as one armature can play them. Any object or shape keys can take its place."""

    def __init__(self, armature: Any) -> None:
        self.armature = armature
        self.by_action = {
            action: [Channels(action, slot) for slot in compat.slots_of(action)] for action in bpy.data.actions
        }
        self._known = {channels: channels for slots in self.by_action.values() for channels in slots}
        self.own = list(map(self.known, channels_used_by(armature)))
        self.others = {
            owner: list(map(self.known, channels_used_by(owner)))
            for owner in (*bpy.data.objects, *bpy.data.shape_keys)
            if owner != armature and owner.animation_data
        }

    def known(self, channels: Channels) -> Channels:
        """The same channels, so that their curves are listed once."""
        return self._known.get(channels, channels)

    def action_sets(self) -> list[ActionSet]:
        return [found for action in bpy.data.actions if (found := self.action_set(action))]

    def action_set(self, action: Any, slot: Any = None) -> ActionSet | None:
        slots = self.by_action[action]
        named = [each for each in slots if slot is not None and each.slot == slot]
        channels = next(iter(named or self.own_slots(action)), None)
        return None if channels is None else ActionSet(channels, self._companions(channels))

    def keyed_paths(self) -> set[str]:
        return {path for slots in self.by_action.values() for channels in slots for path in channels.paths}

    def own_slots(self, action: Any) -> list[Channels]:
        """The slots that are for this armature, the likeliest first."""
        slots = [each for each in self.by_action[action] if each.curves]
        bones = set(self.armature.data.bones.keys()) if getattr(self.armature, "pose", None) else set()
        fitting = [each for each in slots if 2 * len(each.bones & bones) >= len(each.bones)]
        in_use = [each for each in self.own if each in slots]
        named = [each for each in fitting if compat.is_slot_of(each.slot, self.armature)]
        # Without bones, only its name ties a slot to the armature, and a copy of the object may have taken it over.
        named = [each for each in named if each.bones or not self._belongs_to_another(each)]
        spare = [each for each in fitting if each.bones and not self._belongs_to_another(each)]
        return list(dict.fromkeys([*in_use, *named, *spare]))

    def _belongs_to_another(self, channels: Channels) -> bool:
        if any(channels in used for used in self.others.values()):
            return True
        # Importers name an action, or its slot, after the object that it is for.
        names = {channels.action.name.partition("|")[0]} if "|" in channels.action.name else set()
        names |= {channels.slot.name_display} if channels.slot is not None else set()
        owners = (bpy.context.scene.objects.get(name) for name in names)
        return any(owner and owner != self.armature and owner.type == "ARMATURE" for owner in owners)

    def _companions(self, lead: Channels) -> dict[Any, Channels]:
        found = {owner: self._part_for(owner, lead) for owner in self.others}
        return {owner: channels for owner, channels in found.items() if channels is not None}

    def _part_for(self, owner: Any, lead: Channels) -> Channels | None:
        spare_slots = [each for each in self.by_action[lead.action] if each != lead]
        for channels in spare_slots:
            last_played = channels.slot.identifier == compat.last_slot_name(owner.animation_data)
            if last_played or channels in self.others[owner]:
                return channels
        # The FBX importer makes an action for each object of a take.
        prefix, _, take = lead.action.name.partition("|")
        sibling = bpy.data.actions.get(f"{owner.name}|{take}") if take and prefix == self.armature.name else None
        if sibling is not None:
            return self.by_action[sibling][0]
        # Before slots, the glTF importer tied an animation's actions together by the name of their tracks.
        track = imported_track_name(self.armature, lead.action)
        twin = owner.animation_data.nla_tracks.get(track) if track else None
        if twin is not None and twin.strips and twin.strips[0].action is not None:
            return self.by_action[twin.strips[0].action][0]
        return None


def imported_track_name(armature: Any, action: Any) -> str | None:
    """`Run` for the action `Run_root` that an older glTF importer left on the muted track `Run`."""
    for track in armature.animation_data.nla_tracks if armature.animation_data else ():
        if track.mute and action.name.startswith(f"{track.name}_") and any(s.action == action for s in track.strips):
            return str(track.name)
    return None
