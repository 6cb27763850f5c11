"""Finds the one key that spoils a clip."""

from collections.abc import Iterable, Iterator
from typing import Any

import bpy
import numpy as np

from ..._report import BakeWarning
from ..blender import compat
from ..blender.arrays import read
from .actions import Channels, bone_in, channels_playing
from .clip import Clip

_FAR = 1000  # frames from all other keys
_TIMES_THE_REST = 10


def _curves(action: Any) -> list[Any]:
    return [curve for slot in compat.slots_of(action) for curve in Channels(action, slot).curves]


def _place(action: Any, curve: Any, frame: float) -> str:
    bone = bone_in(curve.data_path)
    what = f"the bone '{bone}' ({curve.data_path.rpartition('.')[2]})" if bone else f"'{curve.data_path}'"
    return f"The action '{action.name}' has a key on {what} at frame {frame:,.10g}"


def actions_of(clips: Iterable[Clip], movers: Iterable[Any]) -> list[Any]:
    """Those that play in the clips. For a file's clips, they are what Blender imported them as."""
    found = [each.action for mover in movers for each in channels_playing(mover)]
    for clip in clips:
        found += [each.action for each in clip.action_set.parts.values()] if clip.action_set else []
        found += filter(None, [bpy.data.actions.get(clip.animation_name)])
    return list(dict.fromkeys(found))


def key_that_is_no_number(actions: Iterable[Any]) -> str | None:
    for action in actions:
        for curve in _curves(action):
            keys = read(curve.keyframe_points, "co", np.float32, 2)
            for frame in keys[~np.isfinite(keys).all(axis=1), 0]:
                return f"{_place(action, curve, frame)} that is not a finite number. Delete that key, or set it again."
    return None


def stray_keys(clips: list[Clip], movers: list[Any]) -> Iterator[BakeWarning]:
    long = [clip for clip in clips if clip.length > _FAR]
    for action in actions_of(long, movers) if long else ():
        # Each curve's outermost keys are enough, and a long take has millions.
        ends = [
            (curve.keyframe_points[at].co[0], curve)
            for curve in _curves(action)
            for at in (0, 1, -2, -1)
            if -len(curve.keyframe_points) <= at < len(curve.keyframe_points)
        ]
        frames = sorted({frame for frame, _ in ends})
        for stray, rest in ((frames[-1], frames[:-1]), (frames[0], frames[1:])) if len(frames) > 2 else ():
            gap = min(abs(stray - rest[0]), abs(stray - rest[-1]))
            is_baked = any(min(clip.start, clip.end) - 1 <= stray <= max(clip.start, clip.end) + 1 for clip in long)
            if is_baked and gap > max(_FAR, _TIMES_THE_REST * (rest[-1] - rest[0])):
                curve = next(curve for frame, curve in ends if frame == stray)
                message = (
                    f"{_place(action, curve, stray)}, far from its others at {rest[0]:g} to {rest[-1]:g}. "
                    "Delete that key, if the clip is not meant to last so long."
                )
                yield BakeWarning("stray-key", "", message)
