"""Puts the UVs and colours that each face's material reads into the first set, which is the one that engines use."""

import numpy as np

from ..._source import Indices, Layer, Mesh
from ..materials.inputs import Coordinates
from ..materials.surface import Surface


def put_used_layers_first(mesh: Mesh, surfaces: list[Surface]) -> None:
    by_corner = np.repeat(mesh.face_materials, np.diff(mesh.face_starts))
    used = {at: surfaces[at] for at in np.unique(mesh.face_materials).tolist()}
    coordinates = {at: each.coordinates for at, each in used.items() if each.coordinates}
    _bring_forward(mesh.uv_maps, {at: each.uv_map for at, each in coordinates.items()}, by_corner)
    _bring_forward(
        mesh.colors, {at: each.color.colors for at, each in used.items() if each.color.colors is not None}, by_corner
    )
    for at, each in coordinates.items():
        if mesh.uv_maps and each.transform != Coordinates().transform:
            uvs, matrix = mesh.uv_maps[0].values, np.reshape(each.transform, (3, 2))
            uvs[by_corner == at] = uvs[by_corner == at] @ matrix[:2] + matrix[2]


def _bring_forward(layers: list[Layer], names: dict[int, str], by_corner: Indices) -> None:
    """`names` is by material. One that is empty, or that the mesh lacks, stands for the layer that renders."""
    if not (layers and names):
        return
    by_name = {layer.name: layer for layer in layers}
    wanted = {at: by_name.get(name, layers[0]) for at, name in names.items()}
    first = next(iter(wanted.values()))
    layers.sort(key=lambda layer: layer is not first)
    for at, layer in wanted.items():
        if layer is not first:
            first.values[by_corner == at] = layer.values[by_corner == at]
