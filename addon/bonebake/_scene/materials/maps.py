"""Gives each input of a surface one image that holds all of it, for formats that have no factors or channels."""

from typing import NamedTuple

import numpy as np

from ..._source import Floats
from .images import same_size, stem_of
from .inputs import Input, Texture
from .surface import Surface


class Map(NamedTuple):
    texture: Texture  # whose wrapping and filter it has
    name: str
    pixels: Floats | None  # None where the texture's own image will do
    is_color: bool


def maps_of(surface: Surface, material_name: str, holds_cutoff: bool = True) -> dict[str, Map]:
    """By "color", "normal", "roughness", "metallic" and "emission". The colour's alpha is the surface's."""
    inputs = {
        "color": surface.color,
        "roughness": surface.roughness,
        "metallic": surface.metallic,
        "emission": surface.emission,
    }
    inputs["normal"] = Input(np.ones(4, np.float32), surface.normal)
    maps = {}
    for role, value in inputs.items():
        alpha = surface.alpha if role == "color" else Input.of(1)
        texture = value.texture or alpha.texture
        if texture is None:
            continue
        cutoff = surface.cutoff if holds_cutoff and alpha.texture else None
        is_own_alpha = not alpha.texture or (
            cutoff is None and _is_whole(alpha, 3) and alpha.texture.node.image == texture.node.image
        )
        strength = surface.normal_strength if role == "normal" else 1
        pixels = None
        if not (_is_whole(value, None) and is_own_alpha and strength == 1):
            colors, alphas = np.broadcast_arrays(*same_size([value.values(), alpha.values()]))
            alphas = alphas if cutoff is None else (alphas >= cutoff).astype(np.float32)
            pixels = np.concatenate(
                [colors[..., :3], alphas[..., :1] if alpha.texture else np.ones_like(alphas[..., :1])], axis=-1
            )
            if role == "normal":
                pixels[..., :2] = 0.5 + (pixels[..., :2] - 0.5) * strength
        name = stem_of(texture.node.image) if pixels is None else f"{material_name}_{role.title()}"
        maps[role] = Map(texture, name, pixels, role in ("color", "emission"))
    return maps


def _is_whole(value: Input, channel: int | None) -> bool:
    texture = value.texture
    return bool(texture and texture.pixels is None and texture.channel == channel and (value.factor[:3] == 1).all())
