"""A whole bake beside Blender's own stepping and glTF exporter, and how it grows with vertices and frames."""

import json
import os
import subprocess
import sys
from pathlib import Path

ROUNDS = 7
RIVALS = ("armature", "scene", "exporter")
LONG_TAKE = {"kind": "keyframed", "bones": 56, "clips": 1, "frames": 166 * 60 * 30}
LONG_TAKE_NEEDS = 13e9  # bytes: Blender holds its 68 million keys twice


def measured(character, rounds=ROUNDS, rivals=(), **options):
    task = json.dumps({"character": character, "rounds": rounds, "rivals": rivals, "options": options})
    command = [sys.executable, "-m", f"{__package__}._timing", task]
    done = subprocess.run(command, check=True, cwd=Path(__file__).parents[1], stdout=subprocess.PIPE, text=True)
    return json.loads(done.stdout.splitlines()[-1])


def row(name, found, *ratios):
    if "failure" in found:
        print(f"| {name} | {found['failure']} |", flush=True)
        return
    sizes = f"{found['vertices']:,} | {found['samples']:,} | {found['error']:.2g}"
    costs = f"{found['bake']:.2f} s | {found['memory'] / 1e6:,.0f} MB"
    print(f"| {name} | {sizes} | {costs} | {' | '.join(ratio(found) for ratio in ratios)} |", flush=True)


def head(*ratios):
    print(f"| Character | Vertices | Samples | Error | Bake | Peak memory | {' | '.join(ratios)} |")
    print(f"|---{'|--:' * (5 + len(ratios))}|", flush=True)


def against(name):
    return lambda found: f"{found['bake'] / found[name]:.2f} of {found[name]:.2f} s"


def times(name, base):
    return lambda found: f"{found[name] / base[name]:.1f}"


def run(files):
    characters = {file.name: str(file) for file in files}
    characters = characters or {"Keyframed": {"kind": "keyframed"}, "Controlled": {"kind": "controlled"}}
    head("Of stepping the armature", "Of stepping the scene", "Of the glTF exporter")
    baked = {}
    for name, character in characters.items():
        found = measured(character, rivals=RIVALS)
        row(name, found, *map(against, RIVALS))
        if "failure" in found:
            continue
        baked[name] = found
        if found["error"] > 0.01:  # an exact bake has nothing to refit
            unfitted = measured(character, rivals=RIVALS[:2], refit=False)
            row(f"{name}, `--no-refit`", unfitted, *map(against, RIVALS[:2]), lambda _: "")

    print()
    head("Times the time", "Times the memory")
    # Large enough that fixed costs do not hide the growth.
    base = {"kind": "keyframed", "vertices": 20_000, "clips": 10, "frames": 1000}
    options = {"rounds": 3, "preset": "long-take"}
    small = measured(base, **options)
    row("Keyframed", small, times("bake", small), times("memory", small))
    for name in ("vertices", "frames"):
        large = measured({**base, name: 10 * base[name]}, **options)
        row(f"10 times the {name}", large, times("bake", small), times("memory", small))

    print()
    if os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE") < LONG_TAKE_NEEDS:
        print(f"The take of 166 minutes was not run: Blender needs {LONG_TAKE_NEEDS / 1e9:.0f} GB for it.")
        return
    head(*(f"Times the bake of {name}" for name in list(baked)[:1]))
    found = measured(LONG_TAKE, rounds=1, preset="long-take")
    row("166 minutes of 56 bones, `long-take`", found, *(times("bake", first) for first in list(baked.values())[:1]))
