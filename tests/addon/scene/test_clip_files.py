"""A character with clips in other files."""

import json
import math
import re
import struct

import bpy
import numpy as np
import pytest
from mathutils import Matrix, Vector

import bonebake
from bonebake._pipeline.verify import verify
from bonebake._scene.blender.files import enable, quiet
from support import scenes
from support.outcomes import codes
from support.playback import Geometry, Playback
from support.scenes import bone_path, turn
from support.snapshot import snapshot
from support.viewer import apart

# A head, a tail and a parent.
BONES = {
    "Hips": ((0, 0, 1), (0, 0, 1.2), None),
    "Spine": ((0, 0, 1.2), (0, 0.02, 1.5), "Hips"),
    "Head": ((0, 0.02, 1.5), (0, 0, 1.8), "Spine"),
    **{
        f"{side}{name}": (
            (x * head[0], *head[1:]),
            (x * tail[0], *tail[1:]),
            parent if parent in ("Hips", "Spine") else f"{side}{parent}",
        )
        for side, x in (("Left", 1), ("Right", -1))
        for name, head, tail, parent in (
            ("Arm", (0.2, 0, 1.45), (0.5, 0.02, 1.45), "Spine"),
            ("ForeArm", (0.5, 0.02, 1.45), (0.8, 0, 1.45), "Arm"),
            ("Hand", (0.8, 0, 1.45), (0.9, 0, 1.45), "ForeArm"),
            ("UpLeg", (0.1, 0, 0.95), (0.1, -0.03, 0.5), "Hips"),
            ("Leg", (0.1, -0.03, 0.5), (0.1, 0, 0.1), "UpLeg"),
            ("Foot", (0.1, 0, 0.1), (0.1, -0.2, 0), "Leg"),
        )
    },
}
FRAMES = range(1, 14)


def start():
    bpy.ops.wm.read_homefile(use_empty=True, use_factory_startup=True)


def figure(spelled=str, size=1, has_skin=True):
    """A box on each bone."""
    bones = {
        spelled(name): (np.multiply(head, size), np.multiply(tail, size), parent and spelled(parent))
        for name, (head, tail, parent) in BONES.items()
    }
    rig = scenes.armature(bones)
    if has_skin:
        corners = [
            np.add(end, np.multiply(way, size))
            for head, tail, _ in bones.values()
            for end, way in ((head, (0.03, 0, 0)), (head, (0, 0.03, 0.03)), (tail, (0, -0.03, 0.02)))
        ]
        body = scenes.mesh("Body", corners, [(at, at + 1, at + 2) for at in range(0, len(corners), 3)], parent=rig)
        for at, name in enumerate(bones):
            scenes.paint(body, name, dict.fromkeys(range(3 * at, 3 * at + 3), 1))
        scenes.modifier(body, "ARMATURE", object=rig)
    return rig


def walk(rig, name="Walk", size=1):
    keys = {
        bone_path(bone.name): {1: turn(0.1 * at % 0.4, 0.2), 13: turn(-0.5, 0.07 * at, 0.3)}
        for at, bone in enumerate(rig.pose.bones)
    }
    keys[bone_path(rig.pose.bones[0].name, "location")] = {1: (0, 0, 0), 13: (0.2 * size, -0.1 * size, size)}
    return scenes.action(rig, name, keys)


def shown():
    poses = []
    for frame in FRAMES:
        bpy.context.scene.frame_set(frame)
        poses.append(Geometry(bpy.data.objects["Body"].evaluated_get(bpy.context.evaluated_depsgraph_get())).positions)
    return poses


def lower_the_arms(rig):
    """Gives the rig another rest pose, and keys under which it moves as before."""
    poses = []
    for frame in FRAMES:
        bpy.context.scene.frame_set(frame)
        poses.append({bone.name: bone.matrix.copy() for bone in rig.pose.bones})
    scenes.set_mode(rig, "EDIT")
    for arm in (bone for bone in rig.data.edit_bones if bone.name.lower().endswith(("leftarm", "rightarm"))):
        lowered = (
            Matrix.Translation(arm.head)
            @ Matrix.Rotation(math.copysign(0.8, arm.head.x), 4, "Y")
            @ Matrix.Translation(-arm.head)
        )
        for bone in (arm, *arm.children_recursive):
            bone.matrix = lowered @ bone.matrix
    scenes.set_mode(rig, "OBJECT")
    name, keys = rig.animation_data.action.name, {}
    bpy.data.actions.remove(rig.animation_data.action)
    for frame, pose in zip(FRAMES, poses, strict=True):
        for bone in rig.data.bones:
            above = (
                {"parent_matrix": pose[bone.parent.name], "parent_matrix_local": bone.parent.matrix_local}
                if bone.parent
                else {}
            )
            place, rotation, _ = bone.convert_local_to_pose(
                pose[bone.name], bone.matrix_local, invert=True, **above
            ).decompose()
            keys.setdefault(bone_path(bone.name), {})[frame] = rotation[:]
            keys.setdefault(bone_path(bone.name, "location"), {})[frame] = place[:]
    scenes.action(rig, name, keys)


def export(path, **options):
    scenes.assign(bpy.context.scene, frame_start=1, frame_end=13)
    path.parent.mkdir(exist_ok=True)
    with quiet():
        if path.suffix == ".blend":
            scenes.save(path)
        elif path.suffix == ".fbx":
            enable("io_scene_fbx")
            takes = {
                "bake_anim_use_all_actions": False,
                "bake_anim_use_nla_strips": False,
                "bake_anim_simplify_factor": 0,
            }
            bpy.ops.export_scene.fbx(filepath=str(path), add_leaf_bones=False, **takes | options)
        elif path.suffix == ".bvh":
            enable("io_anim_bvh")
            bpy.context.view_layer.objects.active = bpy.data.objects["Rig"]
            bpy.ops.export_anim.bvh(filepath=str(path), frame_start=1, frame_end=13, root_transform_only=True)
        else:
            enable("io_scene_gltf2")
            bpy.ops.export_scene.gltf(filepath=str(path), export_anim_slide_to_zero=True)
    start()
    return path


def clip_file(path, spelled=str, size=1, has_other_rest=False, **options):
    rig = figure(spelled, size, has_skin=False)
    walk(rig, "mixamo.com", size)
    if has_other_rest:
        lower_the_arms(rig)
    return export(path, **options)


@pytest.fixture
def truth():
    """The character under keys of its own."""
    walk(figure())
    poses = shown()
    start()
    return poses


def miss(report, truth, clip=0):
    playback = Playback(report.xml)
    assert report.clips[clip].duration == pytest.approx(0.5, abs=1e-3)
    size = np.linalg.norm(np.ptp(truth[0], axis=0))
    first = report.clips[clip].first_slot
    return max(apart(playback.positions(first + at), pose) for at, pose in enumerate(truth)) / size


ONCE = {"settings": {"frame_loop": "ONCE"}}
CLIPS = {
    "the same skeleton": ("Walk.glb", {}),
    "another prefix, unit, axis and rest pose": (
        "Hero@Walk.fbx",
        {
            "spelled": lambda name: f"mixamorig7:{name.lower()}",
            "size": 100,
            "has_other_rest": True,
            "axis_up": "Z",
            "axis_forward": "Y",
        },
    ),
    "a word before each name": ("Walk.fbx", {"spelled": lambda name: f"Hero_{name}", "size": 0.5}),
    "a BVH": ("Walk.bvh", {"size": 40}),
}


@pytest.mark.parametrize("name", CLIPS)
@pytest.mark.parametrize("character", ["hero.fbx", "hero.glb", "hero.blend"])
def test_a_clip_plays_as_in_its_own_file(tmp_path, truth, character, name):
    clip = clip_file(tmp_path / "clips" / CLIPS[name][0], **CLIPS[name][1])
    figure(lambda name: f"mixamorig:{name}")
    source = export(tmp_path / character)
    report = bonebake.bake(source, tmp_path / "out", animations=[clip.parent], **ONCE)
    assert [each.name for each in report.clips] == ["Walk"] and set(codes(report)) <= {"between-frames"}
    assert miss(report, truth) < 1e-3
    assert verify(report.xml, source, False).holds


def added_in_the_panel(clip):
    bonebake.register()
    try:
        assert bpy.ops.bonebake.add_clips(directory=str(clip.parent), files=[{"name": clip.name}]) == {"FINISHED"}
    finally:
        bonebake.unregister()
    return bpy.data.actions[clip.stem]


def play(rig, action):
    rig.animation_data_create().action = action
    if scenes.HAS_SLOTS:
        rig.animation_data.action_slot = action.slots[0]


def test_limbs_keep_the_characters_lengths(tmp_path):
    clip = clip_file(tmp_path / "Walk.fbx")
    rig = figure()
    scenes.set_mode(rig, "EDIT")
    rig.data.edit_bones["LeftHand"].head.x += 0.3
    rig.data.edit_bones["LeftHand"].tail.x += 0.3
    scenes.set_mode(rig, "OBJECT")
    action = added_in_the_panel(clip)
    assert action.use_fake_user
    play(rig, action)
    bpy.context.scene.frame_set(9)
    hand, arm = rig.pose.bones["LeftHand"], rig.pose.bones["LeftForeArm"]
    assert (hand.head - arm.head).length == pytest.approx(math.hypot(0.6, 0.02), abs=1e-4)
    assert (hand.head - hand.bone.head_local).length > 0.2


@pytest.mark.parametrize("rests_on_the_floor", [True, False])
def test_long_feet_in_the_clip_do_not_lower_the_hips(tmp_path, truth, rests_on_the_floor):
    def with_toes(rig, length):
        scenes.set_mode(rig, "EDIT")
        for foot in [bone for bone in rig.data.edit_bones if bone.name.endswith("Foot")]:
            toe = scenes.assign(rig.data.edit_bones.new(f"{foot.name}Toe"), parent=foot)
            toe.head, toe.tail = (np.add(foot.head, (0, -reach, -0.001)) for reach in (length, length + 0.1))
        scenes.set_mode(rig, "OBJECT")

    action = walk(rig := figure(has_skin=False))
    with_toes(rig, 0.5)
    if not rests_on_the_floor:  # as in a BVH, whose hips rest at the origin
        rig.data.transform(Matrix.Translation((0, 0, -1)))
        for key in scenes.curves_of(action).find(bone_path("Hips", "location"), index=1).keyframe_points:
            key.co_ui.y += 1
    clip = export(tmp_path / "Walk.glb")
    with_toes(figure(), 0.1)
    assert miss(bonebake.bake(output=tmp_path, animations=[clip], **ONCE), truth) < 5e-3


def test_high_heels_in_the_clip_do_not_lift_the_hips(tmp_path, truth):
    walk(rig := figure(has_skin=False))
    scenes.set_mode(rig, "EDIT")
    for side in ("Left", "Right"):
        rig.data.edit_bones[f"{side}Foot"].translate(Vector((0, 0, 0.1)))
    scenes.set_mode(rig, "OBJECT")
    clip = export(tmp_path / "Walk.glb")
    figure()
    assert miss(bonebake.bake(output=tmp_path, animations=[clip], **ONCE), truth) < 1e-3


def vrm(path, version, head_leans=0):
    """Its bones have names and axes of their own, and in version 0 it faces the other way."""
    rig = figure(lambda name: f"J_{name[::-1]}")
    scenes.set_mode(rig, "EDIT")
    for at, bone in enumerate(rig.data.edit_bones):
        bone.roll += at
    rig.data.edit_bones["J_daeH"].head.y += head_leans
    scenes.set_mode(rig, "OBJECT")
    if version == 0:
        for obj in bpy.data.objects:
            obj.data.transform(Matrix.Rotation(math.pi, 4, "Z"))
    data = export(path.with_suffix(".glb")).read_bytes()
    end = 20 + int.from_bytes(data[12:16], "little")
    document = json.loads(data[20:end])
    renamed = {"ForeArm": "LowerArm", "Arm": "UpperArm", "UpLeg": "UpperLeg", "Leg": "LowerLeg"}
    nodes = [node["name"] for node in document["nodes"]]
    bones = {}
    for name in BONES:
        role = re.sub(r"(Left|Right)(.*)", lambda found: found[1] + renamed.get(found[2], found[2]), name)
        bones[role[0].lower() + role[1:]] = {"node": nodes.index(f"J_{name[::-1]}")}
    listed = [{"bone": role, **bone} for role, bone in bones.items()]
    humanoid = {"humanoid": {"humanBones": bones if version else listed}}
    text = json.dumps(document | {"extensions": {"VRMC_vrm" if version else "VRM": humanoid}}).encode()
    text += b" " * (-len(text) % 4)
    sizes = struct.pack("<II", 20 + len(text) + len(data) - end, len(text))
    path.write_bytes(data[:8] + sizes + b"JSON" + text + data[end:])
    return path


@pytest.mark.parametrize("version", [0, 1])
def test_a_vrm_plays_a_stock_clip_by_its_humanoid_bones(tmp_path, truth, version):
    clip = clip_file(tmp_path / "Walk.glb", lambda name: f"mixamorig:{name}")
    source = vrm(tmp_path / "hero.vrm", version)
    report = bonebake.bake(source, tmp_path / "out", animations=[clip], **ONCE)
    assert set(codes(report)) <= {"between-frames"} and miss(report, truth) < 1e-3
    assert verify(report.xml, source, False).holds


def test_a_vrms_head_does_not_take_the_lean_of_the_clips_neck(tmp_path, truth):
    clip = clip_file(tmp_path / "Walk.glb")
    playback = Playback(bonebake.bake(vrm(tmp_path / "hero.vrm", 1, -0.1), tmp_path, animations=[clip], **ONCE).xml)
    head = playback.positions(playback.clips[0].slots[0])[playback.indices[:, 0] == playback.bones.index("J_daeH")]
    assert apart(head - head.mean(axis=0), truth[0][6:9] - truth[0][6:9].mean(axis=0)) < 1e-3


def test_a_clip_of_another_rig_that_has_no_rest_pose_says_so(tmp_path, truth):
    clip = clip_file(tmp_path / "Walk.fbx")  # Blender stores the current frame
    report = bonebake.bake(vrm(tmp_path / "hero.vrm", 1), tmp_path, animations=[clip], **ONCE)
    assert "posed-rest" in codes(report) and miss(report, truth) > 0.01


def with_keys_between_frames(path, twitch=0):
    """As Mixamo writes them, at tenths of a frame. Gives the file, and the pose at frame 5.3."""
    rig = figure()
    keys = {1: turn(), 5: turn(0.2), 5.3: turn(0.22 + twitch), 6: turn(0.26), 13: turn(0.5)}
    scenes.action(rig, "Nod", {bone_path("Spine"): keys})
    bpy.context.scene.frame_set(5, subframe=0.3)
    pose = Geometry(bpy.data.objects["Body"].evaluated_get(bpy.context.evaluated_depsgraph_get())).positions
    return export(path, bake_anim_step=0.1), pose


def test_keys_between_frames_that_only_shape_a_curve_take_no_samples(tmp_path):
    clip, _ = with_keys_between_frames(tmp_path / "Nod.fbx")
    figure()
    report = bonebake.bake(export(tmp_path / "hero.glb"), tmp_path, animations=[clip], **ONCE)
    assert report.clips[0].samples == len(FRAMES) and not codes(report)


@pytest.mark.parametrize("has_engine_files", [True, False])
def test_a_pose_between_frames_takes_more_samples_and_counts_in_the_error_there(tmp_path, has_engine_files):
    clip, pose = with_keys_between_frames(tmp_path / "Nod.fbx", twitch=0.4)
    report = bonebake.bake(clip, tmp_path, settings={"frame_loop": "ONCE", "export_engine_files": has_engine_files})
    assert report.clips[0].samples == 8 * 12 + 1
    playback = Playback(report.xml)
    before, after = (playback.positions(report.clips[0].first_slot + at) for at in (34, 35))
    gap = apart(before + (after - before) * 0.4, pose) / playback.diagonal
    assert report.between_frames.max_relative == pytest.approx(gap, rel=0.1)
    assert verify(report.xml, clip, False).holds


def test_an_added_action_has_the_keys_between_frames(tmp_path):
    clip, pose = with_keys_between_frames(tmp_path / "Nod.fbx", twitch=0.4)
    rig = figure()
    play(rig, added_in_the_panel(clip))
    bpy.context.scene.frame_set(5, subframe=0.3)
    body = bpy.data.objects["Body"].evaluated_get(bpy.context.evaluated_depsgraph_get())
    assert apart(Geometry(body).positions, pose) < 1e-4


@pytest.mark.parametrize("suffix", [".fbx", ".bvh"])
def test_the_open_scene_is_left_as_it_was(tmp_path, truth, suffix):
    clip = clip_file(tmp_path / f"Run{suffix}")
    rig = figure()
    rig.pose.bones["Spine"].rotation_mode, rig.pose.bones["Head"].rotation_mode = "ZXY", "AXIS_ANGLE"
    scenes.action(rig, "TPose", {bone_path("Hips"): {1: turn(), 2: turn()}})
    scenes.set_mode(rig, "POSE")
    before = snapshot(), [len(kind) for kind in (bpy.data.actions, bpy.data.scenes, bpy.data.armatures)]
    report = bonebake.bake(output=tmp_path / "out", animations=clip, **ONCE)
    assert (snapshot(), [len(kind) for kind in (bpy.data.actions, bpy.data.scenes, bpy.data.armatures)]) == before
    assert [each.name for each in report.clips] == ["Run"] and [each.name for each in report.left_out] == ["TPose"]
    assert miss(report, truth) < 1e-3


def test_bones_that_do_not_match_are_listed(tmp_path):
    clip = clip_file(tmp_path / "Walk.fbx", lambda name: name.replace("LeftHand", "Claw"))
    figure()
    (warning,) = (
        each for each in bonebake.bake(output=tmp_path, animations=[clip]).warnings if each.code == "unmatched-bones"
    )
    assert "'LeftHand' of the character" in warning.message and "'Claw' of the clips" in warning.message


def test_bad_clip_files_are_refused_with_a_cure(tmp_path, command):
    other = clip_file(tmp_path / "Trot.fbx", lambda name: name[::-1])
    figure()
    source = export(tmp_path / "hero.glb")
    for name in ("junk.fbx", "junk.bvh", "notes.txt"):
        (tmp_path / name).write_text("junk")
    (tmp_path / "empty").mkdir()
    for given, words in {
        other: "another skeleton: it has 'spiH'",
        tmp_path / "junk.fbx": "Cannot read the clips of 'junk.fbx'",
        tmp_path / "junk.bvh": "Cannot read the clips of 'junk.bvh'",
        tmp_path / "notes.txt": "Use one of: .fbx",
        tmp_path / "empty": "There are no clips in",
        tmp_path / "gone.fbx": "There is no file",
    }.items():
        status, _, errors = command("bake", source, "-o", tmp_path / "out", "--animations", given)
        assert status == 1 and words in errors and len(errors.splitlines()) == 1
    assert not (tmp_path / "out").exists()


@pytest.mark.parametrize("suffix", [".fbx", ".glb", ".bvh"])
def test_a_clip_by_itself_is_told_the_flag(tmp_path, suffix):
    with pytest.raises(bonebake.BakeError, match=r"only a clip.*--animations"):
        bonebake.bake(clip_file(tmp_path / f"Walk{suffix}"), tmp_path)


@pytest.mark.slow
def test_a_batch_bakes_again_when_a_clip_changes(tmp_path, command):
    folder = tmp_path / "cast"
    figure()
    export(folder / "hero.glb")
    clip_file(folder / "clips" / "Walk.fbx")

    def statuses():
        _, out, _ = command("bake", folder, "-o", tmp_path / "out", "--animations", folder / "clips", "--json")
        return [(line["status"], len(line["clips"])) for line in map(json.loads, out.splitlines())]

    assert statuses() == [("baked", 1)] and statuses() == [("skipped", 1)]
    clip_file(folder / "clips" / "Walk.fbx", size=2)
    assert statuses() == [("baked", 1)]
    clip_file(folder / "clips" / "Run.fbx")
    assert statuses() == [("baked", 2)]
