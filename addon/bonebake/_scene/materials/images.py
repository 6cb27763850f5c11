"""Reads an image as the bytes of a file."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import bpy
import numpy as np

from ..blender.files import scratch_folder

_SIGNATURES = {b"\x89PNG": ".png", b"\xff\xd8\xff": ".jpg", b"RIFF": ".webp", b"v/1\x01": ".exr", b"BM": ".bmp"}


@dataclass
class Picture:
    name: str
    suffix: str
    data: bytes


def picture_of(image: Any) -> Picture | None:
    """The image as a file, or None where its file is missing."""
    path = Path(bpy.path.abspath(image.filepath, library=image.library).replace("\\", "/"))
    if image.is_dirty or (image.source == "GENERATED" and not image.packed_file):
        data = _as_png(image)
    elif image.packed_file:
        data = bytes(image.packed_file.data)
    elif path.is_file():
        data = path.read_bytes()
    else:
        return None
    suffix = next((suffix for start, suffix in _SIGNATURES.items() if data.startswith(start)), path.suffix.lower())
    name = image.name
    if Path(name).suffix.lower() in bpy.path.extensions_image:
        name = name.rpartition(".")[0]
    return Picture(name, suffix if suffix in bpy.path.extensions_image else ".png", data)


def _as_png(image: Any) -> bytes:
    # Saving the image itself would change its path and clear its unsaved mark.
    pixels = np.empty(len(image.pixels), np.float32)
    image.pixels.foreach_get(pixels)
    copy = bpy.data.images.new("Bonebake copy", *image.size, alpha=True, float_buffer=image.is_float)
    try:
        copy.pixels.foreach_set(pixels)
        copy.file_format = "PNG"
        with scratch_folder() as folder:
            copy.save(filepath=str(folder / "image.png"))
            return (folder / "image.png").read_bytes()
    finally:
        bpy.data.images.remove(copy)
