"""Works out which NLA strips the timeline shows one after another."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from ..blender import compat
from .actions import Channels, live_strips, strips_in

_TOUCHING = 1e-3  # frames


@dataclass(eq=False)
class Strip:
    data: Any
    level: int  # of its track, from the bottom
    live: bool  # neither it nor its track is silenced
    is_first: bool  # on its track; only that strip holds its pose backward
    held_until: float  # where the next strip of its track begins

    @property
    def start(self) -> float:
        return float(self.data.frame_start)

    @property
    def end(self) -> float:
        return float(self.data.frame_end)

    @cached_property
    def paths(self) -> set[str]:
        played = (Channels(strip.action, compat.slot_in_use(strip)) for strip in strips_in([self.data]))
        return {path for channels in played for path in channels.paths}

    @property
    def replaces(self) -> bool:
        data = self.data
        return bool(data.blend_type == "REPLACE" and not (data.use_animated_influence and data.influence < 1))

    def overlap(self, other: "Strip") -> float:
        return min(self.end, other.end) - max(self.start, other.start)

    def hides(self, lower: "Strip") -> bool:
        """Whether this strip, on a higher track, takes the lower one's place."""
        if not self.replaces:
            return False
        fade = self.data.blend_in if self.start > lower.start else self.data.blend_out
        if self.overlap(lower) > fade + _TOUCHING:
            return True
        held_before = self.data.extrapolation == "HOLD" and self.is_first and not self.data.blend_in
        held_after = self.data.extrapolation != "NOTHING" and not self.data.blend_out
        covered = (held_before and lower.start < self.start) or (
            held_after and lower.end > self.end and lower.start < self.held_until
        )
        return covered and _mostly_within(lower.paths, self.paths)


def _mostly_within(paths: set[str], others: set[str]) -> bool:
    return 2 * len(paths & others) > len(paths)


def all_strips(armature: Any) -> list[Strip]:
    animation = armature.animation_data
    if animation is None:
        return []
    live = live_strips(animation)
    found = []
    for level, track in enumerate(animation.nla_tracks):
        played = [strip for strip in track.strips if any(strips_in([strip]))]
        for at, strip in enumerate(played):
            held_until = played[at + 1].frame_start if at + 1 < len(played) else np.inf
            found.append(Strip(strip, level, strip in live, at == 0, held_until))
    return sorted(found, key=lambda strip: (strip.start, strip.level))


def is_layer(strip: Strip, strips: list[Strip]) -> bool:
    """An Add or Combine strip over another strip is part of that clip, and no clip of its own."""
    lower = (other for other in strips if other.live and other.level < strip.level)
    return strip.live and not strip.replaces and any(strip.overlap(other) > _TOUCHING for other in lower)


def is_shown(strip: Strip, strips: list[Strip], armature: Any) -> bool:
    """Whether the timeline plays this strip, with nothing in its place."""
    if not strip.live or any(other.live and other.level > strip.level and other.hides(strip) for other in strips):
        return False
    animation = armature.animation_data
    if animation.action is None or any(track.is_solo for track in animation.nla_tracks):
        return True
    if animation.action_blend_type != "REPLACE" or animation.action_influence < 1:
        return True
    return not _mostly_within(strip.paths, Channels(animation.action, compat.slot_in_use(animation)).paths)


def own_range(strip: Strip, strips: list[Strip]) -> tuple[float, float]:
    """The strip's range, pulled in by a hair where a neighbour that touches it wins the shared frame."""
    start, end = strip.start, strip.end
    hair = max(1e-4, 2 * float(np.spacing(np.float32(max(abs(start), abs(end))))))
    for other in strips:
        if other is strip or not other.live or not other.replaces:
            continue
        if abs(other.end - strip.start) < hair and other.level >= strip.level:
            start = strip.start + hair
        if abs(other.start - strip.end) < hair and other.level > strip.level:
            end = strip.end - hair
    return start, max(start, end)
