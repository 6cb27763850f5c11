"""Reads images as pixels, and as the bytes of a file."""

import contextlib
import os
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import bpy
import numpy as np

from ..._process import scratch_folder
from ..._source import Floats
from ..blender import compat
from ..blender.files import is_lfs_pointer

_SIGNATURES = {b"\x89PNG": ".png", b"\xff\xd8\xff": ".jpg", b"RIFF": ".webp", b"v/1\x01": ".exr", b"BM": ".bmp"}


@dataclass
class Picture:
    name: str
    suffix: str
    data: bytes


def _path_of(image: Any) -> Path:
    written = image.filepath.replace("<UDIM>", str(image.tiles[0].number if image.tiles else 1001))
    return Path(bpy.path.abspath(written, library=image.library).replace("\\", "/"))


def has_pixels(image: Any) -> bool:
    if image.packed_file:
        return image.packed_file.size > 1024 or not image.packed_file.data.startswith(b"version https://git-lfs.")
    path = _path_of(image)
    return bool(image.is_dirty or image.source == "GENERATED" or (path.is_file() and not is_lfs_pointer(path)))


def image_files(objects: Iterable[Any]) -> set[Path]:
    """Those that the objects' materials name, whether or not they are there."""
    materials = {slot.material for obj in objects for slot in obj.material_slots if slot.material}
    nodes = [node for tree in filter(None, map(compat.node_tree_of, materials)) for node in tree.nodes]
    seen = set()
    for node in nodes:
        if (group := getattr(node, "node_tree", None)) and group not in seen:
            seen.add(group)
            nodes += group.nodes
    images = {image for node in nodes if (image := getattr(node, "image", None))}
    return {Path(os.path.realpath(_path_of(image))) for image in images if image.filepath and not image.packed_file}


def stem_of(image: Any) -> str:
    name: str = image.name
    return name.rpartition(".")[0] if Path(name).suffix.lower() in bpy.path.extensions_image else name


def picture_of(image: Any) -> Picture:
    path = _path_of(image)
    if image.is_dirty or image.source == "MOVIE" or (image.source == "GENERATED" and not image.packed_file):
        return png_of(stem_of(image), linear_pixels(image), not image.colorspace_settings.is_data)
    data = bytes(image.packed_file.data) if image.packed_file else path.read_bytes()
    suffix = next((suffix for start, suffix in _SIGNATURES.items() if data.startswith(start)), path.suffix.lower())
    return Picture(stem_of(image), suffix if suffix in bpy.path.extensions_image else ".png", data)


def linear_pixels(image: Any) -> Floats:
    """By row and column. An image that Blender cannot decode is one white pixel."""
    if not len(image.pixels):
        return np.ones((1, 1, 4), np.float32)
    pixels = np.empty((image.size[1], image.size[0], image.channels), np.float32)
    image.pixels.foreach_get(pixels.reshape(-1))
    pixels = pixels if image.channels == 4 else pixels[..., [0, 0, 0, 0]]
    if not image.is_float and image.colorspace_settings.name == "sRGB":
        color = pixels[..., :3]
        color[:] = np.where(color <= 0.04045, color / 12.92, ((color + 0.055) / 1.055) ** 2.4)
    return pixels


def same_size(values: list[Floats]) -> list[Floats]:
    """Images grow to the largest among them, and constants stay."""
    height, width = (max((each.shape[axis] for each in values if each.ndim == 3), default=1) for axis in (0, 1))

    def grown(pixels: Floats) -> Floats:
        rows, across = (np.arange(size) * own // size for size, own in zip((height, width), pixels.shape, strict=False))
        return pixels if pixels.shape[:2] == (height, width) else pixels[rows][:, across]

    return [grown(each) if each.ndim == 3 else each for each in values]


@contextlib.contextmanager
def image_from(name: str, pixels: Floats, is_color: bool) -> Iterator[Any]:
    stored = np.clip(pixels, 0, 1).astype(np.float32)
    if is_color:
        color = stored[..., :3]
        color[:] = np.where(color <= 0.0031308, color * 12.92, 1.055 * color ** (1 / 2.4) - 0.055)
    image = bpy.data.images.new(name, stored.shape[1], stored.shape[0], alpha=True, is_data=not is_color)
    try:
        image.pixels.foreach_set(stored.reshape(-1))
        image.file_format = "PNG"
        yield image
    finally:
        bpy.data.images.remove(image)


def png_of(name: str, pixels: Floats, is_color: bool) -> Picture:
    with image_from(name, pixels, is_color) as image, scratch_folder() as folder:
        image.save(filepath=str(folder / "image.png"))
        return Picture(name, ".png", (folder / "image.png").read_bytes())
