"""Every layout that the settings can describe, read back by a decoder that shares no code with the product."""

import xml.etree.ElementTree as ElementTree

import bpy
import numpy as np
import pytest

import bonebake
from bonebake._pipeline.verify import verify
from support import scenes
from support.layouts import random_settings
from support.playback import Playback, largest_error


def allowance(settings):
    """In permille: float32 rounding, and a bound for each lossy choice on a character of about its own reach."""
    channels = [
        channel
        for texture in settings["animation_textures"]
        for channel in texture.values()
        if isinstance(channel, dict)
    ]
    in_colors = [
        row for texture in settings["skinning_textures"] if texture["name"] == "Colors" for row in texture["rows"]
    ]
    return (
        0.01
        + 4.0 * (settings["animation_tex_precision"] == "HALF")  # a few values of 11 bits each
        + 0.5 * (settings["skinning_tex_precision"] == "HALF")
        + 4.0 * any(channel.get("quat") == "XYZW" for channel in channels)  # 0.25 degrees
        + 2.0 * any(channel.get("channel_mode") == "WEIGHT" for row in in_colors for channel in row.values())
    )


@pytest.mark.parametrize("seed", range(40))
def test_random_settings_decode_to_the_source(knight, tmp_path, seed):
    settings = random_settings(seed)
    report = bonebake.bake(output=tmp_path, clips=["Run", "Strike"], settings=settings)
    error = largest_error(report.xml)
    assert error <= allowance(settings)
    assert report.error.max_relative * 1000 == pytest.approx(error, rel=0.1, abs=0.01 if error < 0.01 else 0.15)
    assert error <= 0.01 or report.warnings


@pytest.mark.parametrize("seed", range(4))
def test_verify_reads_random_layouts(knight_file, tmp_path, seed):
    report = bonebake.bake(knight_file, tmp_path, clips=["Run"], settings=random_settings(seed))
    assert verify(report.xml, knight_file, False).error.max_relative == pytest.approx(
        report.error.max_relative, abs=1e-6
    )


@pytest.mark.parametrize(("components", "stretch"), [("X", (1.5, 1.5, 1.5)), ("XYZ", (1.5, 0.5, 2.0))])
@pytest.mark.parametrize("seed", [0, 2, 4, 6])
def test_scale_channels_hold_a_bones_own_scale(tmp_path, components, stretch, seed):
    rig = scenes.character(clip=None).rig
    scenes.action(rig, "Grow", {**scenes.bend(), scenes.bone_path("Bone2", "scale"): {1: (1, 1, 1), 6: stretch}})
    settings = random_settings(seed, scale=[components])
    assert largest_error(bonebake.bake(output=tmp_path, settings=settings).xml) <= allowance(settings)
    report = bonebake.bake(output=tmp_path, settings=random_settings(seed, scale=[""]))
    assert "bone-scale" in {warning.code for warning in report.warnings} and largest_error(report.xml) > 20


def test_one_index_and_no_weight_is_exact_for_a_rigid_rig(knight, tmp_path):
    only_index = [{"name": "Bone", "storage_mode": "VCOL", "rows": [{"R": {"channel_mode": "INDEX"}}]}]
    report = bonebake.bake(
        output=tmp_path, objects=["Sword"], clips=["Strike"], settings={"skinning_textures": only_index}
    )
    assert [texture.name for texture in report.textures] == ["Pos", "Rot"]
    assert largest_error(report.xml) <= 0.01


def test_a_custom_property_is_stored_for_each_frame(tmp_path):
    rig = scenes.character().rig
    for frame, value in ((1, 2.0), (6, 7.0)):
        rig.pose.bones["Bone1"]["glow"] = value
        rig.pose.bones["Bone1"].keyframe_insert('["glow"]', frame=frame)
    settings = random_settings(0) | {"frame_range_custom_step": 1, "animation_tex_precision": "FLOAT32"}
    playback = Playback(bonebake.bake(output=tmp_path, settings=settings).xml)
    (values,) = (values for (mode, _), values in playback.channels.items() if mode == "CUSTOM_PROP")
    first = int(playback.xml.find("Animations/Animation").get("start_frame"))
    assert values[[first, first + 5]] == pytest.approx(np.array([[0, 2, 0], [0, 7, 0]]), abs=1e-5)


@pytest.mark.parametrize("mode", ["START", "END", "CUSTOM"])
def test_a_posed_reference_warns_with_its_error(tmp_path, mode):
    rig = scenes.character(clip=None).rig
    scenes.action(rig, "Bend", {scenes.bone_path("Bone1"): {1: scenes.turn(x=0.5), 6: scenes.turn(x=1.4)}})
    report = bonebake.bake(
        output=tmp_path, settings={"frame_ref_mode": mode} | ({"frame_ref_custom": 3} if mode == "CUSTOM" else {})
    )
    (warning,) = report.warnings
    assert warning.code == "posed-reference" and f"{largest_error(report.xml):.1f}"[:-2] in warning.message
    frame = {"START": 1, "END": 6, "CUSTOM": 3}[mode]
    assert float(ElementTree.parse(report.xml).find("Frames").get("ref")) == frame
    bpy.context.scene.frame_set(frame)
    posed = bpy.data.objects["Body"].evaluated_get(bpy.context.evaluated_depsgraph_get()).data
    expected = np.array([vertex.co for vertex in posed.vertices])
    assert Playback(report.xml).mesh.positions == pytest.approx(expected, abs=1e-5)


def test_frames_too_many_to_stack_continue_sideways(knight, tmp_path):
    report = bonebake.bake(output=tmp_path, settings={"animation_tex_max_height": 64})
    assert report.textures[1].height <= 64 and [warning.code for warning in report.warnings] == ["continuous-packing"]
    assert largest_error(report.xml) <= 0.01


@pytest.mark.parametrize(
    ("settings", "phrase"),
    [
        ({"skinning_textures.A.rows.0.R.channel_mode": "WEIGHT"}, "no bone index"),
        (
            {"skinning_textures.A.rows.0.R.channel_mode": "INDEX", "skinning_textures.A.rows.0.R.index": 2},
            "Influence 1",
        ),
        ({"animation_textures.A.R.channel_mode": "POSITION"}, "part of the position"),
        ({"animation_textures.0.name": "Same", "animation_textures.1.name": "same"}, "Two textures"),
        (random_settings(1) | {"animation_tex_precision": "HALF"}, "32 bits"),
    ],
)
def test_a_layout_that_cannot_work_is_refused(knight, tmp_path, settings, phrase):
    with pytest.raises(bonebake.BakeError, match=phrase):
        bonebake.bake(output=tmp_path, settings=settings)
