"""Which actions are clips, and which objects are the character. What is neither, the report lists."""

import bpy
import numpy as np
import pytest

import bonebake
from bonebake import _core
from bonebake._output.stored import load
from bonebake._pipeline.verify import verify
from support import scenes
from support.outcomes import bake_exactly, codes
from support.playback import EXACT, Playback, largest_error
from support.snapshot import snapshot


def stash(owner, name, keys, track=None, **properties):
    played = scenes.action(owner, name, keys, active=False)
    scenes.strip(scenes.track(owner, track or name, **properties), played, 1)


def three_actions(rig):
    for name, end in (("Jump", 6), ("Run", 8), ("Walk", 10)):
        stash(rig, name, scenes.bend(end=end), mute=True)


def names(report):
    return [clip.name for clip in report.clips]


def frames(report):
    """By clip, its vertices by sample, in any mode."""
    bake = load(report.xml).bake
    player, to_world = _core.Player(bake), bake.layout.to_world[:3, :3]
    return {
        clip.name: np.array([player.positions(clip.first_slot + at) @ to_world for at in range(clip.samples)])
        for clip in report.clips
    }


@pytest.mark.parametrize("mute", [False, True])
def test_tracks_of_one_name_on_a_rig_and_a_prop_are_one_clip(tmp_path, mute):
    rig, _ = scenes.character(clip=None)
    magazine = scenes.box("Magazine", parent=rig)
    for name, slide in (("Idle", 0), ("Reload", 1)):
        stash(rig, name, scenes.bend(), mute=mute)
        stash(magazine, f"{name}Magazine", {"location": {1: (0, 0, 0), 6: (slide, 0, 0)}}, name, mute=mute)
    report = bonebake.bake(output=tmp_path)
    assert {name: np.ptp(each[:, -1, 0]) for name, each in frames(report).items()} == pytest.approx(
        {"Idle": 0, "Reload": 1}, abs=1e-5
    )
    assert not report.warnings and not report.left_out


@pytest.mark.parametrize("mute", [False, True])
def test_tracks_of_one_name_on_a_rig_and_its_shape_keys_are_one_clip(tmp_path, mute):
    rig, body = scenes.character(clip=None)
    body.shape_key_add(name="Basis")
    for vertex, (name, shape) in enumerate((("Greet", "Smile"), ("Attack", "Snarl"))):
        key = scenes.assign(body.shape_key_add(name=shape, from_mix=False), value=0)
        key.data[vertex].co.z -= 1
        stash(rig, name, {scenes.bone_path("Bone2"): {1: scenes.turn(), 6: scenes.turn(1)}}, mute=mute)
        stash(key.id_data, f"{name}Face", {f'key_blocks["{shape}"].value': {1: 0, 6: 1}}, name, mute=mute)
    moved = {
        name: np.ptp(each[:, :2, 2], axis=0)
        for name, each in frames(bonebake.bake(output=tmp_path, mode="vertex")).items()
    }
    assert moved == {"Attack": pytest.approx([0, 1], abs=1e-5), "Greet": pytest.approx([1, 0], abs=1e-5)}


def test_an_action_stashed_on_the_mesh_is_a_clip(tmp_path):
    _, body = scenes.character()
    stash(body, "Jump", scenes.bend(amount=-1), "[Action Stash]", mute=True)
    assert [clip.name for clip in bake_exactly(tmp_path).clips] == ["Bend", "Jump"]


def test_the_actions_of_a_control_rig_are_the_game_rigs_clips(tmp_path):
    rig, _ = scenes.character(clip=None)
    control = scenes.chain(name="Control")
    for bone in rig.pose.bones:
        scenes.constrain(bone, "COPY_TRANSFORMS", target=control, subtarget=bone.name)
    three_actions(control)
    source = scenes.save(tmp_path / "source.blend")
    report = bonebake.bake(output=tmp_path)
    assert {clip.name: clip.samples for clip in report.clips} == {"Jump": 6, "Run": 8, "Walk": 10}
    assert all(np.ptp(each, axis=0).max() > 1 for each in frames(report).values())
    assert verify(report.xml, source, False).holds


@pytest.mark.parametrize("mode", ["vertex", "rigid"])
@pytest.mark.parametrize("clips", [["Open"], ["Open", "Shut"]])
def test_the_stashed_actions_of_an_object_without_an_armature_are_clips(tmp_path, mode, clips):
    door = scenes.box("Door")
    for reach, name in enumerate(clips, 1):
        stash(door, name, {"location": {1: (0, 0, 0), 6: (reach, 0, 0)}}, mute=True)
    moved = {name: np.ptp(each[:, 0, 0]) for name, each in frames(bonebake.bake(output=tmp_path, mode=mode)).items()}
    assert moved == pytest.approx({name: reach for reach, name in enumerate(clips, 1)})


def test_a_cloth_elsewhere_does_not_take_the_clips_away(tmp_path):
    three_actions(scenes.character(clip=None).rig)
    scenes.modifier(scenes.tube("Flag"), "CLOTH")
    report = bonebake.bake(output=tmp_path, mode="vertex", objects=["Rig"])
    assert names(report) == ["Jump", "Run", "Walk"]
    assert report.left_out == (bonebake.LeftOut("object", "Flag", "not among the named objects"),)


def by_constraint(follower, rig, body):
    scenes.constrain(follower, "STRETCH_TO", target=rig, subtarget="Bone2")


def by_driver(follower, rig, body):
    target = scenes.drive(follower, "location", "var", 0).variables.new().targets[0]
    scenes.assign(target, id=rig, data_path=scenes.bone_path("Bone0", "location[0]"))


def by_hook(follower, rig, body):
    scenes.modifier(follower, "HOOK", object=rig, subtarget="Bone2").vertex_indices_set([0, 1])


def by_surface_deform(follower, rig, body):
    scenes.modifier(follower, "SURFACE_DEFORM", target=body)
    bpy.context.view_layer.objects.active = follower
    bpy.ops.object.surfacedeform_bind(modifier="Surface_Deform")


def by_second_armature(follower, rig, body):
    scenes.skin(follower, scenes.hang(scenes.chain(name="Eyes"), rig, "Bone2"))


@pytest.mark.parametrize("attach", [by_constraint, by_driver, by_hook, by_surface_deform, by_second_armature])
def test_whatever_follows_the_character_is_baked(tmp_path, attach):
    rig, body = scenes.character()
    attach(scenes.box("Follower", location=(0, 1, 1)), rig, body)
    report = bonebake.bake(output=tmp_path)
    assert report.objects == ("Body", "Follower")
    is_exact = largest_error(report.xml) <= EXACT
    assert is_exact or "Follower" in [each.object for each in report.warnings]
    assert is_exact or attach in (by_hook, by_surface_deform)


def test_an_instanced_collection_that_follows_is_named(tmp_path):
    rig, _ = scenes.character()
    kit = bpy.data.collections.new("Kit")
    kit.objects.link(bpy.data.objects.new("Sword", scenes.box().data))
    scenes.hang(scenes.link("Holder", instance_type="COLLECTION", instance_collection=kit), rig, "Bone2")
    report = bonebake.bake(output=tmp_path)
    assert [(each.code, each.object) for each in report.warnings] == [("instances", "Holder")]


def test_every_mesh_and_action_is_baked_or_listed(tmp_path, command):
    rig, _ = scenes.character()
    scenes.action(rig, "Spare", scenes.bend(), active=False)
    scenes.action(scenes.box("Door"), "Open", {"location": {1: (0, 0, 0), 6: (1, 0, 0)}})
    scenes.hang(scenes.box("Axe", hide_render=True), rig, "Bone2")
    source = scenes.save(tmp_path / "source.blend")
    report = bonebake.bake(output=tmp_path, clips=["Bend"])
    assert [(each.name, each.reason) for each in report.left_out] == [
        ("Axe", "hidden from render"),
        ("Door", "'Rig' does not move it"),
        ("Open", "it moves no baked object"),
        ("Spare", "not among the chosen clips"),
    ]
    assert [each.get("name") for each in Playback(report.xml).xml.iter("LeftOut")] == ["Axe", "Door", "Open", "Spare"]
    assert "Left out, 1 object ('Rig' does not move it): 'Door'" in command("bake", source, "-o", tmp_path)[1]


@pytest.mark.parametrize("mode", ["bone", "vertex", "rigid", "sequence"])
def test_keyed_visibility_is_that_of_a_render(tmp_path, mode):
    rig, _ = scenes.character()
    flash = scenes.box("Flash", parent=rig, location=(9, 0, 0))
    for frame, hidden in ((1, True), (3, False), (5, True)):
        scenes.assign(flash, hide_render=hidden).keyframe_insert("hide_render", frame=frame)
    report = bonebake.bake(output=tmp_path, mode=mode, settings={"frame_loop": "ONCE"})
    (played,) = frames(report).values()
    far = [each[each[:, 0] > 8] for each in played]
    assert [bool(len(each) and np.ptp(each, axis=0).max() > 1e-4) for each in far] == [0, 0, 1, 1, 0, 0]


def masked_in_the_viewport(body):
    scenes.modifier(body, "MASK", first=True, vertex_group="Bone0", show_render=False)


def finer_in_renders(body):
    scenes.modifier(body, "SUBSURF", first=True, levels=0, render_levels=1)


def only_in_renders(body):
    scenes.modifier(body, "SUBSURF", first=True, render_levels=1, show_viewport=False)


def simplified(body):
    scenes.modifier(body, "SUBSURF", first=True, levels=3, render_levels=3)
    scenes.assign(bpy.context.scene.render, use_simplify=True, simplify_subdivision=0, simplify_subdivision_render=1)


@pytest.mark.parametrize("mode", ["bone", "vertex"])
@pytest.mark.parametrize(
    ("change", "vertices"),
    [(masked_in_the_viewport, 42), (finer_in_renders, 158), (only_in_renders, 158), (simplified, 158)],
)
def test_modifiers_are_those_of_a_render(tmp_path, mode, change, vertices):
    change(scenes.character().body)
    before = snapshot()
    report = bonebake.bake(output=tmp_path, mode=mode)
    assert (report.vertices, codes(report)) == (vertices, [])
    assert snapshot() == before


def test_animated_uvs_are_named(tmp_path):
    _, body = scenes.character()
    scenes.modifier(body, "UV_WARP")
    scenes.action(body, "Look", {'modifiers["Uv_Warp"].offset': {1: (0, 0), 6: (0.5, 0)}})
    assert codes(bonebake.bake(output=tmp_path)) == ["animated-uvs"]
