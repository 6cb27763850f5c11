"""Finds the engine files of a bake of format 1, whose report does not list them."""

import contextlib
import glob
from collections.abc import Iterator
from pathlib import Path

from .exported import identifier_of

_BY_STEM = (".js", "_Demo.tscn", "_Crowd.gd", "_Crowd.gdshader", "_Bake.glsl", "_Bake.hlsl", "_Bake_ES100.glsl")
_IN_PARTS = (
    *(f"{name}.gd" for name in ("bake", "character", "demo", "frame_stamp", "materials", "playback", "sockets")),
    *("pose.gdshaderinc", "socket_table.tres"),
)
_BY_IDENTIFIER = (
    *("_Import.py", "_Node.hlsl", "Bake.h", ".hlsl", ".shader", "Crowd.cs", "BakeImporter.cs"),
    *(f".{name}.cs" for name in ("Manifest", "Playback", "Sockets", "Texels", "MeshSettings")),
)
# What tells each from a user's own file of the same name.
_MARKS = (b"bonebake", b"_parts/demo.gd", b"metadata/table")


def engine_files(folder: Path, stem: str, data_files: list[Path]) -> Iterator[Path]:
    names = [*(stem + end for end in _BY_STEM), *(f"{stem}_Parts/{name}" for name in _IN_PARTS)]
    for path in (folder / name for name in (*names, *(identifier_of(stem) + end for end in _BY_IDENTIFIER))):
        with contextlib.suppress(OSError):
            text = path.read_bytes().lower()
            if any(mark in text for mark in _MARKS):
                yield path
    yield from folder.glob(f"{glob.escape(stem)}.bonebake??????")
    yield from filter(Path.is_file, (path.with_name(f"{path.name}.import") for path in data_files))
