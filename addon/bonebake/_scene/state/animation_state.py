"""Saves and restores what playing an action changes."""

import contextlib
from typing import Any

import bpy
import numpy as np

from ..._core import BakeError
from ..blender import compat
from ..blender.arrays import read
from ..clips.actions import channels_playing

_ROTATIONS = ("rotation_axis_angle", "rotation_euler", "rotation_quaternion")
_POSE_CHANNELS = ("location", "scale", "bbone_", *_ROTATIONS)


class Property:
    """An animatable value, with what it held when it was found."""

    def __init__(self, owner: Any, path: str) -> None:
        if path.endswith('"]'):
            split = path.rindex('["')
            prefix, self.name, self.is_custom = path[:split], bpy.utils.unescape_identifier(path[split + 2 : -2]), True
        else:
            (prefix, _, self.name), self.is_custom = path.rpartition("."), False
        self.holder = owner.path_resolve(prefix) if prefix else owner
        self.saved = self.start = self.get()
        is_bone = isinstance(self.holder, bpy.types.PoseBone) and not self.is_custom
        self.has_rest = is_bone and self.name.startswith(_POSE_CHANNELS)
        self.is_in_pose = is_bone and self.name in ("location", "scale", *_ROTATIONS) and self.holder.id_data == owner
        if self.has_rest:
            definition = self.holder.bl_rna.properties[self.name]
            self.start = (
                tuple(definition.default_array) if getattr(definition, "is_array", False) else definition.default
            )

    def get(self) -> Any:
        value = self.holder[self.name] if self.is_custom else getattr(self.holder, self.name)
        return value if isinstance(value, int | float | str) else tuple(value)

    def start_as(self, curve: Any) -> None:
        """Starts from a curve's first key, since the saved value is merely that of the current frame."""
        value = curve.evaluate(curve.range()[0])
        if isinstance(self.start, tuple):
            self.start = tuple(
                type(old)(value) if at == curve.array_index else old for at, old in enumerate(self.start)
            )
        elif not isinstance(self.start, str):
            self.start = type(self.start)(value)

    def set(self, value: Any) -> None:
        if self.get() == value:
            return
        if self.is_custom:
            self.holder[self.name] = value
            self.holder.id_data.update_tag()
        else:
            setattr(self.holder, self.name, value)


def properties_at(owner: Any, paths: set[str]) -> dict[str, Property]:
    found = {}
    # Setting a rotation mode converts the rotations, so it goes first and brings them along.
    modes = sorted(path for path in paths if path.endswith("rotation_mode"))
    rotations = {mode.removesuffix("rotation_mode") + name for mode in modes for name in _ROTATIONS}
    for path in (*modes, *sorted((paths | rotations).difference(modes))):
        # A curve may point at a bone or a property that this owner lacks.
        with contextlib.suppress(ValueError, KeyError, AttributeError, TypeError):
            found[path] = Property(owner, path)
            if path not in paths:
                found[path].start = found[path].saved
    return found


def _start_pose(owner: Any, properties: list[Property]) -> dict[str, Any]:
    """By channel, the values of all bones, since setting them one by one takes longer than evaluating a frame."""
    pose: dict[str, Any] = {}
    numbers = {name: at for at, name in enumerate(owner.pose.bones.keys())} if properties else {}
    for each in properties:
        if each.name not in pose:
            pose[each.name] = read(owner.pose.bones, each.name, np.float32, len(each.start))
        pose[each.name][numbers[each.holder.name]] = each.start
    return {name: values.reshape(-1) for name, values in pose.items()}


class AnimationState:
    """The animation data of one object or shape key, which can play an action alone and go back."""

    def __init__(self, owner: Any, paths: set[str]) -> None:
        self.owner = owner
        playing = channels_playing(owner)
        self.actions = {channels.action for channels in playing}
        by_path = properties_at(owner, paths.union(*(channels.paths for channels in playing)))
        self.properties = list(by_path.values())
        for curve in (curve for channels in reversed(playing) for curve in channels.curves):
            found = by_path.get(curve.data_path)
            if found and not (found.has_rest or curve.mute or curve.is_empty):
                found.start_as(curve)
        self._set_singly = [each for each in self.properties if not each.is_in_pose]
        self._start_pose = _start_pose(owner, [each for each in self.properties if each.is_in_pose])
        animation = owner.animation_data
        self.had_data = animation is not None
        self.action = animation and animation.action
        self.slot = animation and compat.slot_in_use(animation)
        self.last_slot_name = compat.last_slot_name(animation) if animation else ""
        self.use_nla = animation and animation.use_nla
        self.is_changed = False

    def play_alone(self, action: Any, slot: Any) -> None:
        self.is_changed = True
        animation = self.owner.animation_data or self.owner.animation_data_create()
        animation.use_nla = False
        compat.assign_action(animation, action, slot)
        if animation.action != action:
            raise BakeError(
                f"'{self.owner.name}' is linked, so it cannot play '{action.name}'. Make a library override."
            )
        for each in self._set_singly:
            each.set(each.start)
        for name, values in self._start_pose.items():
            self.owner.pose.bones.foreach_set(name, values)
        self.owner.update_tag()

    def restore(self) -> None:
        if not self.is_changed:
            return
        self.is_changed = False
        if self.had_data:
            compat.assign_action(self.owner.animation_data, self.action, self.slot, self.last_slot_name)
            self.owner.animation_data.use_nla = self.use_nla
        else:
            self.owner.animation_data_clear()
        for each in self.properties:
            each.set(each.saved)
