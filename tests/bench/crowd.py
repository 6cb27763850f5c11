"""Script time for one frame of the sample knight in three.js, baked and as skinned meshes."""

import re
import tempfile
from pathlib import Path

import bpy

import bonebake
from bonebake._sample import build_character
from shaders.three.chromium import browser, export_skinned

WAYS = {"skinned": "`SkinnedMesh`", "crowd": "Bonebake", "moving": "Bonebake, every instance moved"}


def run(_files):
    bpy.ops.wm.read_homefile(use_empty=True, use_factory_startup=True)
    build_character()
    with tempfile.TemporaryDirectory() as name, browser(folder := Path(name).resolve()) as page:
        bonebake.bake(output=folder, preset="three")
        files = {"bake": folder / "Knight.js", "skinned": export_skinned(folder / "Skinned.glb")}
        chromium = re.search(r"Chrome/(\d+)", page.evaluate("navigator.userAgent"))[1]
        print(f"Chromium {chromium}, three.js r{page.evaluate('import(`three`).then((three) => three.REVISION)')}\n")
        print("| Characters | Played by | Median | Fastest | Draw calls | Times less |\n|---|---|---|---|---|---|")
        for count in (200, 2000):
            fastest = {}
            for way, label in WAYS.items():
                page.open()
                fastest[way], median, calls = page.call("bench/crowd.js", "measure", way, count, files)
                assert calls, "the characters were out of view"
                # Other programs interrupt long frames most, so the skinned meshes are judged by their best.
                gain = "" if way == "skinned" else f"{fastest['skinned'] / median:,.0f}"
                print(
                    f"| {count:,} | {label} | {median:.3g} ms | {fastest[way]:.3g} ms | {calls:,} | {gain} |",
                    flush=True,
                )
