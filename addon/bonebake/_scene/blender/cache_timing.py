"""Gives the scene the timing of a USD or Alembic file. Blender's importers leave it at 24 frames a second."""

import contextlib
import importlib
import math
import struct
from collections.abc import Iterator
from pathlib import Path
from typing import Any, BinaryIO

import bpy
import numpy as np

from . import compat

_MOST_RATE = 240
_MOST_TICKS = 900  # this and the next are Blender's limits
_LAST_FRAME = 1_048_574
_OFFSET = (1 << 63) - 1  # in Ogawa, the top bit tells data from a group
_TIME_SAMPLINGS = 4  # among the children of an Ogawa file's root


def usd_library() -> Any:
    """None where this Blender lacks it."""
    for _ in range(2):
        with contextlib.suppress(ImportError):
            return importlib.import_module("pxr.Usd")
        compat.expose_bundled_modules()
    return None


def take_usd_timing(path: Path) -> None:
    """After the import, which has made a frame of each time code."""
    scene, stage = bpy.context.scene, usd_library().Stage.Open(str(path))
    rate, start, end = stage.GetTimeCodesPerSecond(), stage.GetStartTimeCode(), stage.GetEndTimeCode()
    if not 0 < rate < math.inf:
        raise RuntimeError(f"its timeCodesPerSecond is {rate:g}")
    # Some tools count in ticks, of which a frame has many.
    ticks = min(math.ceil(2 * rate / _MOST_RATE), _MOST_TICKS) if rate > _MOST_RATE else 1
    scene.render.frame_map_old, scene.render.frame_map_new = ticks, 1
    _set_rate(rate / ticks)
    has_range = stage.HasAuthoredTimeCodeRange() and start < end
    if not has_range:
        times = [time for prim in stage.Traverse() for each in prim.GetAttributes() for time in each.GetTimeSamples()]
        start, end = min(times, default=0), max(times, default=0)
    first, last = math.floor(start / ticks), math.ceil(end / ticks)
    if max(-first, last, last - first) > _LAST_FRAME:
        raise RuntimeError(f"its time codes run from {start:,.0f} to {end:,.0f}, which is beyond Blender's frames")
    if ticks > 1 or not has_range:
        # Only the importer can begin a scene before frame 0. An action has a range of its own.
        early = 0 if bpy.data.actions else max(-first, 0)
        for cache in bpy.data.cache_files:
            cache.frame_offset = early * ticks
        scene.frame_start, scene.frame_end = first + early, last + early


def take_alembic_timing(path: Path) -> None:
    """Before the import, which turns the file's seconds into the scene's frames. A damaged file is left to it."""
    with contextlib.suppress(struct.error, ValueError, OverflowError, OSError), path.open("rb") as stream:
        steps = [step for step in _alembic_steps(stream) if 0 < step < 1]
        if steps:
            _set_rate(min(1 / min(steps), _MOST_RATE))


def _alembic_steps(stream: BinaryIO) -> Iterator[float]:
    """In seconds, of each time sampling that something moves by."""

    def number_at(offset: int) -> int:
        stream.seek(offset & _OFFSET)
        return int(struct.unpack("<Q", stream.read(8))[0])

    if stream.read(5) != b"Ogawa":
        return
    size = number_at(number_at(number_at(8) + 8 * (1 + _TIME_SAMPLINGS)))
    data, at = stream.read(min(size, 1 << 26)), 0
    while at < len(data):
        used, cycle, count = struct.unpack_from("<IdI", data, at)
        times = np.frombuffer(data, "<f8", count, at + 16)
        at += 16 + 8 * count
        # A cycle is a frame, with any further samples for motion blur. Without one, it has a huge length.
        if used > 1:
            yield float(np.median(np.diff(times))) if cycle > 1e100 and count > 1 else cycle


def _set_rate(rate: float) -> None:
    render = bpy.context.scene.render
    render.fps = max(round(rate), 1)
    render.fps_base = render.fps / rate
