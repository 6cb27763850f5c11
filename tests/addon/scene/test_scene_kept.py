"""A bake that ends, fails or is cancelled leaves the scene as it was."""

import bpy
import pytest

import bonebake
from bonebake._pipeline.bake import bake_steps
from bonebake._pipeline.inspect import inspect
from bonebake._settings.request import Request
from bonebake._settings.schema import Settings
from support import scenes
from support.snapshot import snapshot


def untidy_scene(state):
    rig, body = scenes.character(clip=None)
    scene, bones = bpy.context.scene, rig.pose.bones
    scenes.action(rig, "Travel", {"location": {1: (0, 0, 0), 3: (1, 0, 0)}} | scenes.bend(end=3), active=False)
    scenes.action(rig, "Euler", {scenes.bone_path("Bone2", "rotation_mode"): {1: 1}}, active=False)
    track = scenes.track(rig)
    strip = scenes.strip(track, scenes.action(rig, "Sway", scenes.bend(end=3, amount=-1), active=False), 1)
    scenes.strip(scenes.track(rig, mute=True), bpy.data.actions["Travel"], 1)
    bend = scenes.action(rig, "Bend", scenes.bend(end=3))
    prop = scenes.hang(scenes.box(), rig, "Bone2")
    scenes.action(prop, bend if scenes.HAS_SLOTS else "Own", {"location": {1: (0, 0, 0), 3: (0, 1, 0)}})
    lamp = scenes.link("Lamp")
    scenes.action(lamp, "Swing", {"location": {1: (0, 0, 0), 9: (1, 0, 0)}})
    scenes.drive(body, "hide_viewport", "frame > 50")
    scenes.assign(scene, frame_start=5, frame_end=9, use_preview_range=True)
    scene.tool_settings.use_keyframe_insert_auto = True
    if state == "tweak":
        rig.animation_data.nla_tracks.active, track.select, strip.select = track, True, True
        rig.animation_data.use_tweak_mode = True
    elif state == "no animation data":
        rig.animation_data_clear()
    elif state == "hidden":
        rig.data.pose_position = "REST"
        rig.hide_viewport = True
        prop.hide_set(True)
    scene.frame_set(2, subframe=0.25)
    # Changed by hand and not yet keyed, which a change of frame discards.
    bones["Bone1"].rotation_quaternion, bones["Bone2"].scale.y, lamp.location.x = scenes.turn(0, 1), 2, 7
    bones["Bone2"].rotation_euler = (0.1, 0.2, 0.3)
    lamp.select_set(True)
    if state in ("POSE", "EDIT"):
        scenes.set_mode(rig, state)
    elif state == "two meshes":
        prop.select_set(True)
        scenes.set_mode(body, "EDIT")
    elif state == "selected since":
        scenes.set_mode(body, "EDIT")
        prop.select_set(True)
    elif state == "deselected since":
        prop.select_set(True)
        scenes.set_mode(body, "EDIT")
        prop.select_set(False)
    elif state == "weight paint":
        scenes.set_mode(rig, "POSE")
        scenes.set_mode(body, "WEIGHT_PAINT")
    return snapshot()


STATES = pytest.mark.parametrize(
    "state",
    [
        *("OBJECT", "POSE", "EDIT", "two meshes", "selected since", "deselected since", "weight paint"),
        *("tweak", "hidden", "no animation data"),
    ],
)


@STATES
def test_after_a_bake(tmp_path, state):
    before = untidy_scene(state)
    assert bonebake.bake(output=tmp_path).clips
    assert snapshot() == before


@STATES
def test_after_an_inspection(state):
    before = untidy_scene(state)
    assert inspect(Request(Settings())).clips
    assert snapshot() == before


@STATES
def test_after_a_failed_bake(tmp_path, state):
    before = untidy_scene(state)
    (tmp_path / "SM_Rig.fbx").write_text("the user's")
    too_small = {"animation_tex_max_width": 2, "animation_tex_max_height": 2}
    for options in ({"clips": ["Absent"]}, {"settings": too_small}, {"settings": {"export_mesh_file_override": False}}):
        with pytest.raises(bonebake.BakeError):
            bonebake.bake(output=tmp_path, **options)
        assert snapshot() == before


@STATES
def test_after_a_cancel_in_each_task(tmp_path, state):
    before = untidy_scene(state)
    for task in ("Reading meshes", "Sampling clips", "Measuring the error", "Writing files"):
        steps = bake_steps(Request(Settings()), tmp_path)
        next(progress for progress in steps if progress.task == task and progress.fraction >= 0.5)
        steps.close()
        assert snapshot() == before
        assert not list(tmp_path.iterdir())
