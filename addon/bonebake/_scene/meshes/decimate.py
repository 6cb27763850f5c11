"""Makes a coarser mesh with Blender's Decimate modifier, in a scene of its own."""

from contextlib import ExitStack
from typing import Any

import bpy
import numpy as np

from ... import _core
from ..._source import Indices, Layer, Mesh, Weights
from ..blender.arrays import read
from ..blender.geometry import read_mesh

_FEWEST_TRIANGLES = 24  # below this, an eye or a buckle would collapse into a sliver
_NORMALS = "normals"


def decimated(mesh: Mesh, weights: Weights | None, ratio: float) -> Mesh:
    """Keeps UV maps, colours, materials and shading. `weights` keeps parts apart that only touch."""
    ratio = max(ratio, _FEWEST_TRIANGLES / max(len(mesh.triangles), 1))
    if ratio >= 1:
        return mesh
    with ExitStack() as undo:
        data = bpy.data.meshes.new("Bonebake LOD")
        undo.callback(bpy.data.meshes.remove, data)
        _fill(data, mesh, _core.welded(mesh, weights or Weights.none(len(mesh.positions))))
        scene = bpy.data.scenes.new("Bonebake LOD")
        undo.callback(bpy.data.scenes.remove, scene)
        obj = bpy.data.objects.new("Bonebake LOD", data)
        scene.collection.objects.link(obj)
        obj.modifiers.new("Decimate", "DECIMATE").ratio = ratio
        scene.view_layers[0].update()
        return _read(obj.evaluated_get(scene.view_layers[0].depsgraph).data, mesh)


def _fill(data: Any, mesh: Mesh, joined: Indices) -> None:
    used, corners = np.unique(joined[mesh.corner_vertices], return_inverse=True)
    data.vertices.add(len(used))
    data.loops.add(len(corners))
    data.polygons.add(len(mesh.face_smooth))
    data.vertices.foreach_set("co", mesh.positions[used].ravel())
    data.loops.foreach_set("vertex_index", corners.astype(np.int32))
    data.polygons.foreach_set("loop_start", mesh.face_starts[:-1].view(np.int32))
    data.polygons.foreach_set("material_index", mesh.face_materials.view(np.int32))
    data.polygons.foreach_set("use_smooth", mesh.face_smooth.view(np.bool_))
    data.update(calc_edges=True)
    for at, layer in enumerate(mesh.uv_maps):
        data.attributes.new(f"uv {at}", "FLOAT2", "CORNER").data.foreach_set("vector", layer.values.ravel())
    # The modifier blends colours along a collapsed edge, and not vectors.
    colors = {f"color {at}": layer.values for at, layer in enumerate(mesh.colors)}
    for name, values in (colors | {_NORMALS: np.pad(mesh.corner_normals, ((0, 0), (0, 1)))}).items():
        data.attributes.new(name, "FLOAT_COLOR", "CORNER").data.foreach_set("color", values.ravel())
    data.validate()  # removes the faces that welding left without an area


def _read(data: Any, original: Mesh) -> Mesh:
    def values(name: str, field: str, size: int) -> Any:
        return read(data.attributes[name].data, field, np.float32, size)

    mesh = read_mesh(data, list(range(int(original.face_materials.max()) + 1)))
    mesh.uv_maps = [Layer(each.name, values(f"uv {at}", "vector", 2)) for at, each in enumerate(original.uv_maps)]
    mesh.colors = [Layer(each.name, values(f"color {at}", "color", 4)) for at, each in enumerate(original.colors)]
    is_smooth = np.repeat(mesh.face_smooth.view(np.bool_), np.diff(mesh.face_starts))
    mesh.corner_normals[is_smooth] = values(_NORMALS, "color", 4)[is_smooth, :3]
    return mesh
