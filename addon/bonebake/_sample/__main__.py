"""The demo: saves the sample character, bakes it as the command line would, and leaves a page that shows a crowd.

Its arguments are the folder for all that, and the folder of three.js's npm package.
"""

import sys
from pathlib import Path

import bpy

from .._api import bake
from .._cli.main import main
from .._process import leave
from .._scene.blender.files import quiet
from . import build_character
from .page import crowd_page


def demo(folder: Path, three: Path) -> int:
    folder.mkdir(parents=True, exist_ok=True)
    source = folder / "Knight.blend"
    with quiet():
        bpy.ops.wm.read_homefile(use_empty=True, use_factory_startup=True)
        build_character()
        bpy.context.preferences.filepaths.save_version = 0
        bpy.ops.wm.save_as_mainfile(filepath=str(source))
    print(f"The sample character is in {source}")
    if status := main(["bake", str(source), "-o", str(folder / "unreal")]):
        return status
    bake(source, folder / "three", preset="three")
    page = folder / "crowd.html"
    page.write_text(crowd_page(folder / "three" / "Knight.js", three), encoding="utf-8")
    print(f"The same bake for three.js is in {folder / 'three'}")
    print(f"To see a crowd of 2,000, open this page in a browser. It needs no server:\n  {page.as_uri()}")
    return 0


leave(demo(Path(sys.argv[1]).resolve(), Path(sys.argv[2])))
