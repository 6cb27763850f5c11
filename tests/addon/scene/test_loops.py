"""Which clips loop, and how long they last."""

import math

import bpy
import pytest

import bonebake
from support import scenes
from support.outcomes import bake_exactly


def sway(frames, lap, miss=0.0):
    def angle(frame):
        return 0.7 * math.sin((frame - 1) * math.tau / lap) + miss * (frame - 1) / lap

    return {scenes.bone_path("Bone1"): {frame: scenes.turn(angle(frame)) for frame in range(1, frames + 1)}}


@pytest.mark.parametrize("mode", ["bone", "vertex"])
@pytest.mark.parametrize(
    "keys",
    [sway(25, 24), sway(24, 24), sway(25, 24, miss=0.02)],
    ids=["repeats its first pose", "steps on to it", "misses it a little"],
)
def test_a_cycle_loops_at_its_own_length(tmp_path, mode, keys):
    scenes.action(scenes.character(clip=None).rig, "Walk", keys)
    (clip,) = bonebake.bake(output=tmp_path, mode=mode).clips
    assert (clip.loop, clip.samples, clip.duration) == (True, 24, pytest.approx(1))


@pytest.mark.parametrize("keys", [scenes.bend(end=25), scenes.bend(end=25, amount=0.01), sway(19, 24)])
def test_a_clip_that_ends_elsewhere_is_a_one_shot(tmp_path, keys):
    scenes.action(scenes.character(clip=None).rig, "Fall", keys)
    assert not bonebake.bake(output=tmp_path).clips[0].loop


def test_an_action_that_is_flagged_cyclic_loops(tmp_path):
    walk = scenes.action(scenes.character(clip=None).rig, "Walk", scenes.bend(end=24))
    scenes.assign(walk, use_frame_range=True, use_cyclic=True, frame_start=1, frame_end=24)
    assert bonebake.bake(output=tmp_path).clips[0].loop
    assert not bonebake.bake(output=tmp_path, settings={"frame_loop": "ONCE"}).clips[0].loop


@pytest.mark.parametrize("repeat", ["REPEAT", "REPEAT_OFFSET"])
def test_cycles_modifiers_make_a_loop(tmp_path, repeat):
    walk = scenes.action(scenes.character(clip=None).rig, "Walk", scenes.bend(end=25))
    for curve in scenes.curves_of(walk):
        curve.modifiers.new("CYCLES").mode_after = repeat
    (clip,) = bonebake.bake(output=tmp_path).clips
    assert (clip.loop, clip.duration) == (True, pytest.approx(1))


def test_a_curve_that_only_a_modifier_moves_plays_over_the_scenes_range(tmp_path):
    keys = {scenes.bone_path("Bone1", "location"): {1: 0}}
    scenes.curves_of(scenes.action(scenes.character(clip=None).rig, "Sway", keys))[0].modifiers.new("FNGENERATOR")
    bpy.context.scene.frame_end = 3
    assert len(bake_exactly(tmp_path).clips[0].slots) == 3
