"""Bakes, edits and kills in one folder, at random: no byte of the user's is lost, and no bake is left in part."""

import itertools
import os
import random
import signal
from pathlib import Path

import pytest

import bonebake
from bonebake._output.commit import recover
from bonebake._pipeline import bake as pipeline
from support.gltf_file import GltfFile
from support.sample import files_in

STEPS = 40
VARIANTS = list(itertools.product(("unreal", "unity", "godot", "three"), ({}, {"lods.0.ratio": 0.5})))


def killed_at(moment, publish):
    """Writes the files in a child process, which dies before its nth change to the disk. It needs no Blender."""

    def call(*arguments):
        if child := os.fork():
            status = os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])
            assert status in (0, -signal.SIGKILL)
            return []
        try:
            changes = itertools.count()

            def fatal(change):
                return lambda *args, **options: (
                    os.kill(os.getpid(), signal.SIGKILL) if next(changes) == moment else change(*args, **options)
                )

            for owner, name in ((Path, "replace"), (Path, "unlink"), (Path, "hardlink_to"), (os, "fsync")):
                setattr(owner, name, fatal(getattr(owner, name)))
            publish(*arguments)
            os._exit(0)
        finally:
            os._exit(1)

    return call


def shown(folder):
    return {name: data for name, data in files_in(folder).items() if not name.startswith(".") and "/." not in name}


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore:.*fork")
@pytest.mark.parametrize("seed", range(4))
def test_nothing_is_lost_and_the_bake_is_whole(tmp_path, monkeypatch, seed):
    chance, out, source = random.Random(seed), tmp_path / "out", GltfFile().bend().save(tmp_path / "Hero.gltf")
    bakes = []
    for number, (preset, settings) in enumerate(VARIANTS):
        bonebake.bake(source, tmp_path / str(number), preset=preset, settings=settings)
        bakes.append(files_in(tmp_path / str(number)))
    places = sorted({name for each in bakes for name in each} | {"notes.txt"})
    mine, candidates, interrupted = {}, [{}], 0  # the user's last bytes by name; the bakes that the folder may hold

    def without_mine(files):
        return {name: data for name, data in files.items() if data not in written}

    written = []
    for step in range(STEPS):
        action = chance.choice(["bake", "kill", "kill", "edit", "edit", "recover"])
        if action == "edit":
            path = out / (name := chance.choice(places))
            path.parent.mkdir(parents=True, exist_ok=True)
            if path.exists() and path.read_bytes() in written:
                written.remove(path.read_bytes())  # the user's own to replace
            written.append(f"mine {step}".encode())
            path.unlink(missing_ok=True)
            path.write_bytes(written[-1])
            mine[name] = step
        elif action == "recover":
            recover(out)
        else:
            number = chance.randrange(len(VARIANTS))
            with monkeypatch.context() as patch:
                if action == "kill":
                    patch.setattr(pipeline, "publish", killed_at(chance.randrange(90), pipeline.publish))
                bonebake.bake(source, out, preset=VARIANTS[number][0], settings=VARIANTS[number][1])
            candidates = [*(candidates if action == "kill" else ()), bakes[number]]
            mine = mine if action == "kill" else {}
        assert set(written) <= {data for name, data in files_in(out).items() if not name.endswith((".old", ".new"))}
        if list(out.glob(".bonebake-journal*")):
            interrupted += 1
            continue
        found = without_mine(shown(out))
        # The whole of one bake and nothing of another, but for files that the user has since changed.
        assert any(found.items() <= each.items() and each.keys() - found.keys() <= mine.keys() for each in candidates)
        assert action != "bake" or not [name for name in files_in(out) if name.endswith((".old", ".new", "-lock"))]
    assert interrupted
