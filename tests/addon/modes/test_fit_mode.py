"""The mode FIT. Errors come from the second decoder, which reads the files as those of any bone bake."""

import json
import subprocess
import sys

import bpy
import numpy as np
import pytest

import bonebake
from bonebake._pipeline.verify import verify
from support import gpu, kernels, scenes
from support.outcomes import codes
from support.playback import Playback, largest_error, largest_normal_error
from support.programs import SHARED, needs_shared


def sheet(name="Sheet", x=0.0, frames=12):
    """A smooth grid, 2 wide, through which a wave runs along the world's X."""
    bpy.ops.mesh.primitive_grid_add(x_subdivisions=16, y_subdivisions=6, location=(x, 0, 0))
    obj = scenes.assign(bpy.context.object, name=name)
    obj.data.shade_smooth()
    obj.shape_key_add(name="Basis")
    keys = {}
    for wave in (np.sin, np.cos):
        key = scenes.assign(obj.shape_key_add(name=wave.__name__, from_mix=False), slider_min=-1)
        for point in key.data:
            point.co.z = 0.15 * wave(3 * (point.co.x + x))
        keys[f'key_blocks["{key.name}"].value'] = {at + 1: wave(at * np.pi / 6) for at in range(frames)}
    scenes.action(obj.data.shape_keys, f"{name} wave", keys)
    bpy.context.scene.frame_end = frames
    return obj


def fit(folder, **options):
    return bonebake.bake(output=folder, mode="fit", **options)


def test_a_wave_is_fitted_in_shape_and_shading(tmp_path):
    sheet(frames=13)
    source = scenes.save(tmp_path / "sheet.blend")
    report = fit(tmp_path, bones=12)
    assert (report.bones, report.influences, report.warnings) == (12, 4, ())
    assert report.clips[0].loop and len(report.textures) == 3
    playback = Playback(report.xml)
    assert largest_error(playback) == pytest.approx(1000 * report.error.max_relative, rel=0.01)
    assert report.error.max_relative < 0.003 and largest_normal_error(playback) < 6
    assert verify(report.xml, source, False).holds


def test_solid_objects_are_exact_with_a_bone_each(tmp_path):
    for index, scale in enumerate([(1, 1, 1), (-2, 1, 0.5), (1, 3, 1)]):
        keys = {"location": {1: (index, 0, 0), 6: (0, index, 2)}, "rotation_euler": {1: (0, 1, 0), 6: (index, 0, 2)}}
        scenes.action(scenes.box(f"Box{index}", scale=scale), f"Fly{index}", keys)
    scenes.mesh("Stray", [(9, 9, 9)], [])
    bpy.context.scene.frame_end = 6
    report = fit(tmp_path, bones=100, objects=["Box0", "Stray", "Box1", "Box2"])
    playback = Playback(report.xml)
    assert report.bones == 3 and largest_error(playback) < 0.01 and largest_normal_error(playback) < 0.1


@pytest.mark.parametrize("frames", [1, 4])
def test_a_still_mesh_needs_one_bone(tmp_path, frames):
    scenes.tube()
    bpy.context.scene.frame_end = frames
    report = fit(tmp_path, objects=["Body"])
    assert report.bones == 1 and largest_error(report.xml) < 0.01


def test_objects_that_meet_do_not_come_apart(tmp_path):
    sheet("Left"), sheet("Right", x=2)
    playback = Playback(fit(tmp_path, objects=["Left", "Right"], bones=5, influences=2).xml)
    for slot in playback.clips[0].slots:
        left, right = playback.positions(slot).reshape(2, 7, 17, 3)
        assert np.array_equal(left[:, -1], right[:, 0])


def test_too_few_bones_are_warned_of(tmp_path):
    sheet()
    report = fit(tmp_path, bones=2, influences=1)
    assert codes(report) == ["fit"] and "Raise fit_bones" in report.warnings[0].message


@pytest.mark.parametrize("start", [1, 20])
def test_a_budget_finds_the_fewest_bones(tmp_path, start):
    sheet()
    report = fit(tmp_path, bones=start, max_error="0.5%")
    assert largest_error(report.xml) <= 5 and 2 < report.bones < 12
    assert fit(tmp_path, bones=report.bones - 1).error.max_relative > 0.005


def test_a_budget_that_no_fit_meets_is_refused(tmp_path):
    sheet()
    with pytest.raises(bonebake.BakeError, match="No bake stays within"):
        fit(tmp_path, max_error="0.0001%", settings={"animation_tex_precision": "HALF"})


@pytest.mark.engine
def test_the_shaders_play_it(tmp_path):
    sheet()
    stage = gpu.Stage(fit(tmp_path, bones=6, settings={"engine": "OTHER"}).xml)
    for language in kernels.LANGUAGES:
        stage.check(kernels.kernel(stage, language))


@needs_shared
@pytest.mark.slow
def test_the_real_flag_is_nearer_than_with_dem_bones(tmp_path):
    source = SHARED / "rigs" / "cloth_flag.blend"
    report = bonebake.bake(source, tmp_path, mode="fit", bones=32)
    command = [sys.executable, SHARED / "tools" / "check_bake.py", report.xml, source, "--poses", "120"]
    lines = subprocess.run(command, capture_output=True, text=True, timeout=300).stdout.splitlines()
    found = json.loads(next(line for line in lines if line.startswith("{")))
    assert report.bones == 32 and found["poses"] == 120 and found["rms"] <= 2.25
