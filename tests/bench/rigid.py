"""Time, peak memory and error of a collapsing wall of 1,024 bricks, and of 100,000 particles."""

import resource
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import bpy

import bonebake
from bonebake._process import leave
from bonebake._scene.blender.files import quiet
from support import debris

SCENES = {
    "1,024 bricks, 1,024 frames": lambda: debris.wall(32, 32, 1024),
    # Most of them live on most frames, and some are born or die on nearly every one.
    "100,000 particles, 120 frames": lambda: debris.fountain(100_000, 120, frame_start=1, frame_end=20, lifetime=110),
}


def row(name):
    with tempfile.TemporaryDirectory() as folder, quiet():
        bpy.ops.wm.read_homefile(use_empty=True, use_factory_startup=True)
        SCENES[name]()
        report = bonebake.bake(output=folder, mode="rigid")
        seconds, xml = time.process_time(), report.xml.stat().st_size
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (1 if sys.platform == "darwin" else 1024)
    textures = [f"{each.width:,} x {each.height:,}" for each in report.textures if each.name != "Skinning"]
    return (
        f"| {name} | {report.bones:,} | {len(textures)} of {textures[0]} | {xml / 1e3:,.0f} KB | "
        f"{report.error.max_relative * 1000:.2g} | {peak / 1e9:.2f} GB | {seconds:.0f} s |"
    )


def run(_files):
    print("| Scene | Columns | Animation textures | XML | Error | Peak memory | Processor time |")
    print("|---|--:|--:|--:|--:|--:|--:|", flush=True)
    for name in SCENES:
        # A process for each, since a peak cannot be reset.
        subprocess.run([sys.executable, "-m", __name__, name], check=True, cwd=Path(__file__).parents[1])


if __name__ == "__main__":
    print(row(sys.argv[1]))
    leave(0)
