"""Which objects are baked, and how props, weights and mesh data come through."""

import bpy
import numpy as np
import pytest

import bonebake
from support import scenes
from support.outcomes import bake_exactly
from support.playback import Geometry

SOCKET = {"Socket": ((0.5, 0, 2), (1, 0, 2), "Bone2")}


@pytest.mark.parametrize("empties", [0, 2])
@pytest.mark.parametrize("relative", [False, True])
def test_a_prop_on_a_bone_needs_no_extra_bone(tmp_path, empties, relative):
    rig, _ = scenes.character()
    rig.data.bones["Bone2"].use_relative_parent = relative
    top = scenes.box(location=(0.4, 0.1, 0), rotation_euler=(0.3, 0, 1))
    for _ in range(empties):
        top.parent = scenes.link("Holder", location=(0, 0.3, 0.1), scale=(1, 2, 1))
        top = top.parent
    scenes.hang(top, rig, "Bone2")
    playback = bake_exactly(tmp_path)
    assert (playback.objects, playback.bones) == (["Body", "Prop"], ["Bone0", "Bone1", "Bone2"])


def test_a_prop_on_a_bone_that_does_not_deform(tmp_path):
    rig, _ = scenes.character(clip=None, extra=SOCKET)
    rig.data.bones["Socket"].use_deform = False
    scenes.action(rig, "Aim", scenes.bend() | {scenes.bone_path("Socket"): {1: scenes.turn(), 6: scenes.turn(1)}})
    scenes.hang(scenes.box(), rig, "Socket")
    assert bake_exactly(tmp_path).bones[3:] == ["Socket"]


@pytest.mark.parametrize(
    "keys",
    [
        {"location": {1: (0, 0, 0), 6: (1, 0, 0.5)}, "rotation_euler": {1: (0, 0, 0), 6: (2, 0, 1)}},
        {"scale": {3: (0, 0, 0), 5: (1, 1, 1)}},
        {"scale": {1: (1, 1, 1), 4: (1, 0, 1)}},
        {"scale": {1: (0, 0, 0)}},
        {"scale": {1: (1, 1, 1), 6: (-1, 1, 1)}},
    ],
    ids=["moves", "pops in", "flattens", "never shows", "turns inside out"],
)
def test_a_prop_with_keys_of_its_own(tmp_path, keys):
    rig, _ = scenes.character()
    scenes.action(scenes.hang(scenes.box(), rig, "Bone1"), "Own", keys)
    playback = bake_exactly(tmp_path)
    assert ([clip.name for clip in playback.clips], playback.objects) == (["Bend"], ["Body", "Prop"])


@pytest.mark.parametrize("kind", ["CHILD_OF", "COPY_TRANSFORMS", "ARMATURE", "vertex", "text", "skinned too"])
def test_other_ways_to_carry_a_prop(tmp_path, kind):
    rig, body = scenes.character()
    if kind == "vertex":
        scenes.box(parent=body, parent_type="VERTEX", parent_vertices=(40, 0, 0))
    elif kind == "text":
        scenes.hang(scenes.link("Prop", bpy.data.curves.new("Text", "FONT")), rig, "Bone2").data.body = "T"
    elif kind == "skinned too":
        scenes.hang(scenes.skin(scenes.tube("Prop"), rig), rig, "Bone1")
    elif kind == "ARMATURE":
        scenes.assign(scenes.constrain(scenes.box(), kind).targets.new(), target=rig, subtarget="Bone2")
    else:
        scenes.constrain(scenes.box(), kind, target=rig, subtarget="Bone2")
    assert bake_exactly(tmp_path).objects == ["Body", "Prop"]


def test_a_prop_constrained_to_an_empty_on_a_bone(tmp_path):
    rig, _ = scenes.character()
    scenes.constrain(scenes.box(), "CHILD_OF", target=scenes.hang(scenes.link("Grip"), rig, "Bone2"))
    assert bake_exactly(tmp_path).objects == ["Body", "Prop"]


def test_helper_meshes_are_left_out(tmp_path):
    rig, _ = scenes.character()
    rig.pose.bones["Bone1"].custom_shape = scenes.box("Shape", parent=rig)
    scenes.box("Earlier", parent=rig)["bonebake_result"] = "Rig"
    scenes.box("Hidden", parent=rig, hide_render=True)
    scenes.box("Floor")
    helpers = scenes.assign(bpy.data.collections.new("Helpers"), hide_render=True)
    bpy.context.scene.collection.children.link(helpers)
    cage = scenes.box("Cage", parent=rig)
    bpy.context.scene.collection.objects.unlink(cage)
    helpers.objects.link(cage)
    assert bake_exactly(tmp_path).objects == ["Body"]


@pytest.mark.parametrize("rig_moves", [False, True])
@pytest.mark.parametrize("weight", [None, 0, 1e-5, 0.02, 1])
def test_weights_need_not_sum_to_one(tmp_path, weight, rig_moves):
    rig, body = scenes.character(clip=None)
    scenes.action(rig, "Bend", scenes.bend() | {"location": {1: (0, 0, 0), 6: (rig_moves, 0, 0)}})
    for group in body.vertex_groups:
        group.remove(range(20, 30))
        if weight is not None:
            group.add(range(20, 30), weight, "REPLACE")
    bake_exactly(tmp_path)


def test_groups_that_are_no_deform_bones_take_no_influence(tmp_path):
    rig, body = scenes.character(extra=SOCKET)
    rig.data.bones["Socket"].use_deform = False
    for name in ("Socket", "Pin", "Hair", "Wet"):
        scenes.paint(body, name, dict.fromkeys(range(42), 1))
    assert bake_exactly(tmp_path, influences=2).bones == ["Bone0", "Bone1", "Bone2"]


@pytest.mark.parametrize("inverted", [False, True])
@pytest.mark.parametrize("painted", [30, 0])
def test_the_modifiers_mask(tmp_path, inverted, painted):
    _, body = scenes.character()
    scenes.paint(body, "Mask", {vertex: vertex / 29 for vertex in range(painted)})
    scenes.assign(body.modifiers["Armature"], vertex_group="Mask", invert_vertex_group=inverted)
    bake_exactly(tmp_path)


def test_armature_parenting_without_a_modifier(tmp_path):
    _, body = scenes.character()
    body.modifiers.clear()
    body.parent_type = "ARMATURE"
    bake_exactly(tmp_path)


@pytest.mark.parametrize("count", range(9))
def test_existing_uv_maps_are_kept_around_set_one(tmp_path, count):
    _, body = scenes.character()
    for index in range(count):
        values = np.random.default_rng(index).random(2 * len(body.data.loops), np.float32)
        body.data.uv_layers.new(name=f"Map{index}").uv.foreach_set("vector", values)
    playback = bake_exactly(tmp_path, ["uv-map-dropped"] if count == 8 else [])
    assert list(playback.mesh.uv_maps)[1] == "Bonebake"
    for name, values in list(Geometry(body).uv_maps.items())[:7]:
        assert playback.mesh.uv_maps[name] == pytest.approx(values)


@pytest.mark.parametrize("mode", ["AUTO", "ROWS", "SQRT"])
@pytest.mark.parametrize("count", [63, 64, 65])
def test_vertex_counts_around_the_end_of_a_row(tmp_path, count, mode):
    rig, body = scenes.character()
    bpy.data.objects.remove(body)
    ribbon = [(at % 2, 0, at / 21) for at in range(count)]
    scenes.skin(scenes.mesh("Body", ribbon, [(at, at + 1, at + 2) for at in range(count - 2)]), rig)
    playback = bake_exactly(tmp_path, settings={"skinning_tex_max_width": 32, "skinning_tex_res_mode": mode})
    assert len(playback.drawn) == count


def test_loose_vertices_and_ngons(tmp_path):
    rig, _ = scenes.character()
    outline = [(9, 9, 9), (0, 0, 0), (2, 0, 0), (2, 0, 1), (1, 0, 1), (1, 0, 3), (0, 0, 3), (7, 7, 7)]
    scenes.skin(scenes.mesh("Cape", outline, [(1, 2, 3, 4, 5, 6)]), rig)
    playback = bake_exactly(tmp_path)
    assert (len(playback.mesh.positions), len(playback.drawn), playback.mesh.face_sizes[-1]) == (50, 48, 6)


def test_several_armatures(tmp_path):
    scenes.character()
    other, _ = scenes.character("Other", "Skin", "Sway")
    with pytest.raises(bonebake.BakeError, match="several armatures: 'Other', 'Rig'"):
        bonebake.bake(output=tmp_path)
    assert [clip.name for clip in bake_exactly(tmp_path, objects=["Rig"]).clips] == ["Bend"]
    assert bake_exactly(tmp_path, objects=["Skin"]).objects == ["Skin"]
    other.select_set(True)
    assert bake_exactly(tmp_path).objects == ["Skin"]


def test_the_only_animated_armature_is_meant(tmp_path):
    scenes.character("Other", "Skin", None)
    scenes.character()
    assert bake_exactly(tmp_path).objects == ["Body"]


def test_a_game_rig_that_follows_a_control_rig(tmp_path):
    rig, _ = scenes.character(clip=None)
    controls = scenes.chain(name="Controls")
    scenes.action(controls, "Bend", scenes.bend())
    for bone in rig.pose.bones:
        scenes.constrain(bone, "COPY_TRANSFORMS", target=controls, subtarget=bone.name)
    bpy.context.scene.frame_end = 6
    assert len(bake_exactly(tmp_path).clips[0].slots) == 6
