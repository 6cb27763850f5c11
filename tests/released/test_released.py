"""What each released format stored still opens. The files in each folder here were made by that release."""

import shutil
from pathlib import Path

import bpy
import pytest

import bonebake
from bonebake._pipeline.verify import verify

HERE = Path(__file__).parent
RELEASES = pytest.mark.parametrize("release", sorted(HERE.glob("format*")), ids=lambda folder: folder.name)


@pytest.mark.parametrize("xml", sorted(HERE.glob("format*/*/*.xml")), ids=lambda xml: "/".join(xml.parts[-3:-1]))
def test_a_stored_bake_plays_as_its_report_says(xml):
    verdict = verify(xml, xml.parents[1] / "Knight.blend", False)
    assert verdict.holds and verdict.changed_files == []
    assert verdict.error.max_relative == pytest.approx(verdict.reported.max_relative, rel=0.05, abs=1e-5)


@RELEASES
def test_stored_animation_can_be_shared(release, tmp_path):
    settings = {"share_animation": str(release / "unreal" / "Knight.xml"), "mesh_name": "Squire"}
    report = bonebake.bake(release / "Knight.blend", tmp_path, clips=["Run"], settings=settings)
    assert report.shared_from == "Knight" and report.error.max_relative < 1e-5


@RELEASES
@pytest.mark.usefixtures("addon")
def test_the_settings_in_a_blend_and_a_preset_bake_the_same(release, tmp_path):
    bpy.ops.wm.open_mainfile(filepath=shutil.copy(str(release / "Knight.blend"), str(tmp_path)))
    stored = bpy.context.scene.bonebake
    assert (stored.engine, stored.animation_tex_precision, stored.root_motion) == ("UNITY", "HALF", "EXTRACT")
    assert (stored.influences, stored.lods["Far"].ratio, stored.clips["Walk"].loop) == (2, 0.25, "ONCE")
    assert bpy.ops.bonebake.bake() == {"FINISHED"}
    report = bonebake.bake(
        output=tmp_path / "preset", preset=release / "Stored.preset", settings={"clips.Walk.loop": "ONCE"}
    )
    assert report.xml.read_bytes() == (tmp_path / "bake" / "Knight.xml").read_bytes()
