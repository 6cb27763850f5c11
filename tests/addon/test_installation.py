"""What the command says where it cannot run, and the versions that several files must agree on."""

import re
import shutil
import sys
import tomllib

import pytest

import bonebake
from bonebake import _installation, _platform
from support.programs import ROOT, run

PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))


@pytest.fixture
def site(tmp_path):
    """A folder with the package, but without its compiled module."""
    shutil.copytree(ROOT / "addon" / "bonebake", tmp_path / "bonebake", ignore=shutil.ignore_patterns("_core.*"))
    return tmp_path


def refusal(site):
    # Without site-packages, and so without the real bpy.
    done = run(sys.executable, "-S", "-E", "-m", "bonebake", "presets", cwd=site, check=False)
    assert (done.returncode, done.stdout, done.stderr.count("\n")) == (1, "", 1), done.stderr
    return done.stderr


def test_without_bpy_the_command_and_the_function_say_how_to_get_it(site):
    line = refusal(site)
    assert '"bonebake[bpy]"' in line
    done = run(sys.executable, "-S", "-E", "-c", "from bonebake import bake", cwd=site, check=False)
    assert done.stderr.endswith(f"ImportError: {line.removeprefix('error: ')}")


def test_a_python_that_has_no_bpy_is_told_which_have(monkeypatch):
    monkeypatch.setitem(sys.modules, "bpy", None)
    monkeypatch.setattr(_installation, "this_python", lambda: "3.12")
    assert "no release for Python 3.12. Install Bonebake with Python 3.11 or 3.13." in _installation.problem()


@pytest.mark.parametrize(
    ("module", "cure"), [("bpy.py", "install bpy again"), ("bonebake/_core.py", "self-contained wheel")]
)
def test_a_missing_shared_library_is_named(site, module, cure):
    (site / "bpy.py").touch()
    (site / module).write_text("raise ImportError('libgone.so.6: cannot open shared object file')")
    assert re.search(f"libgone.so.6.*{cure}", refusal(site))


def test_a_checkout_that_is_not_built_says_so(site):
    (site / "bpy.py").touch()
    assert "is not built for Python" in refusal(site)


@pytest.mark.parametrize(
    ("system", "built_for", "machine", "expected"),
    [
        ("win32", "win-amd64", "AMD64", "windows-x64"),
        ("win32", "win-amd64", "ARM64", "windows-x64"),
        ("win32", "win-arm64", "ARM64", "windows-arm64"),
        ("darwin", "macosx-11.0-universal2", "arm64", "macos-arm64"),
        ("darwin", "macosx-11.0-universal2", "x86_64", "macos-x64"),
        ("linux", "linux-aarch64", "aarch64", "linux-arm64"),
    ],
)
def test_platforms_have_blenders_names(monkeypatch, system, built_for, machine, expected):
    with monkeypatch.context() as patch:
        patch.setattr(sys, "platform", system)
        patch.setattr("sysconfig.get_platform", lambda: built_for)
        patch.setattr("platform.machine", lambda: machine)
        name = _platform.this_platform()
    assert name == expected


def test_the_wheel_and_the_extension_have_one_version():
    assert PROJECT["project"]["version"] == bonebake.__version__


def test_the_pythons_in_messages_are_those_of_the_bpy_extra_which_is_what_the_tests_run():
    extra = PROJECT["project"]["optional-dependencies"]["bpy"]
    assert tuple(re.findall(r"python_version == '(.+?)'", str(extra))) == _installation.BLENDER_PYTHONS
    assert set(extra) <= set(PROJECT["dependency-groups"]["smoke"])


def test_a_release_refuses_a_tag_of_another_version():
    done = run(sys.executable, ROOT / ".ci" / "release.py", "3.11", env={"BONEBAKE_TAG": "v0.0.0"}, check=False)
    assert done.returncode == 1 and f"Tag v{bonebake.__version__}" in done.stderr
