"""Turns markers into events."""

from collections.abc import Iterator
from typing import Any

import bpy

from ..._source import Event
from .clip import Clip, time_stretch
from .strips import all_strips

_NEAR = 1e-3  # samples


def events_of(clip: Clip, armature: Any) -> list[Event]:
    """An action's markers count wherever it plays. The timeline's count where the timeline shows the clip."""
    if clip.animation >= 0:
        return []  # imported files have no markers
    animation = (clip.action_set.owner if clip.action_set else armature).animation_data
    active = animation.action if animation else None
    action = clip.action_set.channels.action if clip.action_set else active
    markers = [(marker.name, marker.frame * time_stretch()) for marker in action.pose_markers] if action else []
    if clip.action_set is None:
        for strip in all_strips(armature):
            shared = min(strip.end * time_stretch(), clip.end) - max(strip.start * time_stretch(), clip.start)
            if strip.live and strip.data.action and shared > _NEAR:
                markers += [(name, frame * time_stretch()) for name, frame in _strip_markers(strip.data)]
    if action == active:  # also where both are None
        markers += [(marker.name, marker.frame) for marker in bpy.context.scene.timeline_markers if not marker.camera]
    last = clip.samples - 1
    at_samples = ((name, (frame - clip.start) / clip.step) for name, frame in markers)
    events = {Event(name, min(max(at, 0), last) / clip.rate) for name, at in at_samples if -_NEAR <= at <= last + _NEAR}
    return sorted(events, key=lambda event: (event.time, event.name))


def _strip_markers(strip: Any) -> Iterator[tuple[str, float]]:
    length = strip.action_frame_end - strip.action_frame_start
    for marker in strip.action.pose_markers:
        into = marker.frame - strip.action_frame_start
        for lap in range(int(strip.repeat) + 1) if 0 <= into <= length else ():
            played = (lap * length + into) * strip.scale
            if played <= strip.frame_end - strip.frame_start + _NEAR and lap < strip.repeat:
                yield marker.name, strip.frame_end - played if strip.use_reverse else strip.frame_start + played
