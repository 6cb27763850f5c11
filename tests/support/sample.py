"""Fixtures for tests that need the add-on, or any good rig."""

import bpy
import pytest

import bonebake
from bonebake._cli.main import main
from bonebake._sample import build_character


@pytest.fixture(scope="session")
def knight_file(tmp_path_factory):
    path = tmp_path_factory.mktemp("sample") / "Knight.blend"
    bpy.ops.wm.read_homefile(use_empty=True, use_factory_startup=True)
    build_character()
    bpy.ops.wm.save_as_mainfile(filepath=str(path))
    return path


@pytest.fixture
def knight(empty_scene, knight_file):
    """The sample character's armature, in the open scene."""
    bpy.ops.wm.open_mainfile(filepath=str(knight_file))
    return bpy.data.objects["Knight"]


@pytest.fixture
def addon():
    bonebake.register()
    yield
    bonebake.unregister()


@pytest.fixture
def command(capfd):
    def call(*words):
        capfd.readouterr()
        status = main([str(word) for word in words])
        return status, *capfd.readouterr()

    return call


def files_in(folder):
    """All but the bakes' records, which hold the way from the folder to the source."""
    paths = (path for path in folder.rglob("*") if path.is_file() and not path.match(".bake-record-*"))
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in paths}
