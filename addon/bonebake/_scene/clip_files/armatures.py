"""Between Blender's armatures and the core's files: reads a skeleton, and keys a clip as an action."""

from typing import Any

import bpy
import numpy as np
from mathutils import Matrix
from numpy.typing import NDArray

from ... import _core
from ..._source import Bone
from ..blender import compat
from ..blender.arrays import columns
from ..clips.actions import ADDED_MARK
from ..clips.clip import frame_rate, time_stretch

_LINEAR = 1
_ON_SAMPLE = 0.02  # samples: exporters round the times of keys


def skeleton_file(armature: Any) -> _core.SourceFile:
    """At rest, in world space."""
    world, names = columns(armature.matrix_world), armature.pose.bones.keys()
    bones = [
        Bone(
            bone.name,
            names.index(bone.parent.name) if bone.parent else -1,
            True,
            False,
            columns(bone.bone.matrix_local) @ world,
        )
        for bone in armature.pose.bones
    ]
    return _core.sampled_file(bones, np.empty((0, 4, 4), np.float32), 1)


def keyed_action(armature: Any, file: _core.SourceFile, animation: int) -> Any:
    """`file` is the armature's own skeleton, with the animation added."""
    played = file.animations[animation]
    times = _key_times(played, file.intervals_for_keys(animation))
    frames = 1 + (times - played.start) * frame_rate() / time_stretch()
    to_armature = np.linalg.pinv(columns(armature.matrix_world).astype(np.float64))
    poses = np.array([file.pose(_core.FileMoment(animation, time)).nodes() @ to_armature for time in times])
    poses = poses.transpose(0, 1, 3, 2)
    action = bpy.data.actions.new(played.name)
    action[ADDED_MARK] = True
    curves, names = compat.new_curves(action, armature), armature.pose.bones.keys()
    for at, bone in enumerate(armature.pose.bones):
        if not played.keyed[at]:
            continue
        parents = poses[:, names.index(bone.parent.name)] if bone.parent else None
        for channel, rows in _channels(bone, poses[:, at], parents).items():
            for index, values in enumerate(np.array(rows).T):
                points = curves.new(bone.path_from_id(channel), index=index).keyframe_points
                points.add(len(frames))
                points.foreach_set("co", np.stack([frames, values], 1).astype(np.float32).ravel())
                points.foreach_set("interpolation", [_LINEAR] * len(frames))
    for curve in curves:
        curve.update()
    return action


def _key_times(played: _core.FileAnimation, intervals: int) -> NDArray[np.float64]:
    """The samples, and the file's keys that lie on none: a bake is measured against the action, not the file."""
    keys = np.array(played.keys)
    at = (keys - played.start) * intervals / ((played.end - played.start) or 1)
    return np.union1d(np.linspace(played.start, played.end, intervals + 1), keys[abs(at - at.round()) > _ON_SAMPLE])


def _channels(bone: Any, poses: Any, parents: Any) -> dict[str, list[Any]]:
    """By property, its values on each frame. Each rotation is the nearest to the one before."""
    rest, mode = bone.bone, bone.rotation_mode
    places, scales = [], []
    turns: list[Any] = []
    for frame, pose in enumerate(poses.tolist()):
        above = {}
        if parents is not None:
            above = {"parent_matrix": Matrix(parents[frame].tolist()), "parent_matrix_local": rest.parent.matrix_local}
        place, turn, scale = rest.convert_local_to_pose(
            Matrix(pose), rest.matrix_local, invert=True, **above
        ).decompose()
        if mode not in ("QUATERNION", "AXIS_ANGLE"):
            turn = turn.to_euler(mode, *turns[-1:])
        elif turns and turn.dot(turns[-1]) < 0:
            turn.negate()
        places.append(place)
        turns.append(turn)
        scales.append(scale)
    if mode == "AXIS_ANGLE":
        turns = [(turn.angle, *turn.axis) for turn in turns]
    rotation = f"rotation_{mode.lower()}" if mode in ("QUATERNION", "AXIS_ANGLE") else "rotation_euler"
    return {"location": places, rotation: turns, "scale": scales}
