"""Which clips are found, what they are called, and that each holds its own motion and time."""

import itertools

import bpy
import pytest

import bonebake
from support import scenes
from support.outcomes import assert_exact, bake_exactly, codes
from support.playback import Playback

needs_slots = pytest.mark.skipif(not scenes.HAS_SLOTS, reason="this Blender has no action slots")
ROOT = scenes.bone_path("Bone0", "location")


@pytest.fixture
def rig():
    return scenes.character(clip=None).rig


def slide(rig, name, keys, active=False):
    """An action that moves the whole character along X, so that a clip's content can be read off as numbers."""
    return scenes.action(rig, name, {ROOT: {frame: (x, 0, 0) for frame, x in keys.items()}}, active)


def travel(playback, vertex=0):
    """How far a vertex is from rest along X, by clip and sample."""
    rest = playback.mesh.positions[vertex, 0]
    return {
        clip.name: [round(playback.positions(slot)[vertex, 0] - rest, 3) for slot in clip.slots]
        for clip in playback.clips
    }


@pytest.mark.parametrize("names", list(itertools.permutations("ABC")))
def test_no_pose_leaks_between_actions(tmp_path, rig, names):
    scenes.action(rig, names[0], {ROOT: {1: (0, 0, 0), 3: (2, 0, 0)}})
    scenes.action(rig, names[1], {"location": {1: (0, 0, 0), 3: (4, 0, 0)}}, active=False)
    scenes.action(rig, names[2], {scenes.bone_path("Bone2"): {1: scenes.turn(), 3: scenes.turn(1)}}, active=False)
    bpy.context.scene.frame_set(3)
    playback = Playback(bonebake.bake(output=tmp_path).xml)
    assert travel(playback) == dict(zip(names, ([0, 1, 2], [0, 2, 4], [0, 0, 0]), strict=True))


@pytest.mark.parametrize("in_strip", [False, True])
@pytest.mark.parametrize("clips", [[], ["Idle"]])
def test_the_current_frame_does_not_leak_root_motion(tmp_path, rig, clips, in_strip):
    slide(rig, "Idle", {1: 0, 2: 1})
    walk = scenes.action(rig, "Walk", {"location": {1: (0, 0, 0), 3: (4, 0, 0)}}, active=not in_strip)
    if in_strip:
        scenes.strip(scenes.track(rig), walk, 1)
    bpy.context.scene.frame_set(3)
    playback = Playback(bonebake.bake(output=tmp_path, clips=clips, settings={"frame_range_mode": "ACTIONS"}).xml)
    assert playback.mesh.positions[0, 0] == pytest.approx(0.5)
    assert travel(playback)["Idle"] == [0, 1]


def test_a_switch_does_not_leak(tmp_path, rig):
    scenes.constrain(rig.pose.bones["Bone0"], "COPY_LOCATION", target=scenes.link("Pin", location=(5, 0, 0)))
    scenes.action(rig, "Grab", {scenes.bone_path("Bone0", "constraints[0].influence"): {1: 0, 2: 1}})
    slide(rig, "Idle", {1: 0, 2: 1})
    bpy.context.scene.frame_set(2)
    assert travel(Playback(bonebake.bake(output=tmp_path).xml)) == {"Grab": [0, 5], "Idle": [0, 1]}


def test_a_keyed_rotation_mode_does_not_silence_other_actions(tmp_path, rig):
    rig.pose.bones["Bone1"].rotation_mode = "XYZ"
    nod = {scenes.bone_path("Bone1", "rotation_euler"): {1: (0, 0, 0), 3: (1, 0, 0)}}
    scenes.action(rig, "All", nod | {scenes.bone_path("Bone1", "rotation_mode"): {1: 1}})
    scenes.action(rig, "Nod", nod, active=False)
    moved = travel(bake_exactly(tmp_path), vertex=-1)
    assert moved["Nod"] == moved["All"]


def test_channels_that_no_action_keys_keep_their_pose(tmp_path, rig):
    rig.pose.bones["Bone0"].location.x = 3
    scenes.action(rig, "Nod", {scenes.bone_path("Bone2"): {1: scenes.turn(), 2: scenes.turn(1)}})
    assert travel(bake_exactly(tmp_path)) == {"Nod": [3, 3]}


def test_actions_of_other_objects_are_no_clips(tmp_path, rig):
    slide(rig, "Mine", {1: 0, 2: 1})
    scenes.action(scenes.link("Lamp"), "Swing", {"location": {1: (0, 0, 0), 9: (1, 0, 0)}})
    scenes.action(scenes.chain(name="Twin"), "Theirs", scenes.bend())
    scenes.action(scenes.chain(name="Tail", prefix="Tail"), "Wag", scenes.bend(prefix="Tail"), active=False)
    assert travel(bake_exactly(tmp_path)) == {"Mine": [0, 1]}


@needs_slots
def test_the_armatures_own_slot_is_played(tmp_path, rig):
    shared = slide(scenes.chain(name="Twin"), "Duet", {1: 0, 2: 9}, active=True)
    slide(rig, shared, {1: 0, 2: 1})
    assert travel(bake_exactly(tmp_path)) == {"Duet": [0, 1]}


@needs_slots
def test_an_action_that_is_assigned_without_a_slot(tmp_path, rig):
    slide(rig, "Slide", {1: 0, 2: 1}, active=True).slots[0].name_display = "Legacy Slot"
    rig.animation_data.action_slot = None
    assert travel(bake_exactly(tmp_path)) == {"Slide": [0, 1]}


@needs_slots
def test_a_prop_plays_its_slot_of_each_action(tmp_path, rig):
    prop = scenes.box(parent=rig)
    for name, reach in (("Drop", 2), ("Throw", 5)):
        scenes.action(prop, slide(rig, name, {1: 0, 2: 1}, True), {"location": {1: (0, 0, 0), 2: (reach, 0, 0)}})
    slide(rig, "Wait", {1: 0, 2: 1})
    bpy.context.scene.frame_set(2)
    moved = travel(Playback(bonebake.bake(output=tmp_path).xml), vertex=-1)
    assert moved == {"Drop": [0, 2], "Throw": [0, 5], "Wait": [0, 0]}


@needs_slots
def test_a_second_slot_for_the_same_bones_is_pointed_out(tmp_path, rig):
    slide(rig, slide(rig, "Moves", {1: 0, 2: 1}, True), {1: 0, 2: 7})
    assert travel(bake_exactly(tmp_path, ["slots-left-out"])) == {"Moves": [0, 1]}


def test_motion_of_other_objects_beyond_the_clips_is_pointed_out(tmp_path, rig):
    slide(rig, "Pose", {1: 1}, active=True)
    goal = scenes.link("Goal")
    scenes.action(goal, "Reach", {"location": {1: (1, 0, 2), 20: (-1, 1, 1)}})
    scenes.constrain(rig.pose.bones["Bone2"], "IK", target=goal)
    bake_exactly(tmp_path, ["motion-left-out", "no-motion"])


@pytest.mark.parametrize("start", [3, 10])
@pytest.mark.parametrize("tracks", ["one", "rising", "falling"])
def test_strips_in_sequence_keep_their_own_ends(tmp_path, rig, start, tracks):
    lower, upper = scenes.track(rig), scenes.track(rig)
    first, second = {"one": (lower, lower), "rising": (lower, upper), "falling": (upper, lower)}[tracks]
    scenes.strip(first, slide(rig, "Walk", {1: 0, 3: 2}), 1, extrapolation="NOTHING")
    scenes.strip(second, slide(rig, "Run", {1: 5, 3: 7}), start, extrapolation="HOLD_FORWARD")
    playback = bake_exactly(tmp_path)
    assert travel(playback) == {"Walk": [0, 1, 2], "Run": [5, 6, 7]}
    assert [clip.action for clip in playback.clips] == [None, None]


@pytest.mark.parametrize("start", [1, 2, 10])
@pytest.mark.parametrize("muted", [False, True])
def test_strips_that_cover_each_other_are_played_alone(tmp_path, rig, start, muted):
    scenes.strip(scenes.track(rig, mute=muted), slide(rig, "Walk", {1: 0, 3: 2}), 1)
    scenes.strip(scenes.track(rig, mute=muted), slide(rig, "Run", {1: 5, 3: 7}), start)
    assert travel(bake_exactly(tmp_path)) == {"Walk": [0, 1, 2], "Run": [5, 6, 7]}


def test_an_active_action_over_a_strip_is_played_alone(tmp_path, rig):
    scenes.strip(scenes.track(rig), slide(rig, "Walk", {1: 0, 3: 2}), 1)
    slide(rig, "Run", {1: 5, 3: 7}, active=True)
    assert travel(bake_exactly(tmp_path)) == {"Walk": [0, 1, 2], "Run": [5, 6, 7]}


def test_an_active_action_that_outlasts_the_strips_is_pointed_out(tmp_path, rig):
    scenes.strip(scenes.track(rig), slide(rig, "Walk", {1: 0, 3: 2}), 1)
    scenes.action(rig, "Wave", {scenes.bone_path("Bone2"): {1: scenes.turn(), 20: scenes.turn(1)}})
    bake_exactly(tmp_path, ["motion-left-out"])


def test_a_muted_strip_is_baked_only_on_request(tmp_path, rig):
    track = scenes.track(rig)
    scenes.strip(track, slide(rig, "Walk", {1: 0, 3: 2}), 1)
    scenes.strip(track, slide(rig, "Run", {1: 5, 3: 7}), 10, mute=True, use_reverse=True)
    assert travel(bake_exactly(tmp_path)) == {"Walk": [0, 1, 2]}
    assert travel(bake_exactly(tmp_path, settings={"frame_range_mode": "NLA"}))["Run"] == [7, 6, 5]


def test_an_action_beside_the_strips_is_pointed_out(tmp_path, rig):
    scenes.strip(scenes.track(rig), slide(rig, "Walk", {1: 0, 3: 2}), 1)
    slide(rig, "Run", {1: 5, 3: 7})
    bake_exactly(tmp_path, ["actions-left-out"])


EDITS = [
    ({"scale": 2}, [0, 0.5, 1, 1.5, 2]),
    ({"scale": 0.5}, [0, 2]),
    ({"use_reverse": True}, [2, 1, 0]),
    ({"repeat": 2}, [0, 1, 0, 1, 2]),
    ({"repeat": 1.5}, [0, 1, 0, 1]),
]


@pytest.mark.parametrize(("edit", "expected"), EDITS)
def test_a_strips_timing_is_baked(tmp_path, rig, edit, expected):
    scenes.strip(scenes.track(rig), slide(rig, "Walk", {1: 0, 3: 2}), -7, **edit)
    playback = bake_exactly(tmp_path)
    assert travel(playback) == {"Walk": expected}
    assert playback.clips[0].duration == pytest.approx((len(expected) - 1) / 24)


def test_timing_that_is_lost_by_playing_alone_is_pointed_out(tmp_path, rig):
    scenes.strip(scenes.track(rig), slide(rig, "Walk", {1: 0, 3: 2}), 1, scale=2)
    scenes.strip(scenes.track(rig), slide(rig, "Run", {1: 5, 3: 7}), 1)
    bake_exactly(tmp_path, ["strips-ignored"])


def test_a_muted_strip_that_loses_its_repeats_is_pointed_out(tmp_path, rig):
    scenes.strip(scenes.track(rig, mute=True), slide(rig, "Walk", {1: 0, 3: 2}), 1, repeat=3)
    bake_exactly(tmp_path, ["strips-ignored"], settings={"frame_range_mode": "NLA"})


@pytest.mark.parametrize("blend", ["ADD", "COMBINE"])
@pytest.mark.parametrize("end", [3, 9])
def test_a_layer_is_part_of_the_clip_below(tmp_path, rig, blend, end):
    scenes.strip(scenes.track(rig), slide(rig, "Walk", {1: 0, 3: 2}), 1)
    scenes.strip(scenes.track(rig), slide(rig, "Lean", {1: 10, 3: 12, end: 12}), 1, blend_type=blend)
    assert travel(bake_exactly(tmp_path, ["motion-left-out"] if end > 3 else [])) == {"Walk": [10, 12, 14]}


@pytest.mark.parametrize(("start", "end"), [(-5, -1), (-2.5, 1.25), (0.3, 0.8), (1, 7.6), (100_000, 100_003)])
@pytest.mark.parametrize(("fps", "base"), [(24, 1), (30, 1.001)])
def test_a_clip_keeps_its_ends_and_its_duration(tmp_path, rig, start, end, fps, base):
    scenes.assign(bpy.context.scene.render, fps=fps, fps_base=base)
    slide(rig, "Slide", {start: 0, end: 1})
    playback = bake_exactly(tmp_path)
    (clip,), moved = playback.clips, travel(playback)["Slide"]
    assert (moved[0], moved[-1]) == (0, 1)
    assert clip.duration == pytest.approx((end - start) * base / fps)
    assert clip.rate == pytest.approx((len(moved) - 1) / clip.duration)


@pytest.mark.parametrize("in_strip", [False, True])
def test_time_stretching_keeps_the_whole_clip(tmp_path, rig, in_strip):
    played = slide(rig, "Slide", {1: 0, 3: 2})
    if in_strip:
        scenes.strip(scenes.track(rig), played, 1)
    bpy.context.scene.render.frame_map_new = 200
    assert travel(bake_exactly(tmp_path)) == {"Slide": [0, 0.5, 1, 1.5, 2]}


def test_a_single_frame_pose(tmp_path, rig):
    slide(rig, "Pose", {4: 2})
    playback = bake_exactly(tmp_path, ["no-motion"])
    assert (travel(playback), playback.clips[0].duration) == ({"Pose": [2]}, 0)


@pytest.mark.parametrize(
    ("last", "settings", "loop", "expected"),
    [
        (0, {}, True, [0, 1, 2, 1]),
        (1, {}, False, [0, 1, 2, 1.5, 1]),
        (0, {"frame_loop": "ONCE"}, False, [0, 1, 2, 1, 0]),
        (0, {"frame_trim_loops": False}, True, [0, 1, 2, 1, 0]),
        (1, {"frame_loop": "LOOP"}, True, [0, 1, 2, 1.5, 1]),
    ],
)
def test_loops(tmp_path, rig, last, settings, loop, expected):
    slide(rig, "Sway", {1: 0, 3: 2, 5: last})
    playback = bake_exactly(tmp_path, settings=settings)
    assert (playback.clips[0].loop, travel(playback)["Sway"]) == (loop, expected)
    if not settings:
        assert playback.clips[0].duration == pytest.approx(4 / 24)


def test_names_are_plain_and_unique(tmp_path, rig):
    for name in ("Armature|Run|BaseLayer", "Rig|Run", "run", "Rig|Rig|Jump|Base Layer", "Rig|mixamo.com|Layer0", "A|B"):
        slide(rig, name, {1: 0, 2: 1})
    report = bonebake.bake(output=tmp_path)
    assert sorted(clip.name for clip in assert_exact(report).clips) == ["A|B", "Jump", "Rig", "Run", "Run_2", "run_3"]


def test_a_still_scene_is_refused(tmp_path, rig):
    scenes.action(scenes.link("Lamp"), "Swing", {"location": {1: (0, 0, 0), 9: (1, 0, 0)}})
    with pytest.raises(bonebake.BakeError, match="'Rig' has no animation"):
        bonebake.bake(output=tmp_path)


def test_a_range_names_the_strips_inside_it(tmp_path, rig):
    track = scenes.track(rig)
    scenes.strip(track, slide(rig, "Walk", {1: 0, 3: 2}), 1)
    scenes.strip(track, slide(rig, "Run", {1: 5, 3: 7}), 5)
    bpy.context.scene.frame_end = 6
    report = bonebake.bake(output=tmp_path, settings={"frame_range_mode": "SCENE"})
    assert travel(assert_exact(report)) == {"Walk": [0, 1, 2], "Run": [5, 6], "Scene": [0, 1, 2, 2, 5, 6]}
    assert not codes(report)
