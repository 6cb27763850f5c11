"""Makes a Blender mesh from a bake."""

from typing import Any

import bpy
import numpy as np

from ... import _core
from ..._core import Storage
from ..blender.arrays import read_indices


def baked_mesh(name: str, bake: _core.Bake, materials: list[Any]) -> Any:
    arrays = bake.mesh()
    mesh = bpy.data.meshes.new(name)
    mesh.vertices.add(len(arrays["positions"]))
    mesh.loops.add(len(arrays["corner_vertices"]))
    mesh.polygons.add(len(arrays["face_smooth"]))
    mesh.vertices.foreach_set("co", arrays["positions"].ravel())
    mesh.loops.foreach_set("vertex_index", arrays["corner_vertices"].view(np.int32))
    mesh.polygons.foreach_set("loop_start", arrays["face_starts"][:-1].view(np.int32))
    mesh.polygons.foreach_set("material_index", arrays["face_materials"].view(np.int32))
    mesh.polygons.foreach_set("use_smooth", arrays["face_smooth"].view(np.bool_))
    mesh.update(calc_edges=True)
    sharp = np.isin(_edge_keys(read_indices(mesh.edges, "vertices", 2)), _edge_keys(arrays["sharp_edges"]))
    mesh.edges.foreach_set("use_edge_sharp", sharp)
    mesh.normals_split_custom_set(arrays["corner_normals"])
    # Sections make several slots from one material.
    for material in [materials[each.material] if materials else None for each in bake.layout.sections] or materials:
        mesh.materials.append(material)
    for layer_name, values in arrays["uv_maps"]:
        mesh.uv_layers.new(name=layer_name, do_init=False).uv.foreach_set("vector", values.ravel())
    holds_skinning = any(texture.storage == Storage.VCOL for texture in bake.layout.skinning)
    for at, (layer_name, values) in enumerate(arrays["colors"]):
        field = "color" if at == 0 and holds_skinning else "color_srgb"
        mesh.color_attributes.new(layer_name, "FLOAT_COLOR", "CORNER").data.foreach_set(field, values.ravel())
    if colors := mesh.color_attributes:
        colors.default_color_name = colors.active_color_name = colors[0].name
    return mesh


def _edge_keys(edges: Any) -> Any:
    return np.sort(edges, axis=1).view(np.uint64).ravel()
