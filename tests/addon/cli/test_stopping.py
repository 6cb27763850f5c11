"""Ctrl+C at any moment, and a standard output that takes nothing."""

import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest

from bonebake._pipeline.verify import verify
from support.gltf_file import GltfFile
from support.sample import files_in

pytestmark = pytest.mark.slow


@pytest.fixture
def bake(tmp_path):
    source = GltfFile().bend().save(tmp_path / "hero.gltf")
    return [sys.executable, "-m", "bonebake", "bake", source, "-o", tmp_path / "out", "--preset", "three"]


def is_loading_blender(process):
    return "/bpy/" in Path(f"/proc/{process.pid}/maps").read_text()


def test_ctrl_c_stops_cleanly_at_any_moment(bake, tmp_path):
    started = time.monotonic()
    subprocess.run(bake, check=True, capture_output=True)
    whole, earlier, stopped = time.monotonic() - started, files_in(tmp_path / "out"), 0
    (scratch := tmp_path / "scratch").mkdir()
    for step in range(12):
        options = {"stdout": subprocess.DEVNULL, "stderr": subprocess.PIPE, "text": True}
        # A test run that was started in the background has the signal ignored.
        options["preexec_fn"] = lambda: signal.signal(signal.SIGINT, signal.SIG_DFL)
        with subprocess.Popen(bake, env=os.environ | {"TMPDIR": str(scratch)}, **options) as process:
            while not is_loading_blender(process):
                time.sleep(0.002)
            time.sleep(whole * step / 12)
            process.send_signal(signal.SIGINT)
            found = process.wait(60), process.stderr.read()
        assert found == (1, "error: The bake was cancelled.\n") or (step and found == (0, ""))
        assert files_in(tmp_path / "out") == earlier and not list(scratch.glob("bonebake-*"))
        stopped += found[0]
    assert stopped > 3


@pytest.mark.parametrize(
    ("redirection", "status", "errors"),
    [
        (">/dev/full", 1, "error: Cannot print the result: No space left on device. Send standard output elsewhere.\n"),
        (">/dev/full 2>&1", 1, ""),
        (">&-", 0, ""),
        ("<&- >&- 2>&-", 0, ""),
    ],
)
def test_a_full_or_closed_output_ends_cleanly(bake, tmp_path, redirection, status, errors):
    done = subprocess.run(["sh", "-c", f'"$@" {redirection}', "sh", *bake], capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (status, errors)
    assert verify(tmp_path / "out" / "hero.xml", tmp_path / "hero.gltf", False).holds


def test_a_pipe_that_nobody_reads_ends_quietly(bake):
    with subprocess.Popen(bake, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        process.stdout.close()
        assert (process.wait(120), process.stderr.read()) == (1, b"")
