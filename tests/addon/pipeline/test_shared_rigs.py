"""Real characters, judged by the outside checker that lies beside them."""

import itertools
import json
import re
import subprocess
import sys

import pytest

import bonebake
from bonebake._pipeline.verify import verify
from support.outcomes import codes
from support.playback import EXACT
from support.programs import SHARED, needs_shared

RIGS, CHECKER = SHARED / "rigs", SHARED / "tools" / "check_bake.py"

pytestmark = [
    pytest.mark.slow,
    needs_shared,
]


# Loading Blender takes longer than most checks, so one process runs the checker for each line of arguments.
_SERVE = """
import json, runpy, sys
for line in sys.stdin:
    sys.argv = json.loads(line)
    try:
        runpy.run_path(sys.argv[0], run_name="__main__")
    except SystemExit:
        print("\\nchecked", flush=True)
"""


@pytest.fixture(scope="module")
def check():
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "stderr": subprocess.STDOUT}
    with subprocess.Popen([sys.executable, "-c", _SERVE], text=True, **pipes) as checker:

        def run(report, name, *options):
            print(json.dumps([*map(str, (CHECKER, report.xml, RIGS / name)), *options]), file=checker.stdin, flush=True)
            output = "".join(itertools.takewhile(lambda line: line != "checked\n", checker.stdout))
            result = re.search(r'{"max".*}', output)
            assert result, output
            return json.loads(result[0])

        yield run
        checker.kill()


@pytest.mark.parametrize(
    ("name", "options", "expected"),
    [
        *(
            (name, {"preset": preset}, {})
            for name in ("fox.glb", "cesium_man.glb", "mannequiny.glb")
            for preset in ("unreal", "unity")
        ),
        ("knight.glb", {}, {"clips": 76, "vertices": 7024}),
        ("robot_expressive.glb", {}, {"clips": 14}),
        ("kenney_character.fbx", {}, {}),
        ("sausage_three_takes.fbx", {}, {"clips": 3}),
        ("skinned_cylinder.blend", {}, {}),
        ("animated_prop_on_bone.blend", {}, {}),
        ("rigify_biped.blend", {"influences": 12}, {"clips": 2}),
    ],
)
def test_the_bake_is_exact(tmp_path, check, name, options, expected):
    result = check(bonebake.bake(RIGS / name, tmp_path, **options), name)
    assert result["max"] <= EXACT
    assert result["half_uv_safe"]
    assert {key: result[key] for key in expected} == expected


@pytest.mark.parametrize(
    ("name", "code", "words"),
    [("rigify_biped.blend", "influences", "keeps 4"), ("mixed_nla_scene.blend", "shape-keys", "shape key ('Key 1'")],
)
def test_a_loss_is_reported_truthfully(tmp_path, check, name, code, words):
    report = bonebake.bake(RIGS / name, tmp_path)
    assert code in codes(report)
    assert any(words in warning.message for warning in report.warnings)
    assert report.error.max_relative * 1000 == pytest.approx(check(report, name, "--poses", "500")["max"], rel=0.1)
    assert report.error.max == pytest.approx(verify(report.xml, RIGS / name, False).error.max, rel=0.1)


@pytest.mark.parametrize(
    ("name", "reason"),
    [
        ("half_skinned.fbx", "no animation"),
        ("two_armatures_no_animation.blend", "no animation"),
        ("cloth_flag.blend", "no armature"),
    ],
)
def test_nothing_to_bake_is_refused_in_one_line(tmp_path, name, reason):
    with pytest.raises(bonebake.BakeError, match=reason) as refusal:
        bonebake.bake(RIGS / name, tmp_path)
    assert "\n" not in str(refusal.value)
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("name", ["cesium_man.glb", "mannequiny.glb"])
def test_refitting_two_influences_saves_three_tenths_of_the_error(tmp_path, check, name):
    # On every pose. On the checker's default 12 a clip, Mannequiny's best of all pairs of bones comes to 0.709.
    plain, fitted = (
        check(bonebake.bake(RIGS / name, tmp_path, influences=2, refit=on), name, "--poses", "500")
        for on in (False, True)
    )
    assert fitted["rms"] <= 0.7 * plain["rms"]
    assert fitted["max"] <= plain["max"]


def test_refitting_brings_rigify_within_half_a_permille(tmp_path, check):
    result = check(bonebake.bake(RIGS / "rigify_biped.blend", tmp_path), "rigify_biped.blend", "--poses", "500")
    assert result["influences"] == 4
    assert result["max"] <= 0.5
