"""The layouts that save memory or fetches, read back by the tests' own decoder."""

import struct
from xml.etree import ElementTree

import bpy
import numpy as np
import pytest

import bonebake
from bonebake._pipeline.verify import verify
from bonebake._settings import presets
from support import scenes
from support.layouts import NAMED, bake_named
from support.playback import Playback, largest_error


def test_every_shipped_layout_is_among_the_named():
    engines = {"unreal", "unity", "godot", "three", "bat-baker"}
    assert set(presets.shipped()) - engines <= {preset for preset, _, _ in NAMED.values()}


@pytest.mark.parametrize("name", NAMED)
def test_it_decodes_to_the_source_and_verifies(knight, knight_file, tmp_path, name):
    report = bake_named(name, tmp_path, clips=["Run", "Strike"])
    error = largest_error(report.xml)
    assert error <= NAMED[name][2]
    assert report.error.max_relative * 1000 == pytest.approx(error, rel=0.1, abs=0.005)
    glb = bake_named(name, tmp_path / "glb", clips=["Run"], export_mesh_format="GLB")
    assert verify(glb.xml, knight_file, False).error.max_relative == pytest.approx(glb.error.max_relative, abs=1e-6)


@pytest.mark.parametrize(("scale", "textures"), [((1, 1, 1), 2), ((1.5, 1.5, 1.5), 2), ((1.5, 1, 0.5), 3)])
@pytest.mark.parametrize("form", ["QUATERNION", "MATRIX"])
def test_the_automatic_layout_is_the_least_that_is_exact(tmp_path, form, scale, textures):
    rig = scenes.character(clip=None).rig
    scenes.action(rig, "Grow", {**scenes.bend(), scenes.bone_path("Bone1", "scale"): {1: (1, 1, 1), 6: scale}})
    playback = Playback(bonebake.bake(output=tmp_path, settings={"animation_form": form}).xml)
    assert len(playback.xml.findall(".//Texture[@type='Animation']")) == (textures if form == "QUATERNION" else 3)
    assert not playback.offsets[0].any() and largest_error(playback) <= 0.01


def test_folded_translations_make_up_for_rounded_rotations(knight, tmp_path):
    position = {
        letter: {"channel_mode": "POSITION", "component": axis} for letter, axis in zip("RGB", "XYZ", strict=True)
    }
    packed = {"animation_textures": [{**position, "A": {"channel_mode": "ROTATION", "quat": "XYZW"}}]}
    folded, pivots = (
        bonebake.bake(output=tmp_path, settings=packed | {"animation_fold_pivots": fold}).error.rms
        for fold in (True, False)
    )
    assert folded < pivots


def test_streams_need_no_skinning_texture_and_keep_the_first_uv_map(tmp_path):
    body = scenes.character().body
    for name in ("Paint", "Light"):
        body.data.uv_layers.new(name=name)
    report = bonebake.bake(output=tmp_path, preset="vertex-streams")
    assert [texture.name for texture in report.textures] == ["Pos", "Rot"] and not report.warnings
    assert list(Playback(report.xml).mesh.uv_maps) == ["Paint", "Bonebake", "Bonebake2", "Light"]


def test_the_8_bit_preset_writes_only_rgb_pngs(knight, tmp_path):
    for texture in bonebake.bake(output=tmp_path, preset="8-bit").textures:
        width, height, bits, kind = struct.unpack_from(">IIBB", texture.path.read_bytes(), 16)
        assert max(width, height) <= 2048 and (bits, kind) == (8, 2)


def long_chain(bones, frames=6):
    rig = scenes.chain(bones)
    scenes.skin(scenes.tube(height=bones, rings=bones + 1), rig, bones)
    scenes.action(rig, "Bend", scenes.bend(1, frames))
    return rig


def test_18_bones_for_10_seconds_take_under_90_kb_in_half_floats(tmp_path):
    bpy.context.scene.render.fps = 30
    long_chain(18, 301)
    report = bonebake.bake(output=tmp_path, preset="no-pivot-fetch")
    assert report.clips[0].duration == 10 and sum(each.gpu_bytes for each in report.textures[1:]) < 90_000


def test_166_minutes_of_56_bones_are_planned_into_two_textures_of_4096():
    settings = bonebake._settings.schema.Settings()
    presets.apply_file(settings, presets.find("long-take"))
    _, *textures = bonebake._core.estimate_layouts(settings, 1000, 56, 166 * 60 * 30 + 2)[0].textures
    assert len(textures) == 2 and all(max(each.width, each.height) <= 4096 for each in textures)


@pytest.mark.parametrize(("preset", "limit"), [("sections", 256), ("mobile-sections", 75)])
def test_a_large_rig_gets_byte_indices_through_sections(tmp_path, preset, limit):
    long_chain(300)
    with pytest.raises(bonebake.BakeError, match="Set section_bones to 256"):
        bonebake.bake(output=tmp_path, preset=preset, settings={"section_bones": 0})
    report = bonebake.bake(output=tmp_path, preset=preset)
    palettes = [section.get("palette").split() for section in ElementTree.parse(report.xml).iter("Section")]
    assert len(palettes) == -(-300 // (limit - 3)) and max(map(len, palettes)) <= limit
    playback = Playback(report.xml)
    assert largest_error(playback) < 1
    bpy.ops.import_scene.fbx(filepath=str(report.mesh))
    mesh = bpy.context.selected_objects[0].data
    for face in mesh.polygons:
        used = playback.indices[face.vertices[:],][playback.weights[face.vertices[:],] > 0]
        assert np.isin(used, np.array(palettes[face.material_index], int)).all()


@pytest.mark.parametrize(
    ("settings", "phrase"),
    [
        ({"skinning_place": "UVS", "influences": 8}, "up to 4 influences"),
        ({"skinning_place": "UVS", "section_bones": 4}, "needs 4 UV sets"),
        ({"section_bones": 1}, "One face is moved by"),
        ({"animation_tex_filter": True}, "Set animation_form to MATRIX"),
        ({"animation_tex_single": True, "animation_form": "MATRIX", "animation_tex_max_width": 2}, "side by side"),
        ({"animation_textures.A.R.channel_mode": "SCALE", "animation_textures.A.R.low_byte": True}, "low byte"),
    ],
)
def test_what_cannot_work_is_refused(knight, tmp_path, settings, phrase):
    with pytest.raises(bonebake.BakeError, match=phrase):
        bonebake.bake(output=tmp_path, settings=settings)


def test_a_damaged_png_is_refused(knight_file, tmp_path):
    report = bonebake.bake(knight_file, tmp_path, preset="8-bit", clips=["Run"])
    report.textures[1].path.write_bytes(report.textures[1].path.read_bytes()[:200])
    with pytest.raises(bonebake.BakeError, match=r"T_Knight_Bones\.png.*damaged"):
        verify(report.xml, knight_file, False)
