"""Reads an action's keys in bulk, and has the core evaluate them."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import compress
from typing import Any

import numpy as np

from ... import _core
from ..._source import Floats
from ..blender.arrays import read
from ..clips.actions import Channels
from .plain_rig import Unmodelled

_KEYS_AT_ONCE = 1 << 21  # so that a long take's keys are never all held twice
_BEZIER = 2
_NO_HANDLES: Floats = np.empty((0, 2), np.float32)


def play(
    channels: Channels, places: Mapping[str, range], frames: Floats, rows: Floats, job: _core.Job
) -> Iterator[float]:
    """Writes the curves that have a place into a row for each frame. It yields the share that is done."""
    wanted = [at for at, path in enumerate(channels.curve_paths) if places.get(path)]
    if not wanted:
        return
    curves = channels.curves
    if any(curves[at].modifiers for at in wanted):
        raise Unmodelled(f"curve modifiers in '{channels.action.name}'")
    indices, is_live = _curve_settings(channels)
    keyed, targets = [], []
    for at in wanted:
        own = places[channels.curve_paths[at]]
        if not is_live[at] or not 0 <= indices[at] < len(own):
            continue
        if points := curves[at].keyframe_points:
            keyed.append(points)
            targets.append(own[indices[at]])
        elif not curves[at].is_empty:
            raise Unmodelled(f"baked samples in '{channels.action.name}'")
    starts = np.cumsum([0, *map(len, keyed)])
    first = 0
    while first < len(keyed):
        end = max(first + 1, int(np.searchsorted(starts, starts[first] + _KEYS_AT_ONCE, "right")) - 1)
        own_starts = (starts[first : end + 1] - starts[first]).astype(np.uint32)
        if not _play_some(keyed[first:end], own_starts, np.array(targets[first:end], np.uint32), frames, rows, job):
            raise Unmodelled(f"easings, or keys or handles out of order, in '{channels.action.name}'")
        first = end
        yield first / len(keyed)


def _curve_settings(channels: Channels) -> tuple[list[int], list[bool]]:
    """Each curve's index within its property, and whether Blender plays it."""
    indices, is_live = [], []
    for holder in channels.holders:
        curves = holder.fcurves
        if read(holder.groups, "mute", np.bool_).any() or read(curves, "extrapolation", np.int32).any():
            raise Unmodelled(f"muted groups or extrapolated curves in '{channels.action.name}'")
        indices += read(curves, "array_index", np.int32).tolist()
        is_live += (read(curves, "is_valid", np.bool_) & ~read(curves, "mute", np.bool_)).tolist()
    return indices, is_live


def _play_some(keyed: Sequence[Any], starts: Any, places: Any, frames: Floats, rows: Floats, job: _core.Job) -> bool:
    bounds = starts.tolist()
    spans = list(zip(keyed, bounds, bounds[1:], strict=False))
    keys = _points(spans, "co", bounds[-1])
    # Motion capture has a key on every frame, and then its interpolation is never asked for.
    between = list(compress(spans, _core.sampled_between_keys(starts, keys, frames, job).tolist()))
    interpolations = bytearray(bounds[-1])
    for points, begin, end in between:
        # Blender fills a list with enums faster than an array.
        points.foreach_get("interpolation", found := [0] * (end - begin))
        interpolations[begin:end] = found
    handles = _NO_HANDLES, _NO_HANDLES
    if _BEZIER in interpolations:
        curved = [span for span in between if _BEZIER in interpolations[span[1] : span[2]]]
        handles = _points(curved, "handle_left", len(keys)), _points(curved, "handle_right", len(keys))
    modes = np.frombuffer(interpolations, np.uint8)
    return _core.play_curves(starts, keys, modes, *handles, places, frames, rows.reshape(-1), job)


def _points(spans: list[tuple[Any, int, int]], field: str, count: int) -> Floats:
    values = np.zeros((count, 2), np.float32)
    flat = values.reshape(-1).data  # which is quicker to slice than the array
    for points, begin, end in spans:
        points.foreach_get(field, flat[2 * begin : 2 * end])
    return values
