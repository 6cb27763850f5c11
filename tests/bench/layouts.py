"""Bytes, fetches and error of each preset on one character: the sample knight, or each file named."""

import tempfile
from pathlib import Path

import bpy

import bonebake
from bonebake import _core
from bonebake._sample import build_character
from bonebake._scene.blender.files import quiet
from bonebake._settings import presets


def fetches(about):
    """For a vertex that uses every influence: on a frame, and between two."""
    skinning = sum(len(texture.rows) for texture in about.skinning if texture.storage == "TEXTURE")
    texels = len(about.animation)
    with_position = sum(any(channel.mode == "POSITION" for channel in each.channels) for each in about.animation)
    pivot = with_position if about.pivots else 0
    frames = (1, 1 if about.animation_grid.filtered else 2)
    return [skinning + about.influences * (count * texels + pivot) for count in frames]


def table(source):
    print(f"{source.name}\n")
    print("| Preset | Skinning bytes | Animation bytes | Fetches on a frame | Between frames | Error |")
    print("|---|--:|--:|--:|--:|--:|")
    for preset in presets.shipped():
        with tempfile.TemporaryDirectory() as folder, quiet():
            report = _core.read_report(bonebake.bake(source, folder, preset=preset).xml.read_bytes())
        about = report.layout
        skinning = sum(each.gpu_bytes for each in about.textures if each.index < len(about.skinning))
        animation = sum(each.gpu_bytes for each in about.textures) - skinning
        on_frame, between = fetches(about)
        error = 1000 * report.error.max / report.error.diagonal
        print(f"| `{preset}` | {skinning:,} | {animation:,} | {on_frame} | {between} | {error:.2g} |")


def run(files):
    with tempfile.TemporaryDirectory() as folder:
        if not files:
            files = [Path(folder, "Knight.blend")]
            with quiet():
                bpy.ops.wm.read_homefile(use_empty=True, use_factory_startup=True)
                build_character()
                bpy.ops.wm.save_as_mainfile(filepath=str(files[0]))
        for source in files:
            table(Path(source))
