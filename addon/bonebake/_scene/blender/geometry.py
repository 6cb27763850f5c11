"""Reads evaluated meshes in bulk."""

import contextlib
from collections.abc import Container, Iterator, Mapping
from typing import Any

import bpy
import numpy as np

from ... import _core
from ..._source import NO_TRIANGLES, EvaluatedMesh, Floats, Indices, Layer, Mesh
from .arrays import read, read_indices


@contextlib.contextmanager
def evaluated_mesh(obj: Any, depsgraph: Any) -> Iterator[Any]:
    evaluated = obj.evaluated_get(depsgraph)
    if obj.type == "MESH":
        yield evaluated.data
        return
    mesh = evaluated.to_mesh()
    empty = bpy.data.meshes.new("") if mesh is None else None
    try:
        yield mesh or empty
    finally:
        evaluated.to_mesh_clear()
        if empty is not None:
            bpy.data.meshes.remove(empty)


def positions_of(mesh: Any) -> Floats:
    attribute = mesh.attributes.get("position")
    return read(attribute.data, "vector", np.float32, 3) if attribute else np.empty((0, 3), np.float32)


def triangles_of(mesh: Any) -> Indices:
    return read_indices(mesh.loop_triangles, "vertices", 3)


def drawn_matrices(evaluated: list[Any], blinking: Container[Any]) -> Floats:
    """An object whose visibility is keyed collapses to its origin where a render hides it."""
    worlds = _core.matrices_from_rows([obj.matrix_world for obj in evaluated])
    for at, obj in enumerate(evaluated) if blinking else ():
        if obj.hide_render and obj.original in blinking:
            worlds[at, :3] = 0
    return worlds


def read_evaluated(
    expected_vertices: Mapping[Any, int | None], depsgraph: Any, blinking: Container[Any] = ()
) -> dict[Any, EvaluatedMesh]:
    """Triangles are read only where the vertices are not the expected ones, and so cannot be matched by number."""

    def read_one(mesh: Any, vertices: int | None, world: Floats) -> EvaluatedMesh:
        positions = positions_of(mesh)
        return EvaluatedMesh(positions, NO_TRIANGLES if len(positions) == vertices else triangles_of(mesh), world)

    evaluated = [obj.evaluated_get(depsgraph) for obj in expected_vertices]
    worlds = drawn_matrices(evaluated, blinking)
    meshes = {}
    for (obj, vertices), moved, world in zip(expected_vertices.items(), evaluated, worlds, strict=True):
        if obj.type == "MESH":
            meshes[obj] = read_one(moved.data, vertices, world)
            continue
        with evaluated_mesh(obj, depsgraph) as mesh:
            meshes[obj] = read_one(mesh, vertices, world)
    return meshes


def read_mesh(mesh: Any, material_of_slot: list[int], color_field: str = "color_srgb") -> Mesh:
    """The UV map and the colours that render come first."""
    corner_vertices = read_indices(mesh.loops, "vertex_index")
    slots = np.minimum(read_indices(mesh.polygons, "material_index"), len(material_of_slot) - 1)
    is_sharp = read(mesh.edges, "use_edge_sharp", np.bool_)
    uv_maps = sorted(mesh.uv_layers, key=lambda layer: not layer.active_render)
    colors = sorted(mesh.color_attributes, key=lambda layer: layer.name != mesh.color_attributes.default_color_name)

    def corner_colors(layer: Any) -> Floats:
        values = read(layer.data, color_field, np.float32, 4)
        return values[corner_vertices] if layer.domain == "POINT" else values

    return Mesh(
        positions=positions_of(mesh),
        face_starts=np.append(read_indices(mesh.polygons, "loop_start"), np.uint32(len(corner_vertices))),
        face_materials=np.array(material_of_slot, np.uint32)[slots],
        face_smooth=read(mesh.polygons, "use_smooth", np.bool_).view(np.uint8),
        corner_vertices=corner_vertices,
        corner_normals=read(mesh.corner_normals, "vector", np.float32, 3),
        sharp_edges=read_indices(mesh.edges, "vertices", 2)[is_sharp],
        triangles=triangles_of(mesh),
        # Blender tolerates NaN in UVs, and imported meshes have them.
        uv_maps=[Layer(layer.name, np.nan_to_num(read(layer.uv, "vector", np.float32, 2))) for layer in uv_maps],
        colors=[Layer(layer.name, np.nan_to_num(corner_colors(layer))) for layer in colors],
    )
