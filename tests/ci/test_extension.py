"""The zip from `./dev package`, installed as a user installs it."""

import json
import re
import shutil
import sys
import zipfile
from pathlib import Path

import pytest

from support.programs import PYTHON, ROOT, blender, run

pytestmark = [pytest.mark.slow, pytest.mark.engine]

# Runs with the extension enabled and no panel opened. Blender's own OpenEXR and ours share that process.
BAKE_AND_LOAD = """
import json, os, sys, bpy
source, folder = sys.argv[-2:]
bpy.ops.wm.open_mainfile(filepath=source)
bpy.context.scene.bonebake.output_path = folder
status = bpy.ops.bonebake.bake()
image = bpy.data.images.load(os.path.join(folder, "T_Knight_Skinning.exr"))
image.alpha_mode = "CHANNEL_PACKED"
weights = sum(image.pixels[(image.size[1] - 2) * image.size[0] * 4 :][:4])
module = sys.modules["bl_ext.user_default.bonebake._core"].__file__
print("RESULT", json.dumps([list(status), weights, module]), flush=True)
os._exit(0)
"""

ENABLE = """
import json, os, sys, bpy
name, results = "bl_ext.user_default.bonebake", []
for archive in sys.argv[1:]:
    bpy.ops.extensions.package_install_files(filepath=archive, repo="user_default", enable_on_install=False)
    try:
        bpy.ops.preferences.addon_enable(module=name)
    except RuntimeError as error:
        results.append(str(error).strip())
    results.append(name in bpy.context.preferences.addons)
print("RESULT", json.dumps(results), flush=True)
os._exit(0)
"""

# The executable may be too old for a file that the tests' own Blender saves.
SAVE_KNIGHT = """
import sys, bpy
from bl_ext.user_default.bonebake._sample import build_character
bpy.data.batch_remove(bpy.data.objects)
build_character()
bpy.ops.wm.save_as_mainfile(filepath=sys.argv[-1])
"""


@pytest.fixture(scope="module")
def archive():
    return Path(run(ROOT / "dev", "package", PYTHON).stdout.splitlines()[-1])


def assert_baked(done, home):
    status, weights, module = json.loads(done.stdout.partition("RESULT")[2].splitlines()[0])
    assert status == ["FINISHED"] and weights == pytest.approx(1)
    assert Path(module).is_relative_to(home)


def test_the_module_shares_no_library_or_symbol_with_blender(archive, tmp_path):
    with zipfile.ZipFile(archive) as opened:
        (module,) = (opened.extract(name, tmp_path) for name in opened.namelist() if name.endswith(".so"))
    needed = [line.split()[1] for line in run("objdump", "-p", module).stdout.splitlines() if "NEEDED" in line]
    assert all(name.startswith(("libc.", "libm.", "libgcc_s", "ld-linux")) for name in needed), needed
    assert run("nm", "-D", "--defined-only", "-j", module).stdout.split() == ["PyInit__core"]


def test_it_installs_and_bakes_in_blender_as_a_module(archive, knight_file, tmp_path):
    arguments = f"filepath={str(archive)!r}, repo='user_default', enable_on_install=True"
    install = f"import bpy; bpy.ops.extensions.package_install_files({arguments})"
    home = tmp_path / "home"
    home.mkdir()
    done = run(
        sys.executable,
        "-c",
        install + BAKE_AND_LOAD,
        knight_file,
        tmp_path / "out",
        env={"BLENDER_USER_RESOURCES": home},
    )
    assert_baked(done, home)


def test_it_passes_the_smoke_test_of_a_release(archive):
    assert " passed" in run(sys.executable, ROOT / ".ci" / "smoke.py", archive).stdout


def test_enabling_the_zip_for_another_python_names_the_right_one_which_then_works(archive, tmp_path):
    wrong = tmp_path / "wrong.zip"
    with zipfile.ZipFile(archive) as source, zipfile.ZipFile(wrong, "w") as target:
        for name in source.namelist():
            target.writestr(re.sub(r"cpython-\d+", "cpython-312", name), source.read(name))
    (tmp_path / "home").mkdir()
    done = run(sys.executable, "-c", ENABLE, wrong, archive, env={"BLENDER_USER_RESOURCES": tmp_path / "home"})
    line = f"Error: This Bonebake zip is for another Python or platform. Install {archive.name}."
    assert json.loads(done.stdout.partition("RESULT")[2].splitlines()[0]) == [line, False, True]


@pytest.mark.parametrize(
    ("platform", "words"),
    [
        ("macos-arm64", "is for another Python or platform. Install {}."),
        (None, "invalid ELF header. Build {} on this machine"),
    ],
)
def test_a_module_that_cannot_load_names_the_right_zip(archive, tmp_path, platform, words):
    """Blender refuses to install a zip for another platform, but not a folder of extensions copied from there."""
    package = tmp_path / "bonebake"
    shutil.unpack_archive(archive, package)
    next(package.glob("_core.*.so")).write_bytes(b"\xcf\xfa\xed\xfe" * 100)
    if platform:
        manifest = package / "blender_manifest.toml"
        manifest.write_text(re.sub(r"linux-\w+", platform, manifest.read_text()))
    done = run(sys.executable, "-m", "bonebake", "presets", cwd=tmp_path, check=False)
    assert done.returncode == 1 and words.format(archive.name) in done.stderr and done.stderr.count("\n") == 1


@pytest.mark.parametrize(
    ("target", "words"),
    [("/no/such blender", "is not a program"), ("true", "did not answer"), ("3.9", "3.11 or later")],
)
def test_packaging_for_something_that_is_no_blender_is_refused(target, words):
    done = run(ROOT / "dev", "package", target, check=False)
    assert done.returncode == 1 and words in done.stderr and done.stderr.count("\n") == 1


def test_packaging_for_a_blender_executable_gives_the_zip_for_its_python():
    program, archive = blender()
    script = "import sys; print('Python %d.%d' % sys.version_info[:2])"
    version = re.search(r"Python (\S+)", run(program, "-b", "--factory-startup", "--python-expr", script).stdout)[1]
    assert archive.name.endswith(f"-python{version}.zip")


def test_it_validates_installs_and_bakes_in_a_blender_executable(tmp_path):
    (program, archive), home, knight_file = blender(), tmp_path / "home", tmp_path / "Knight.blend"
    home.mkdir()

    def blender_with(*words, check=True):
        return run(program, *words, env={"BLENDER_USER_RESOURCES": home}, cwd=ROOT, check=check)

    assert "Success" in blender_with("--command", "extension", "validate", archive).stdout
    blender_with("--command", "extension", "install-file", "--repo", "user_default", "--enable", archive)
    blender_with("--background", "--python-exit-code", 1, "--python-expr", SAVE_KNIGHT, "--", knight_file)
    assert_baked(blender_with("--background", "--python-expr", BAKE_AND_LOAD, "--", knight_file, tmp_path / "a"), home)
    command = ("--background", "--command", "bonebake")
    assert "5 clips" in blender_with(*command, "bake", knight_file, "-o", tmp_path / "b").stdout
    assert "Error: largest 0.00" in blender_with(*command, "verify", tmp_path / "b" / "Knight.xml", knight_file).stdout
    assert blender_with(*command, "bake", tmp_path / "gone.glb", "-o", tmp_path, check=False).returncode == 1
    assert blender_with(*command, "bake", check=False).returncode == 2
