"""What a game asks of a crowd in Godot: characters that come and go, parts, levels of detail and the add-on."""

import json
import re
import sys

import bpy
import numpy as np
import pytest

import bonebake
from bonebake._cli.main import main
from bonebake._sample import build_character
from shaders.godot.runner import PROJECT, copy_scripts, run_godot
from shaders.three.chromium import THREE
from support import parade
from support.playback import read_image
from support.programs import executable, run

pytestmark = [pytest.mark.slow, pytest.mark.engine]

GAME = parade.Parade(seed=2)


@pytest.fixture(scope="module")
def project(tmp_path_factory):
    """The boxes play from the add-on, and the knight from its own copy."""
    executable("BONEBAKE_GODOT", "godot")
    folder = tmp_path_factory.mktemp("godot") / "project"
    assert main(["runtime", "godot", "-o", str(folder)]) == 0
    parade.bake(folder / "boxes", "godot", export_runtime=False)
    assert [path.name for path in (folder / "boxes").rglob("*.gd")] == ["Rig_Crowd.gd"]
    bpy.ops.wm.read_homefile(use_empty=True, use_factory_startup=True)
    build_character(detail=3)
    bonebake.bake(output=folder / "knight", preset="godot")
    copy_scripts(folder, "game.gd")
    (folder / "project.godot").write_text(f'{PROJECT}[editor_plugins]\nenabled=["res://addons/bonebake/plugin.cfg"]\n')
    (folder / "steps.json").write_text(json.dumps(GAME.steps))
    run_godot(folder, "--headless", "--import")
    return folder


def played(project, renderer):
    (folder := project.with_name(renderer)).mkdir()
    options = ("--rendering-method", renderer, "--quit-after", 400, "--script", "game.gd", "--", folder)
    run_godot(project, *options, display=("xvfb-run", "-a"))
    return json.loads((folder / "found.json").read_text()) | {"folder": folder}


@pytest.fixture(scope="module")
def gl_compatibility(project):
    return played(project, "gl_compatibility")


@pytest.fixture(scope="module")
def mobile(project):
    return played(project, "mobile")


@pytest.mark.parametrize("renderer", ["gl_compatibility", "mobile"])
def test_a_random_game_agrees_with_a_plain_model_and_leaks_nothing(request, renderer):
    found = request.getfixturevalue(renderer)
    GAME.check(found["pose pass"])
    GAME.check(found["single pass"], has_joints=False)
    assert found["held"][1] == found["held"][2]


def test_levels_and_culling_change_no_more_than_a_pixel(gl_compatibility):
    def both(name):
        return [read_image(gl_compatibility["folder"] / f"{way} {name}.png") for way in ("full", "reduced")]

    reduced, full = gl_compatibility["triangles"]
    assert reduced < 0.4 * full
    assert parade.beyond_a_pixel(*(each[..., 3] > 0.5 for each in both("figures"))) < 0.005
    lit = np.quantile(both("shadows")[0][..., 1], 0.9)
    assert parade.beyond_a_pixel(*((each[..., 3] > 0.5) & (each[..., 1] < lit / 2) for each in both("shadows"))) < 0.005


def test_a_plain_material_takes_the_textures_that_a_game_gives_it_later(gl_compatibility):
    seen = {step: np.array(color) for step, color in gl_compatibility["repainted"].items()}
    assert min(seen["plain"]) > 0.5
    assert list(seen["textured"] > 0.5) == [True, False, False]
    assert list(seen["shifted"] > 0.5) == [False, True, False]
    assert seen["metal"][1] < seen["no metal by its map"][1] - 0.1
    # A rough surface spreads the sun's white over the green, and a mirror does not.
    assert seen["no metal by its map"][0] > 0.05 and seen["smooth by its map"][0] < 0.01


def test_the_add_on_refuses_a_later_bake(project):
    script = (project / "boxes" / "Rig_Crowd.gd").read_text()
    (project / "boxes" / "Later.gd").write_text(script.replace('runtime\\":2', 'runtime\\":3'))
    (project / "later.gd").write_text('extends SceneTree\nfunc _init():\n\tload("res://boxes/Later.gd")\n\tquit()\n')
    with pytest.raises(AssertionError, match=r"'Rig' needs runtime 3, and this is 2\. Run `bonebake runtime godot`"):
        run_godot(project, "--headless", "--script", "later.gd")


def test_the_battle_is_fought_and_a_click_picks(tmp_path):
    run(sys.executable, "-m", "bonebake._sample", tmp_path, THREE)
    copy_scripts(folder := tmp_path / "battle" / "godot", "fight.gd")
    run_godot(folder, "--headless", "--import")
    printed = run_godot(folder, "--headless", "--fixed-fps", 10, "--quit-after", 500, "--script", "fight.gd")
    found = json.loads(re.search(r"^found (.*)", printed, re.MULTILINE)[1])
    assert sorted(found["clips"]) == ["Fall", "Run", "Walk"] and found["strikes_while_running"]
    assert 100 < found["numbers"] < 400  # of 800 that enlist
    assert found["label"].startswith("Soldier ")
