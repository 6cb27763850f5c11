"""Describes a character whose bones and objects move by their own keys and their parents alone."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from ..._source import Floats, Joint
from ..blender.arrays import columns, read
from ..clips.actions import Channels, channels_playing, is_animated
from ..objects.character import lineage
from ..state.focus import has_frame_handlers
from .skeleton import Skeleton

# Where a joint's channels lie among its numbers. core/keys/hierarchy.hpp has the other side.
JOINT_NUMBERS = 12
_LOCATION, _ROTATION, _SCALE = range(3), range(3, 7), range(7, 10)
_ROTATIONS = ("rotation_euler", "rotation_quaternion", "rotation_axis_angle")
_NO_DELTAS = {
    "delta_location": (0, 0, 0),
    "delta_rotation_euler": (0, 0, 0),
    "delta_rotation_quaternion": (1, 0, 0, 0),
    "delta_scale": (1, 1, 1),
}


class Unmodelled(Exception):
    """The core would not move the character as Blender does. The message names the reason."""


def _need(holds: object, reason: str) -> None:
    if not holds:
        raise Unmodelled(reason)


def _channels_of(holder: Any) -> dict[str, range]:
    """Of a pose bone or an object, by property. The rotations that it does not use have no place."""
    rotation = {"QUATERNION": _ROTATIONS[1], "AXIS_ANGLE": _ROTATIONS[2]}.get(holder.rotation_mode, _ROTATIONS[0])
    in_use = {rotation: _ROTATION[:3] if rotation == _ROTATIONS[0] else _ROTATION}
    return {"location": _LOCATION, "scale": _SCALE, **dict.fromkeys(_ROTATIONS, range(0)), **in_use}


def _shifted(places: range, joint: int) -> range:
    return range(places.start + joint * JOINT_NUMBERS, places.stop + joint * JOINT_NUMBERS)


class PlainRig:
    """Raises Unmodelled for any other character."""

    def __init__(self, armature: Any, members: list[Any], skeleton: Skeleton) -> None:
        _need(not has_frame_handlers(), "a script runs on each frame")
        _need(not skeleton.joints, "bendy bones")
        _need(not is_animated(armature.data), "animated bone settings")
        self.armature = armature
        self.objects = list(dict.fromkeys(obj for each in (armature, *members) for obj in reversed(lineage(each))))
        self.object_joints = [self._object_joint(obj, skeleton) for obj in self.objects]
        self.bone_joints = list(_bone_joints(armature, skeleton))

        # By path, the places of its numbers in a row of all bones' or all objects' joints.
        self.bone_places: dict[str, range] = {}
        self._bone_rotations: dict[str, list[int]] = {name: [] for name in _ROTATIONS}
        for at, bone in enumerate(armature.pose.bones):
            for name, places in _channels_of(bone).items():
                self.bone_places[f"{bone.path_from_id()}.{name}"] = _shifted(places, at)
                if name in _ROTATIONS and places:
                    self._bone_rotations[name].append(at)
            if bone.bone.use_connect and bone.parent:
                self.bone_places[f"{bone.path_from_id()}.location"] = range(0)
        self._is_free = np.array([not (bone.bone.use_connect and bone.parent) for bone in armature.pose.bones], bool)
        self.object_places = {
            obj: {name: _shifted(places, at) for name, places in _channels_of(obj).items()}
            for at, obj in enumerate(self.objects)
        }
        self._harmless: set[tuple[Any, str]] = set()

    def _object_joint(self, obj: Any, skeleton: Skeleton) -> Joint:
        _need(not (obj.constraints or obj.rigid_body), f"constraints or physics on '{obj.name}'")
        drivers = obj.animation_data.drivers if obj.animation_data else ()
        _need(all(_moves_no_joint(obj, each.data_path) for each in drivers), f"drivers on '{obj.name}'")
        _need(all(getattr(obj, name)[:] == none for name, none in _NO_DELTAS.items()), f"deltas on '{obj.name}'")
        if obj.parent is None:
            return Joint(-1, -1, obj.rotation_mode, np.eye(4, dtype=np.float32))
        offset, bone = columns(obj.matrix_parent_inverse), -1
        if obj.parent_type == "BONE":
            _need(obj.parent == self.armature and obj.parent_bone in skeleton.index, f"the parent of '{obj.name}'")
            holder = self.armature.data.bones[obj.parent_bone]
            _need(not holder.use_relative_parent, f"relative parenting on '{holder.name}'")
            offset[3, 1] += holder.length  # an object hangs from the tail
            bone = skeleton.index[obj.parent_bone]
        else:
            is_plain = obj.parent_type in ("OBJECT", "ARMATURE") and obj.parent.type != "CURVE"
            _need(is_plain, f"the parent of '{obj.name}'")
        return Joint(self.objects.index(obj.parent), bone, obj.rotation_mode, offset)

    def bone_row(self) -> Floats:
        """The channels as they stand, which is what they keep where no curve moves them."""
        bones = self.armature.pose.bones
        row = np.zeros((len(bones), JOINT_NUMBERS), np.float32)
        row[self._is_free, _LOCATION.start : _LOCATION.stop] = read(bones, "location", np.float32, 3)[self._is_free]
        row[:, _SCALE] = read(bones, "scale", np.float32, 3)
        for name, users in self._bone_rotations.items():
            places = _ROTATION[:3] if name == "rotation_euler" else _ROTATION
            if users:
                row[users, places.start : places.stop] = read(bones, name, np.float32, len(places))[users]
        return row.reshape(-1)

    def object_row(self) -> Floats:
        row = [0.0] * (len(self.objects) * JOINT_NUMBERS)
        for obj, channels in self.object_places.items():
            for name, places in channels.items():
                if places:
                    row[places.start : places.stop] = getattr(obj, name)[:]
        return np.array(row, np.float32)

    def playing(self) -> Iterator[tuple[Any, Channels]]:
        """Each object that plays an action as the scene stands, with its channels."""
        for obj in self.objects:
            animation = obj.animation_data
            if animation is None:
                continue
            tracks = animation.nla_tracks if animation.use_nla else ()
            _need(
                not any(each.is_solo or (each.strips and not each.mute) for each in tracks),
                f"NLA tracks on '{obj.name}'",
            )
            yield from ((obj, channels) for channels in channels_playing(obj))

    def check_paths(self, obj: Any, paths: set[str]) -> None:
        """A curve that has no place must not move a joint."""
        others = paths - self.object_places[obj].keys()
        for path in others - self.bone_places.keys() if obj == self.armature else others:
            if (obj, path) not in self._harmless:
                _need(_moves_no_joint(obj, path), f"keys on {path}")
                self._harmless.add((obj, path))


def _moves_no_joint(obj: Any, path: str) -> bool:
    if path.endswith('"]') or path.startswith(("hide_", "color", "modifiers[")):
        return True
    try:
        obj.path_resolve(path)
    except ValueError:
        return True
    return False


def _bone_joints(armature: Any, skeleton: Skeleton) -> Iterator[Joint]:
    _need(armature.pose.bones.keys() == list(skeleton.index), "the pose is out of date")
    for at, (posed, bone) in enumerate(zip(armature.pose.bones, skeleton.bones, strict=True)):
        settings = posed.bone
        _need(not posed.constraints, f"constraints on '{bone.name}'")
        inherits = not posed.parent or (settings.use_inherit_rotation and settings.inherit_scale == "FULL")
        _need(inherits and settings.use_local_location and bone.parent < at, f"how '{bone.name}' follows its parent")
        offset = bone.rest.astype(np.float64)
        if bone.parent >= 0:
            offset = offset @ np.linalg.pinv(skeleton.bones[bone.parent].rest.astype(np.float64))
        yield Joint(bone.parent, -1, posed.rotation_mode, offset.astype(np.float32))
