"""A clip, a moment in one, and the scene's time."""

from dataclasses import dataclass

import bpy

from ..._core import Looping
from .actions import ActionSet


@dataclass
class Clip:
    name: str
    action_set: ActionSet | None  # None for a stretch of the timeline
    start: float  # in the frames that Blender is set to; above `end` for a reversed strip
    end: float
    length: float  # in frames of the scene, which differs from end - start for a scaled strip
    samples: int = 1
    step: float = 1.0
    rate: float = 1.0
    looping: Looping = Looping.AUTO
    excerpt_from: int | None = None  # for a strip inside a baked range: its first sample there
    checked: int = 0  # even intervals at whose ends the error is measured too
    animation: int = -1  # of an imported file, where that plays the clip in place of an action
    animation_name: str = ""
    key_step: float = 1.0  # the frames from one of that file's keys to the next
    is_cyclic: bool = False  # the artist says that it is a cycle
    closes: bool | None = None  # whether its last sample stands for its first, where that is known

    @property
    def action(self) -> str:
        return str(self.action_set.channels.action.name) if self.action_set else self.animation_name

    def frame(self, sample: int) -> float:
        return self.start + sample * self.step

    def moment(self, sample: float) -> "Moment":
        return Moment(self.action_set, self.start + sample * self.step, self.animation)


@dataclass(frozen=True)
class Moment:
    action_set: ActionSet | None
    frame: float
    animation: int = -1


def frame_rate() -> float:
    render = bpy.context.scene.render
    # fps_base is a float32, in which 1.001 is not quite 1.001.
    return float(render.fps / round(render.fps_base, 6))


def time_stretch() -> float:
    """The scene's frames for each frame of an action or a strip."""
    render = bpy.context.scene.render
    return float(render.frame_map_new / render.frame_map_old)
