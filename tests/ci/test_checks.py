"""The checks of ./dev lint and .ci/run can fail."""

import shutil
import sys
from pathlib import Path

import pytest

from support.programs import ROOT, run
from support.skips import ALLOWED


@pytest.mark.slow
@pytest.mark.parametrize(
    ("text", "status"),
    [
        (f"def test(): pytest.skip({ALLOWED[0]!r})", 0),
        ("def test(): pytest.skip('no Godot')", 1),
        ("@pytest.mark.skipif(True, reason='no Godot')\ndef test(): pass", 1),
        ("pytest.importorskip('absent')", 2),
    ],
)
def test_a_skip_that_is_not_listed_fails_the_run(tmp_path, text, status):
    (tmp_path / "test_one.py").write_text(f"import pytest\n{text}\n")
    words = ("-m", "pytest", "-p", "support.skips", "--no-stray-skips", "--rootdir", tmp_path)
    done = run(sys.executable, *words, cwd=tmp_path, env={"PYTHONPATH": ROOT / "tests"}, check=False)
    assert done.returncode == status, done.stdout


@pytest.mark.parametrize(
    ("file", "include", "words"),
    [
        ("play/player.cpp", "encode/grids.hpp", "play/player.cpp includes encode/grids.hpp"),
        ("keys/curves.cpp", "fit/motion.hpp", "keys/curves.cpp includes fit/motion.hpp"),
        ("keys/curves.cpp", "../modes/bones.hpp", "keys/curves.cpp includes ../modes/bones.hpp"),
        ("new/thing.cpp", "base/math.hpp", "new/thing.cpp is on no floor"),
    ],
)
def test_an_include_that_climbs_is_named(tmp_path, file, include, words):
    core = shutil.copytree(ROOT / "core", tmp_path / "core")
    check = (sys.executable, ROOT / ".ci" / "core_floors.py", core)
    run(*check)
    (core / file).parent.mkdir(exist_ok=True)
    with (core / file).open("a") as stream:
        stream.write(f'#include "{include}"\n')
    done = run(*check, check=False)
    assert done.returncode == 1 and words in done.stderr


@pytest.mark.slow
@pytest.mark.parametrize(
    ("file", "line"),
    [
        ("_modes/vertex.py", "from .._pipeline import measure"),
        ("_output/gltf.py", "from .._ui.preview import meshes"),
        ("_scene/clips/find.py", "from ..rig import skeleton"),
    ],
)
def test_an_import_that_climbs_is_named(tmp_path, file, line):
    package = shutil.copytree(ROOT / "addon" / "bonebake", tmp_path / "bonebake")
    with (package / file).open("a") as stream:
        stream.write(f"{line}\n")
    words = (Path(sys.executable).with_name("lint-imports"), "--no-cache", "--config", ROOT / "pyproject.toml")
    done = run(*words, cwd=tmp_path, check=False)
    assert done.returncode == 1 and f"bonebake.{file.removesuffix('.py').replace('/', '.')} ->" in done.stdout
