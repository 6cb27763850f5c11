"""Files reach the disk whole or not at all, under safe names, with the same bytes each time."""

import locale
import os
import resource
import shutil
import signal
import sys
import xml.etree.ElementTree as ElementTree
from pathlib import Path

import bpy
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import bonebake
from bonebake._output.paths import safe_stem
from support.programs import run
from support.sample import files_in


@pytest.fixture
def earlier(knight, tmp_path):
    bonebake.bake(output=tmp_path, clips=["Run"], preset="unity")
    return files_in(tmp_path)


def test_same_bytes_whatever_the_folder_the_threads_and_the_current_frame(knight, tmp_path):
    bonebake.bake(output=tmp_path / "a", settings={"threads": 1})
    bpy.context.scene.frame_set(9)
    bonebake.bake(output=tmp_path / "b é" / "deeper", settings={"threads": 7})
    assert files_in(tmp_path / "a") == files_in(tmp_path / "b é" / "deeper") != {}


@pytest.mark.slow
@pytest.mark.parametrize("options", [("--influences", 1), ("--mode", "fit", "--bones", 6)])
def test_same_bytes_on_a_processor_without_avx2(knight_file, tmp_path, options):
    for name, env in {"wide": {}, "plain": {"BONEBAKE_PLAIN_LOOPS": 1}}.items():
        run(
            sys.executable,
            "-m",
            "bonebake",
            "bake",
            knight_file,
            "-o",
            tmp_path / name,
            "--clips",
            "Run",
            *options,
            env=env,
        )
    assert files_in(tmp_path / "wide") == files_in(tmp_path / "plain") != {}


def test_a_decimal_comma_locale_changes_nothing(knight_file, tmp_path, monkeypatch):
    if not shutil.which("localedef") or not Path("/usr/share/i18n/locales/de_DE").exists():
        pytest.skip("the locale sources are not installed")
    run("localedef", "-i", "de_DE", "-f", "ISO-8859-1", tmp_path / "de_DE")
    bonebake.bake(knight_file, tmp_path / "plain", clips=["Run"])
    monkeypatch.setenv("LOCPATH", str(tmp_path))
    locale.setlocale(locale.LC_NUMERIC, "de_DE")
    try:
        assert locale.str(1.5) == "1,5"
        report = bonebake.bake(knight_file, tmp_path / "german", clips=["Run"])
        assert bonebake._core.read_report(report.xml.read_bytes()).layout.clips[0].duration == pytest.approx(16 / 24)
    finally:
        locale.setlocale(locale.LC_NUMERIC, "C")
    assert files_in(tmp_path / "plain") == files_in(tmp_path / "german")


def test_a_full_disk_leaves_the_earlier_bake(earlier, tmp_path):
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    # Room for the textures, which are written first, and not for the mesh.
    resource.setrlimit(resource.RLIMIT_FSIZE, (100_000, limits[1]))
    try:
        with pytest.raises(bonebake.BakeError, match=r"SM_Knight\.fbx.*Free some space"):
            bonebake.bake(output=tmp_path)
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
    assert files_in(tmp_path) == earlier


@pytest.mark.parametrize("locked", ["T_Knight_Pos.exr", "SM_Knight.fbx", "Knight.xml"])
def test_a_file_that_cannot_be_replaced_rolls_the_others_back(earlier, tmp_path, monkeypatch, locked):
    replace = Path.replace

    def refuse_one(path, target):
        if Path(target).name == locked:
            raise PermissionError(13, "Permission denied")
        return replace(path, target)

    monkeypatch.setattr(Path, "replace", refuse_one)
    with pytest.raises(bonebake.BakeError, match=f"{locked}.*Close any program"):
        bonebake.bake(output=tmp_path)
    assert files_in(tmp_path) == earlier


@pytest.mark.slow
def test_a_killed_process_leaves_the_earlier_bake_and_the_next_one_tidies_up(earlier, knight_file, tmp_path):
    script = (
        "import os, sys, bonebake\n"
        "synced = []\n"
        "os.fsync = lambda _: synced.append(1) or (len(synced) == 4 and os.kill(os.getpid(), 9))\n"
        "bonebake.bake(*sys.argv[1:])"
    )
    assert run(sys.executable, "-c", script, knight_file, tmp_path, check=False).returncode == -signal.SIGKILL
    assert {name: data for name, data in files_in(tmp_path).items() if name in earlier} == earlier
    assert all(name.startswith(".") for name in files_in(tmp_path).keys() - earlier.keys())
    bonebake.bake(knight_file, tmp_path)
    assert not [name for name in files_in(tmp_path) if name.startswith(".")]


@pytest.mark.slow
def test_a_read_only_folder_is_refused(earlier, knight_file, tmp_path):
    # Root may write anywhere until it gives that right up.
    plain_user = ["setpriv", "--bounding-set=-dac_override"] if os.geteuid() == 0 else []
    tmp_path.chmod(0o555)
    done = run(*plain_user, sys.executable, "-m", "bonebake", "bake", knight_file, "-o", tmp_path, check=False)
    tmp_path.chmod(0o755)
    assert done.returncode == 1 and "read-only" in done.stderr and done.stderr.count("\n") == 1
    assert files_in(tmp_path) == earlier


@pytest.mark.parametrize("setting", ["export_mesh_file_override", "export_tex_override", "export_xml_override"])
def test_override_off_stops_before_anything_is_written(earlier, tmp_path, setting):
    with pytest.raises(bonebake.BakeError, match="Override is off"):
        bonebake.bake(output=tmp_path, settings={setting: False})
    assert files_in(tmp_path) == earlier


def test_the_source_is_never_overwritten(knight, tmp_path):
    source = tmp_path / "Knight.fbx"
    bpy.ops.export_scene.fbx(filepath=str(source))
    before = files_in(tmp_path)
    with pytest.raises(bonebake.BakeError, match="its own source"):
        bonebake.bake(source, tmp_path, settings={"export_mesh_file_name": "<BakeName>"})
    assert files_in(tmp_path) == before


@pytest.mark.parametrize("name", ["../../up", "騎士 é", "<a&\"b'>", "*/ x | y", "..", "NUL", "a\\b:c", "<TextureName>"])
def test_names_stay_text_and_files_stay_in_the_folder(knight, tmp_path, name):
    knight.name = knight.data.bones["Head"].name = name
    bpy.data.objects["Body"].name = bpy.data.materials["Steel"].name = f"{name}!"
    bpy.data.actions["Run"].name = name.replace("|", "")
    folder = tmp_path / "a" / "b"
    report = bonebake.bake(output=folder)
    assert {path.parent for path in tmp_path.rglob("*") if path.is_file()} == {folder}
    root = ElementTree.parse(report.xml).getroot()
    assert root.find("Armature").get("name") == name
    assert name in [bone.get("name") for bone in root.iter("Bone")]
    assert f"{name}!" in [each.get("name") for each in root.iter("Object")]
    assert name.replace("|", "") in [clip.get("name") for clip in root.iter("Animation")]
    assert all((folder / each.get("path")).is_file() for each in root.iterfind(".//*[@path]"))


@settings(derandomize=True, database=None, deadline=None)
@given(st.text() | st.text(". /\\:CONcon1"))
def test_any_text_becomes_one_portable_file_name(text):
    stem = safe_stem(text)
    assert 0 < len(stem.encode()) <= 201 and stem == stem.strip(". ")
    assert not set(stem) & set('<>:"/\\|?*\0\n') and ".." not in stem
    assert stem.split(".")[0].upper() not in ("CON", "NUL", "COM1")


def test_folders_may_be_relative_to_the_blend_and_use_backslashes(knight, tmp_path):
    bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "scene.blend"))
    places = {"export_mesh_file_path": "//Meshes\\", "export_tex_file_path": "Art\\Textures"}
    custom = {
        "export_xml_mode": "CUSTOMPATH",
        "export_xml_file_name": "About <BakeName>",
        "export_xml_file_path": "Data",
    }
    report = bonebake.bake(output="//out\\bake", clips=["Run"], settings=places | custom)
    assert report.xml == tmp_path / "out" / "bake" / "Data" / "About Knight.xml"
    paths = {each.get("path") for each in ElementTree.parse(report.xml).iterfind(".//*[@path]")}
    assert {"../Meshes/SM_Knight.fbx", "../Art/Textures/T_Knight_Pos.exr"} <= paths


def test_a_folder_from_an_unsaved_blend_is_refused(knight):
    bpy.ops.wm.read_homefile(use_empty=True, use_factory_startup=True)
    with pytest.raises(bonebake.BakeError, match="not saved yet"):
        bonebake.bake(output="//bake")


@pytest.mark.parametrize(
    ("setting", "suffix"), [("export_mesh", ".fbx"), ("export_tex", ".exr"), ("export_xml", ".xml")]
)
def test_each_export_can_be_turned_off(knight, tmp_path, setting, suffix):
    bonebake.bake(output=tmp_path, clips=["Run"], settings={setting: False})
    assert {path.suffix for path in tmp_path.iterdir()} & {".fbx", ".exr", ".xml"} == {".fbx", ".exr", ".xml"} - {
        suffix
    }
