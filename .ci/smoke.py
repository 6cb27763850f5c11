"""Installs an extension zip in Blender as a module, bakes with it, and tries files that are open: smoke.py ZIP."""

import importlib
import os
import shutil
import subprocess
import sys
import tempfile
import traceback
from pathlib import Path

TESTS = Path(__file__).resolve().parents[1] / "tests"
PACKAGE = "bl_ext.user_default.bonebake"


def install_and_bake(archive: Path, folder: Path) -> None:
    import bpy

    bpy.ops.extensions.package_install_files(filepath=str(archive), repo="user_default", enable_on_install=True)
    command = importlib.import_module(f"{PACKAGE}._cli.main").main
    bpy.data.batch_remove(bpy.data.objects)
    importlib.import_module(f"{PACKAGE}._sample").build_character().name = "騎士"
    source = folder / "Рыцарь.blend"
    bpy.ops.wm.save_as_mainfile(filepath=str(source))
    # Between them: EXR and PNG, FBX and glTF, and the shaders. Each bake after the first replaces files.
    for preset in ("8-bit", "godot", "unreal"):
        output = folder / "Señor"
        assert command(["bake", str(source), "-o", str(output), "--preset", preset]) == 0
        assert command(["verify", str(output / "Рыцарь.xml"), str(source)]) == 0

    # A batch starts other processes, which each system does in its own way.
    second = shutil.copy(source, folder / "Ritter.blend")
    assert command(["bake", str(source), str(second), "-o", str(folder / "batch"), "--jobs", "2"]) == 0
    assert (folder / "batch" / "Рыцарь" / "Рыцарь.xml").is_file()

    # Blender's own OpenEXR must still work beside ours, and agree with it.
    image = bpy.data.images.load(str(output / "T_Рыцарь_Skinning.exr"))
    image.alpha_mode = "CHANNEL_PACKED"
    weights = image.pixels[(image.size[1] - 2) * image.size[0] * 4 :][:4]
    assert abs(sum(weights) - 1) < 1e-6, weights


def main(archive: Path) -> None:
    # Its name tries the zip as a user with such letters in their home folder would. Windows keeps the module locked.
    with tempfile.TemporaryDirectory(prefix="Zoë 模型 ", ignore_cleanup_errors=True) as folder:
        os.environ["BLENDER_USER_RESOURCES"] = folder
        install_and_bake(archive, Path(folder))
        os.environ.pop("PYTEST_ADDOPTS", None)  # they may be options of the tests' conftest
        pytest = [sys.executable, "-m", "pytest", "--noconftest", "-p", "no:cacheprovider"]
        # The current folder comes first on the path, so they test the installed copy.
        subprocess.run(
            [*pytest, TESTS / "addon" / "output" / "test_open_files.py"],
            cwd=f"{folder}/extensions/user_default",
            check=True,
        )


if __name__ == "__main__":
    status = 0
    try:
        main(Path(sys.argv[1]).resolve())
    except Exception:
        traceback.print_exc()
        status = 1
    sys.stdout.flush()
    sys.stderr.flush()
    # Blender as a module may hang or crash while it shuts down.
    os._exit(status)
