"""Characters that arrive as FBX or glTF."""

import addon_utils
import bpy
import numpy as np
import pytest

import bonebake
from bonebake._pipeline.verify import verify
from support import scenes
from support.outcomes import assert_exact, codes
from support.playback import Playback


@pytest.fixture(autouse=True)
def exporters(empty_scene):
    for name in ("io_scene_fbx", "io_scene_gltf2"):
        addon_utils.enable(name, default_set=True)


@pytest.mark.parametrize("preset", ["unreal", "unity"])
def test_an_fbx_like_mixamos(tmp_path, preset):
    prefix = "mixamorig:Bone"
    rig = scenes.chain(name="Armature", prefix=prefix)
    scenes.skin(scenes.tube(), rig, prefix=prefix)
    scenes.assign(rig, scale=(0.01,) * 3, rotation_euler=(np.pi / 2, 0, 0))
    scenes.action(rig, "mixamo.com|Layer0", scenes.bend(prefix=prefix))
    bpy.context.scene.render.fps = 30
    bpy.ops.export_scene.fbx(filepath=str(tmp_path / "Samba Dancing.fbx"))
    (clip,) = assert_exact(bonebake.bake(tmp_path / "Samba Dancing.fbx", tmp_path, preset=preset)).clips
    assert (clip.name, clip.rate, clip.duration) == ("Samba Dancing", 30, pytest.approx(5 / 30))


@pytest.mark.parametrize("suffix", [".glb", ".gltf", ".fbx"])
def test_several_clips_survive_a_round_trip(tmp_path, suffix):
    rig, _ = scenes.character(clip=None)
    scenes.hang(scenes.box(), rig, "Bone2")
    lengths = {"Idle": 4, "Jump": 6, "Run": 9}
    for name, length in lengths.items():
        scenes.strip(scenes.track(rig, name), scenes.action(rig, name, scenes.bend(0, length, length / 9), False), 0)
    source = tmp_path / f"hero{suffix}"
    if suffix == ".fbx":
        bpy.ops.export_scene.fbx(filepath=str(source), bake_anim_use_nla_strips=False)
    else:
        bpy.ops.export_scene.gltf(filepath=str(source), export_format="GLB" if suffix == ".glb" else "GLTF_SEPARATE")
    report = bonebake.bake(source, tmp_path)
    assert {clip.name: clip.duration * 24 for clip in report.clips} == pytest.approx(lengths)
    assert assert_exact(report).objects == ["Body", "Prop"]
    assert verify(report.xml, source, False).holds


@pytest.mark.skipif(not scenes.HAS_SLOTS, reason="this Blender has no action slots")
def test_a_gltf_prop_moves_differently_in_each_clip(tmp_path):
    rig, _ = scenes.character(clip=None)
    prop = scenes.box(parent=rig)
    for name, reach in (("Drop", 2), ("Throw", 5)):
        played = scenes.action(rig, name, scenes.bend(0, 4), active=False)
        scenes.action(prop, played, {"location": {0: (0, 0, 0), 4: (reach, 0, 0)}}, active=False)
        for owner, slot in zip((rig, prop), played.slots, strict=True):
            scenes.strip(scenes.track(owner, name), played, 0, action_slot=slot)
    bpy.ops.export_scene.gltf(filepath=str(tmp_path / "hero.glb"))
    report = bonebake.bake(tmp_path / "hero.glb", tmp_path)
    playback = Playback(report.xml)
    moved = {
        clip.name: (playback.positions(clip.slots[-1]) - playback.mesh.positions)[-1, 0] for clip in playback.clips
    }
    assert (moved, codes(report)) == (pytest.approx({"Drop": 2, "Throw": 5}), [])
