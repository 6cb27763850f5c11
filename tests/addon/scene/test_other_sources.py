"""USD, Alembic and VRM files."""

from types import SimpleNamespace

import bpy
import numpy as np
import pytest

import bonebake
from bonebake import _core
from bonebake._output.stored import load
from bonebake._pipeline.verify import verify
from bonebake._scene.blender import files
from support import scenes
from support.playback import Geometry, Playback
from support.viewer import apart


def as_vrm(path):
    files.enable("io_scene_gltf2")
    bpy.ops.export_scene.gltf(filepath=str(path.with_suffix(".glb")), export_anim_slide_to_zero=True)
    path.with_suffix(".glb").rename(path)


EXPORTS = {
    ".usdc": (lambda path: bpy.ops.wm.usd_export(filepath=str(path), export_animation=True), "BONE", "usd"),
    ".usdz": (lambda path: bpy.ops.wm.usd_export(filepath=str(path), export_animation=True), "BONE", "usd"),
    ".abc": (lambda path: bpy.ops.wm.alembic_export(filepath=str(path)), "VERTEX", "alembic"),
    ".vrm": (as_vrm, "BONE", None),
}


@pytest.mark.parametrize("suffix", EXPORTS)
@pytest.mark.parametrize("rate", [24, 60])
def test_it_bakes_what_was_exported(tmp_path, command, suffix, rate):
    bpy.context.scene.render.fps = rate
    export, mode, option = EXPORTS[suffix]
    assert not option or getattr(bpy.app.build_options, option)
    body, source = scenes.character().body, tmp_path / "in" / f"hero{suffix}"
    source.parent.mkdir()
    scenes.assign(bpy.context.scene, frame_start=1, frame_end=6).frame_set(6)
    last = Geometry(body.evaluated_get(bpy.context.evaluated_depsgraph_get())).positions
    with files.quiet():
        export(source)
    report = bonebake.bake(source, tmp_path / "out", settings={"frame_loop": "ONCE"})
    assert report.mode == mode and report.clips[0].duration == pytest.approx(5 / rate) and report.clips[0].samples == 6
    bake = load(report.xml).bake
    played = _core.Player(bake).positions(report.clips[0].first_slot + 5) @ bake.layout.to_world[:3, :3]
    assert apart(played, last) < 1e-3 * np.linalg.norm(np.ptp(last, axis=0))
    assert verify(report.xml, source, False).holds
    if (suffix, rate) == (".usdc", 24):
        assert command("bake", source.parent, "-o", tmp_path / "batch")[0] == 0


def test_a_usd_character_keeps_the_prop_in_its_hand(tmp_path):
    rig, body = scenes.character()
    prop, _ = scenes.hang(scenes.box(), rig, "Bone2"), scenes.box("Rock")
    scenes.assign(bpy.context.scene, frame_start=1, frame_end=6).frame_set(6)
    depsgraph = bpy.context.evaluated_depsgraph_get()
    last = np.concatenate([Geometry(each.evaluated_get(depsgraph)).positions for each in (body, prop)])
    with files.quiet():
        EXPORTS[".usdc"][0](source := tmp_path / "hero.usdc")
    report = bonebake.bake(source, tmp_path, settings={"frame_loop": "ONCE"})
    assert report.objects == ("Body", "Prop") and [each.name for each in report.left_out] == ["Rock"]
    assert apart(Playback(report.xml).positions(report.clips[0].first_slot + 5), last) < 1e-4
    assert verify(report.xml, source, False).holds


def sliding_triangle(path, header, first, last):
    path.write_text(f"""#usda 1.0
(
    metersPerUnit = 1
    upAxis = "Z"
    {header}
)
def Mesh "Slider" {{
    int[] faceVertexCounts = [3]
    int[] faceVertexIndices = [0, 1, 2]
    point3f[] points = [(0, 0, 0), (1, 0, 0), (0, 1, 0)]
    double3 xformOp:translate.timeSamples = {{ {first}: (0, 0, 0), {last}: (4, 0, 0) }}
    uniform token[] xformOpOrder = ["xformOp:translate"]
}}
""")
    return path


@pytest.mark.parametrize(
    ("header", "first", "last", "samples"),
    [
        ("timeCodesPerSecond = 30; startTimeCode = -5; endTimeCode = 10", -5, 10, 16),
        ("framesPerSecond = 50", 3, 28, 26),
        ("timeCodesPerSecond = 20", -4, 6, 11),
        ("timeCodesPerSecond = 4800; startTimeCode = -400; endTimeCode = 2000", -400, 2000, 61),
    ],
)
def test_a_usd_keeps_the_length_that_its_time_codes_give(tmp_path, header, first, last, samples):
    report = bonebake.bake(sliding_triangle(tmp_path / "slide.usda", header, first, last), tmp_path)
    playback = Playback(report.xml)
    (clip,) = playback.clips
    assert clip.duration == pytest.approx(0.5)
    assert [playback.positions(slot)[:, 0].min() for slot in clip.slots] == pytest.approx(
        np.linspace(0, 4, samples), abs=1e-4
    )


@pytest.mark.parametrize("header", ["timeCodesPerSecond = 0", "startTimeCode = 0; endTimeCode = 1e7"])
def test_a_usd_whose_time_blender_cannot_play_is_refused(tmp_path, header):
    with pytest.raises(bonebake.BakeError, match=r"\(its time ?[cC]odes"):
        bonebake.bake(sliding_triangle(tmp_path / "slide.usda", header, 0, 10), tmp_path)


@pytest.mark.parametrize("suffix", [".usda", ".abc"])
def test_a_damaged_file_is_refused(tmp_path, suffix):
    (source := tmp_path / f"hero{suffix}").write_text("junk")
    with pytest.raises(bonebake.BakeError, match=f"cannot read '{source.name}'"):
        bonebake.bake(source, tmp_path / "out")


def test_a_build_without_an_importer_says_so(tmp_path, monkeypatch):
    lacking = SimpleNamespace(background=True, build_options=SimpleNamespace(usd=False, alembic=True))
    monkeypatch.setattr(files, "bpy", SimpleNamespace(app=lacking))
    (source := tmp_path / "hero.usdz").write_text("")
    with pytest.raises(bonebake.BakeError, match="This build of Blender has no USD importer"):
        bonebake.bake(source, tmp_path / "out")
