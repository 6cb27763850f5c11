"""A whole frame of the sample knight in three.js, beside InstancedMesh2, skinned meshes and still instances."""

import re
import tempfile
from pathlib import Path

import bpy

import bonebake
from bonebake._sample import build_character
from shaders.three.chromium import browser, export_skinned

WAYS = {
    "posePass": "Bonebake",
    "fading": "Bonebake, all fading",
    "singlePass": "Bonebake's single pass",
    "peer": "InstancedMesh2",
    "skinned": "`SkinnedMesh`",
}
ROUNDS = {200: 15, 2000: 5, 20_000: 2}


def run(_files):
    bpy.ops.wm.read_homefile(use_empty=True, use_factory_startup=True)
    build_character()
    # InstancedMesh2 takes one skinned mesh, and would pose it again for each material.
    bpy.data.objects.remove(bpy.data.objects["Sword"])
    bpy.data.objects["Body"].data.materials.clear()
    with tempfile.TemporaryDirectory() as name, browser(folder := Path(name).resolve()) as page:
        bonebake.bake(output=folder, preset="three")
        files = {"bake": folder / "Knight.js", "skinned": export_skinned(folder / "Skinned.glb")}
        chromium = re.search(r"Chrome/(\d+)", page.evaluate("navigator.userAgent"))[1]
        print(f"Chromium {chromium}, three.js r{page.evaluate('import(`three`).then((three) => three.REVISION)')}\n")
        print(f"| Characters | Still instances | {' | '.join(WAYS.values())} |\n|--:{'|--:' * (1 + len(WAYS))}|")
        for count, rounds in ROUNDS.items():
            page.open()
            times = page.call("bench/frame.js", "measure", count, rounds, files)
            ratios = " | ".join(f"{times[way] / times['still']:.2f}" for way in WAYS)
            print(f"| {count:,} | {times['still']:,.0f} ms | {ratios} |", flush=True)
