"""Replacing files that are open elsewhere. It needs no fixture of ours, so that .ci/smoke.py can run it on Windows."""

import contextlib
import os
import time
from pathlib import Path

import pytest

from bonebake import BakeError
from bonebake._output import journal
from bonebake._output.commit import OutputFile, commit, recover

ON_WINDOWS = os.name == "nt"
NAMES = ("T_騎士.exr", "SM_Рыцарь.fbx", "Señor 🐎.xml")
EARLIER, LATER = (dict.fromkeys(NAMES, data) for data in (b"earlier", b"later"))


@pytest.fixture
def folder(tmp_path):
    folder = tmp_path / "Zoë 模型"
    write(folder, EARLIER)
    return folder


def write(folder, files):
    commit([OutputFile(folder / name, data, may_replace=True) for name, data in files.items()])


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


@pytest.fixture
def hold(monkeypatch):
    """Opens a file as most Windows programs do. Elsewhere, Windows' refusal to rename it is imitated."""
    streams, replace = {}, Path.replace

    def replace_unless_held(source, target):
        if any(path in streams and not streams[path].closed for path in (source, target)):
            raise PermissionError(13, "The file is being used by another process")
        return replace(source, target)

    if not ON_WINDOWS:
        monkeypatch.setattr(journal, "LOCKS_OPEN_FILES", True)
        monkeypatch.setattr(Path, "replace", replace_unless_held)
    monkeypatch.setattr(time, "sleep", lambda seconds: None)
    with contextlib.ExitStack() as stack:
        yield lambda path: streams.setdefault(path, stack.enter_context(path.open("rb")))


@pytest.mark.parametrize("name", NAMES, ids=["first", "second", "last"])
def test_a_file_that_stays_open_is_named_and_nothing_changes(folder, hold, name):
    with hold(folder / name), pytest.raises(BakeError, match=f"{name}.*Close any program"):
        write(folder, {"new.png": b"new", **LATER})
    assert contents(folder) == EARLIER
    write(folder, LATER)
    assert contents(folder) == LATER


def test_a_file_that_is_open_for_a_moment_is_waited_for(folder, hold, monkeypatch):
    stream = hold(folder / NAMES[1])
    monkeypatch.setattr(time, "sleep", lambda seconds: stream.close())
    write(folder, LATER)
    assert stream.closed and contents(folder) == LATER


def test_where_the_earlier_files_cannot_be_put_back_the_next_run_completes_the_new_ones(folder, hold, monkeypatch):
    streams = [hold(folder / NAMES[2])]
    # As an engine would, which imports the first file as soon as it changes.
    monkeypatch.setattr(time, "sleep", lambda seconds: streams.append(hold(folder / NAMES[0])))
    with pytest.raises(BakeError, match=rf"{NAMES[2]}.*Until the next bake"):
        write(folder, LATER)
    for stream in streams:
        stream.close()
    recover(folder)
    assert contents(folder) == LATER


def test_a_read_only_file_is_refused_where_it_could_not_be_removed(folder, hold):
    (folder / NAMES[1]).chmod(0o444)
    with pytest.raises(BakeError, match=f"{NAMES[1]}.*read-only"):
        write(folder, LATER)
    assert contents(folder) == EARLIER


def open_sharing_everything(path):
    if not ON_WINDOWS:
        return path.open("rb")
    import _winapi
    import ctypes
    import msvcrt

    create = ctypes.WinDLL("kernel32").CreateFileW
    create.restype = ctypes.c_void_p
    read_write_and_delete = 7
    access = ctypes.c_uint32(_winapi.GENERIC_READ)
    handle = create(str(path), access, read_write_and_delete, None, _winapi.OPEN_EXISTING, 0, None)
    return os.fdopen(msvcrt.open_osfhandle(handle, os.O_RDONLY), "rb")


def test_a_reader_that_allows_it_keeps_the_earlier_file_while_it_is_replaced(folder):
    with open_sharing_everything(folder / NAMES[1]) as stream:
        write(folder, LATER)
        assert stream.read() == b"earlier"
    assert contents(folder) == LATER
