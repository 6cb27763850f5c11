"""Sockets, root motion and events, as the XML and the socket file give them."""

from xml.etree import ElementTree

import bpy
import numpy as np
import pytest
from mathutils import Matrix, Quaternion, Vector

import bonebake
from bonebake._pipeline.verify import verify
from support import scenes
from support.playback import Playback, blender_poses


def numbers(text, width):
    return np.array(text.split(), float).reshape(-1, width)


def frame_of(position, rotation, scale=(1, 1, 1)):
    return np.array(Matrix.LocRotScale(Vector(position), Quaternion(np.roll(rotation, 1)), Vector(scale)))


def socket_table(playback):
    sockets = playback.xml.find("Sockets")
    names = [socket.get("name") for socket in sockets]
    return names, np.fromfile(playback.folder / sockets.get("path"), "<f4").reshape(-1, len(names), 10)


@pytest.mark.parametrize("preset", ["unreal", "unity"])
def test_a_socket_is_where_blender_has_the_bone(tmp_path, preset):
    rig, _ = scenes.character(extra={"Grip": ((0.3, 0, 2.5), (0.5, 0.4, 2.7), "Bone2")})
    rig.data.bones["Grip"].use_deform = False
    scenes.assign(rig, scale=(0.01,) * 3, rotation_euler=(1.2, 0, 0.4), location=(0.02, 0, 0))
    playback = Playback(bonebake.bake(output=tmp_path, preset=preset).xml)
    names, table = socket_table(playback)
    assert names == ["Bone0", "Bone1", "Bone2", "Grip"] and playback.bones == names[:3]
    to_engine = np.eye(4)
    to_engine[:3, :3] = playback.to_engine
    for slot, _ in blender_poses(playback):
        for name, row in zip(names, table[slot], strict=True):
            unscaled = np.array(rig.matrix_world @ rig.pose.bones[name].matrix @ Matrix.Scale(100, 4))
            expected = to_engine @ unscaled @ np.linalg.inv(to_engine)
            assert frame_of(row[:3], row[3:7], row[7:]) == pytest.approx(expected, abs=2e-5)
    for bone, row in zip(playback.xml.find("Armature"), table[0], strict=False):
        at_rest = frame_of(numbers(bone.get("head"), 3)[0], numbers(bone.get("rotation"), 4)[0])
        assert at_rest == pytest.approx(frame_of(row[:3], row[3:7]), abs=2e-5)


def test_sockets_are_chosen_by_name(knight, tmp_path):
    report = bonebake.bake(output=tmp_path, settings={"socket_bones": "forearm.*, Head"})
    names, _ = socket_table(playback := Playback(report.xml))
    chosen = [knight.data.bones[name] for name in ("Forearm.L", "Forearm.R", "Head")]
    assert set(names[:3]) == {bone.name for bone in chosen}
    assert sorted(names[3:]) == sorted({up.name for bone in chosen for up in bone.parent_recursive if up.use_deform})
    assert names[int(playback.xml.find("Sockets").get("anchor"))] == "Hips"
    none = bonebake.bake(output=tmp_path / "none", settings={"socket_bones": ""})
    assert ElementTree.parse(none.xml).find("Sockets") is None and not list(none.xml.parent.glob("*.bytes"))
    with pytest.raises(bonebake.BakeError, match="No bone matches the socket 'Tail'"):
        bonebake.bake(output=tmp_path, settings={"socket_bones": "Tail"})


@pytest.mark.parametrize("hung", [False, True])
def test_a_sockets_parents_are_those_that_the_shader_walks(tmp_path, hung):
    extra = {name: ((0, 0, 3), (0, 1, 3), up) for name, up in (("Wrist", "Bone2"), ("Hand", "Wrist"), ("Grip", "Hand"))}
    rig, _ = scenes.character(extra=extra)
    rig.data.bones["Wrist"].use_deform = rig.data.bones["Grip"].use_deform = False
    if hung:  # Wrist gets a column, but after Hand's, so the shader still passes over it
        scenes.hang(scenes.box(), rig, "Wrist")
    playback = Playback(bonebake.bake(output=tmp_path, settings={"socket_bones": "Grip"}).xml)
    names, _ = socket_table(playback)
    parents = {each.get("name"): [*names, ""][int(each.get("parent"))] for each in playback.xml.find("Sockets")}
    assert parents.pop("Grip") == "Hand" and ("Wrist" in playback.bones) == hung
    assert parents == {"Hand": "Bone2", "Bone2": "Bone1", "Bone1": "Bone0", "Bone0": ""}
    assert parents.items() <= {(bone.get("name"), bone.get("parent")) for bone in playback.xml.find("Armature")}


def walker(carrier):
    """A cycle that travels 2 along X and sways in Y, with the travel on the hips, a root bone or the armature."""
    rig = scenes.armature(
        {"Root": ((0, 0, -1), (0, 0, 0), None)}
        | {f"Bone{at}": ((0, 0, at), (0, 0, at + 1), f"Bone{at - 1}" if at else "Root") for at in range(3)}
    )
    scenes.skin(scenes.tube(), rig)
    hips, root = (rig.data.bones[name].matrix_local.to_3x3().inverted() for name in ("Bone0", "Root"))
    way = {1: Vector((0, 0, 0)), 3: Vector((0.4, 0, 0)), 5: Vector((2, 0, 0))}
    sway = {1: Vector((0, 0, 0)), 3: Vector((0, 0.2, 0.1)), 5: Vector((0, 0, 0))}
    keys = {
        scenes.bone_path("Bone0", "location"): {f: tuple(hips @ (sway[f] + way[f] * (carrier == "hips"))) for f in way},
        scenes.bone_path("Root", "location"): {f: tuple(root @ (way[f] * (carrier == "root"))) for f in way},
        "location": {f: tuple(way[f] * (carrier == "armature")) for f in way},
    }
    scenes.action(rig, "Walk", keys)


@pytest.mark.parametrize(
    ("carrier", "bone", "midway"),
    [
        ("root", "", (40, 0, 0)),
        ("armature", "", (40, 0, 0)),
        ("hips", "", (100, 0, 0)),
        ("hips", "Bone0", (40, -20, 0)),
    ],
)
def test_root_motion_is_taken_out_and_kept_as_a_curve(tmp_path, carrier, bone, midway):
    walker(carrier)
    assert not bonebake.bake(output=tmp_path).clips[0].loop
    report = bonebake.bake(output=tmp_path, settings={"root_motion": "EXTRACT", "root_motion_bone": bone})
    playback = Playback(report.xml)
    curve = numbers(playback.xml.find("Animations/Animation/RootMotion").get("points"), 3)
    assert report.clips[0].loop and not report.warnings
    assert curve[::2] == pytest.approx(np.array([(0, 0, 0), midway, (200, 0, 0)]), abs=1e-3)
    for (slot, (body,)), travel in zip(blender_poses(playback), curve, strict=False):
        assert playback.engine_positions(slot) + travel == pytest.approx(
            body.positions @ playback.to_engine.T, abs=1e-3
        )
    assert numbers(playback.xml.find("Mesh").get("bounds_max"), 3)[0, 0] < 60
    assert verify(report.xml, scenes.save(tmp_path / "walk.blend"), False).error.max_relative < 1e-5


def test_an_unknown_root_bone_is_refused(tmp_path):
    walker("root")
    with pytest.raises(bonebake.BakeError, match="has no bone 'Pelvis'"):
        bonebake.bake(output=tmp_path, settings={"root_motion": "REMOVE", "root_motion_bone": "Pelvis"})


def events(folder, **settings):
    clips = ElementTree.parse(bonebake.bake(output=folder, settings=settings).xml).iter("Animation")
    return {
        clip.get("name"): [(event.get("name"), round(float(event.get("time")) * 24, 3)) for event in clip.iter("Event")]
        for clip in clips
    }


def test_markers_become_events_of_their_own_clip(tmp_path):
    rig, _ = scenes.character()
    other = scenes.action(rig, "Other", scenes.bend(3, 9, -1), active=False)
    for name, frame in (('Step <"é">', 5), ("Too late", 20)):
        other.pose_markers.new(name).frame = frame
    bpy.context.scene.timeline_markers.new("Shout", frame=4)
    bpy.context.scene.timeline_markers.new("Cut", frame=2).camera = scenes.link(
        "Camera", bpy.data.cameras.new("Camera")
    )
    expected = {"Bend": [("Shout", 3)], "Other": [('Step <"é">', 2)]}
    assert events(tmp_path) == events(tmp_path, frame_range_custom_step=4) == expected


def test_events_follow_a_strips_timing(tmp_path):
    rig, _ = scenes.character(clip=None)
    track = scenes.track(rig)
    timings = {"Twice": (10, {"repeat": 2, "scale": 2}), "Back": (40, {"use_reverse": True})}
    for name, (start, timing) in timings.items():
        action = scenes.action(rig, name, scenes.bend(), active=False)
        action.pose_markers.new("Hit").frame = 2
        scenes.strip(track, action, start, **timing)
    bpy.context.scene.timeline_markers.new("Shout", frame=41)
    assert events(tmp_path) == {"Twice": [("Hit", 2), ("Hit", 12)], "Back": [("Shout", 1), ("Hit", 4)]}
