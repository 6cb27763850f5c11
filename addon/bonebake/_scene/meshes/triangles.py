"""Reads all that some objects draw on one frame, instances included, as one mesh of triangles."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from ... import _core
from ..._source import Floats, Layer, Mesh
from ..blender.arrays import columns, read, read_indices, read_numbers
from ..blender.geometry import positions_of
from ..objects.character import has_keyed_visibility
from .builder import SourceBuilder


class TriangleReader:
    """An attribute becomes the red of the mesh's only colour layer."""

    def __init__(self, objects: list[Any], attribute: str, builder: SourceBuilder) -> None:
        self._objects = set(objects)
        self._blinking = set(filter(has_keyed_visibility, objects))
        self._attribute = attribute
        self._builder = builder
        self.found_attribute = False
        self.layers: dict[str, set[str]] = {}  # by object, the UV maps and colours that were passed over

    def count(self, depsgraph: Any) -> int:
        """The triangles that `read` would give, without copying any."""
        meshes = (each.object.data for _, each in self._drawn(depsgraph))
        return sum(len(mesh.loops) - 2 * len(mesh.polygons) for mesh in meshes)

    def read(self, depsgraph: Any) -> Mesh:
        known: dict[tuple[Any, ...], Mesh] = {}
        meshes, worlds = [], []
        for owner, each in self._drawn(depsgraph):
            key = (owner, each.object.original, each.object.data.as_pointer())
            if key not in known:
                known[key] = self._triangles(each.object, owner.evaluated_get(depsgraph))
            meshes.append(known[key])
            worlds.append(columns(each.matrix_world))
        return Mesh.from_arrays(_core.join(meshes, np.array(worlds))) if meshes else Mesh.empty()

    def _drawn(self, depsgraph: Any) -> Iterator[tuple[Any, Any]]:
        """Blender lists the surface of a curve, a text or a metaball as a mesh that it instances."""
        for each in depsgraph.object_instances:
            owner = each.parent if each.is_instance else each.object
            if owner.original not in self._objects or (owner.original in self._blinking and owner.hide_render):
                continue
            if each.object.type == "MESH" and each.show_self and each.object.data.polygons:
                yield owner.original, each

    def _triangles(self, obj: Any, owner: Any) -> Mesh:
        mesh = obj.data
        corners = read_indices(mesh.loop_triangles, "loops", 3).ravel()
        faces = read_indices(mesh.loop_triangle_polygons, "value")
        vertices = read_indices(mesh.loops, "vertex_index")[corners]
        slots = np.array(self._builder.material_numbers(obj), np.uint32)
        colors = []
        if self._attribute:
            values = np.zeros((len(corners), 4), np.float32)
            by_domain = {"POINT": vertices, "CORNER": corners, "FACE": faces.repeat(3)}
            values[:, 0] = self._values(mesh, owner, by_domain)
            colors.append(Layer("value", values))
        if names := {layer.name for layer in (*mesh.uv_layers, *mesh.color_attributes)}:
            self.layers.setdefault(owner.name, set()).update(names)
        return Mesh(
            positions=positions_of(mesh),
            face_starts=np.arange(0, len(corners) + 1, 3, dtype=np.uint32),
            face_materials=slots[np.minimum(read_indices(mesh.polygons, "material_index"), len(slots) - 1)[faces]],
            face_smooth=read(mesh.polygons, "use_smooth", np.bool_).view(np.uint8)[faces],
            corner_vertices=vertices,
            corner_normals=read(mesh.corner_normals, "vector", np.float32, 3)[corners],
            sharp_edges=np.empty((0, 2), np.uint32),
            triangles=vertices.reshape(-1, 3),
            uv_maps=[],
            colors=colors,
        )

    def _values(self, mesh: Any, owner: Any, by_domain: dict[str, Any]) -> Floats | float:
        attribute = mesh.attributes.get(self._attribute)
        if attribute and attribute.domain in by_domain and (values := read_numbers(attribute)) is not None:
            self.found_attribute = True
            by_corner: Floats = values[by_domain[attribute.domain]]
            return np.nan_to_num(by_corner)
        if isinstance(value := owner.get(self._attribute), int | float):
            self.found_attribute = True
            return value
        return 0
