"""Follows rigid pieces from frame to frame: the objects of a bake, and all that they instance."""

import itertools
import math
from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..._source import NO_TRIANGLES, Deformation, Floats, Indices, Mesh
from ..blender.geometry import evaluated_mesh, positions_of, triangles_of
from ..clips.actions import is_animated, played_paths
from ..objects.character import GEOMETRY_TYPES
from .instances import Instances, instance_attribute, label, read_instances

_IGNORED = -1  # an instance that is not baked
_UNSEEN = -2


@dataclass
class Shape:
    name: str
    mesh: Mesh  # as it was when its first piece appeared
    source: Any  # the object whose mesh it is; None for geometry that nodes instance
    may_change: bool
    hides_with_source: bool  # as an object does, but not the particles or nodes that instance it


@dataclass
class VisiblePieces:
    """The pieces that are drawn on one frame."""

    pieces: Indices
    matrices: Floats
    values: Floats  # by piece and name; NaN where it has none
    changes: list[Deformation]


@dataclass
class _Frame:
    depsgraph: Any
    shapes: dict[tuple[int, int], int | None] = field(default_factory=dict)  # of node geometry, by its addresses
    changes: list[Deformation] = field(default_factory=list)


def may_deform(obj: Any) -> bool:
    modified = any(modifier.type not in ("COLLISION", "PARTICLE_SYSTEM") for modifier in obj.modifiers)
    by_parent = obj.parent and obj.parent_type in ("ARMATURE", "LATTICE")
    return bool(obj.type != "MESH" or modified or by_parent or obj.data.shape_keys or is_animated(obj.data))


def may_instance(obj: Any) -> bool:
    return obj.instance_type != "NONE" or any(each.type in ("NODES", "PARTICLE_SYSTEM") for each in obj.modifiers)


def _draws_itself(obj: Any) -> bool:
    is_hidden_instancer = (obj.instance_type != "NONE" or obj.particle_systems) and not obj.show_instancer_for_render
    is_template = obj.parent and obj.parent.instance_type in ("VERTS", "FACES")
    return obj.type in GEOMETRY_TYPES and not (is_hidden_instancer or is_template)


def _instanced_members(instancer: Any) -> dict[Any, bool]:
    """The objects of a collection instance at any depth, and whether the collections that hold them render."""
    members: dict[Any, bool] = {}
    pending = [(instancer.instance_collection, True)] if instancer.instance_type == "COLLECTION" else []
    for collection, renders in pending:
        if collection is None:
            continue
        pending += [(child, renders and not child.hide_render) for child in collection.children]
        for obj in collection.objects:
            members[obj] = renders or members.get(obj, False)
            if obj.instance_type == "COLLECTION":
                pending.append((obj.instance_collection, renders and not obj.hide_render))
    return members


def _number(obj: Any, name: str) -> float:
    value = obj.get(name)
    return float(value) if isinstance(value, int | float) else math.nan


class PieceTracker:
    """Numbers the pieces as they appear. `read` makes a Mesh from an evaluated object and its mesh."""

    def __init__(self, owners: list[Any], value_names: list[str], read: Callable[[Any, Any, Any], Mesh]) -> None:
        self.shapes: list[Shape] = []
        self.names: list[str] = []  # this and the next three are by piece
        self.shape_of: Indices = np.empty(0, np.uint32)
        self.owner_of: Indices = np.empty(0, np.uint32)
        self.keys = np.empty(0, np.uint64)  # 0 for an object itself
        self._owners, self.value_names, self._read = owners, value_names, read
        self._new: list[tuple[int, int, int]] = []  # the shape, owner and key of pieces that those arrays still lack
        self._instancers = {obj: at for at, obj in enumerate(owners) if may_instance(obj)}
        self._members = {at: _instanced_members(obj) for obj, at in self._instancers.items()}
        # Blender lists the mesh of a curve or a text among its instances.
        self._drawn = [
            at
            for at, obj in enumerate(owners)
            if _draws_itself(obj) and (obj.type == "MESH" or obj not in self._instancers)
        ]
        # One that is always hidden is only here because it was named.
        self._blinking = [at for at, obj in enumerate(owners) if "hide_render" in played_paths(obj)]
        self._piece_of_owner: dict[int, int] = {}
        self._shape_of_source: dict[tuple[Any, bool], int] = {}
        self._known_keys = np.empty(0, np.uint64)  # sorted
        self._known_pieces = np.empty(0, np.intp)

    def look(self, depsgraph: Any) -> VisiblePieces:
        frame = _Frame(depsgraph)
        hidden = {at for at in self._blinking if self._owners[at].evaluated_get(depsgraph).hide_render}
        pieces, matrices = self._objects(frame, hidden)
        own = len(pieces)
        ids = np.empty((0, 8), np.int32)
        if self._instancers:
            instances = read_instances(depsgraph)
            found = self._instances(frame, instances, hidden)
            ids = instances.ids[found >= 0]
            pieces = np.concatenate([pieces, found[found >= 0].astype(np.uint32)])
            matrices = np.concatenate([matrices, instances.matrices[found >= 0]])
        self._take_in_new()
        values = np.empty((len(pieces), len(self.value_names)), np.float32)
        for at, name in enumerate(self.value_names):
            values[:, at] = self._values(depsgraph, name, pieces, own, ids)
        shown = self._watch_sources(frame, pieces) & ~np.isin(self.owner_of[pieces], list(hidden))
        changes = [change for change in frame.changes if np.isin(change.pieces, pieces[shown]).any()]
        return VisiblePieces(pieces[shown], matrices[shown], values[shown], changes)

    def _add_piece(self, name: str, shape: int, owner: int, key: int) -> int:
        self.names.append(name)
        self._new.append((shape, owner, key))
        return len(self.names) - 1

    def _take_in_new(self) -> None:
        if self._new:
            shapes, owners, keys = np.array(self._new, np.uint64).T
            self.shape_of = np.append(self.shape_of, shapes.astype(np.uint32))
            self.owner_of = np.append(self.owner_of, owners.astype(np.uint32))
            self.keys = np.append(self.keys, keys)
            self._new.clear()

    def _object_shape(self, frame: _Frame, source: Any, hides: bool) -> int | None:
        """None while the object has no faces."""
        if (source, hides) not in self._shape_of_source:
            with evaluated_mesh(source, frame.depsgraph) as mesh:
                if not len(mesh.polygons):
                    return None
                drawn = self._read(source, mesh, frame.depsgraph)
            self._shape_of_source[source, hides] = len(self.shapes)
            self.shapes.append(Shape(source.name, drawn, source, may_deform(source), hides))
        return self._shape_of_source[source, hides]

    def _objects(self, frame: _Frame, hidden: set[int]) -> tuple[Indices, Floats]:
        pieces, rows = [], []
        for at in self._drawn:
            obj = self._owners[at]
            if at not in self._piece_of_owner:
                if at in hidden or (shape := self._object_shape(frame, obj, False)) is None:
                    continue
                self._piece_of_owner[at] = self._add_piece(obj.name, shape, at, 0)
            pieces.append(self._piece_of_owner[at])
            for column in obj.evaluated_get(frame.depsgraph).matrix_world.col:
                rows += column[:]
        return np.array(pieces, np.uint32), np.array(rows, np.float32).reshape(-1, 4, 4)

    def _instances(self, frame: _Frame, instances: Instances, hidden: set[int]) -> NDArray[np.intp]:
        """The piece of each row, or a negative number. Only new ones and node geometry are visited one by one."""
        found = np.where(instances.is_instance, self._look_up(instances.keys), _IGNORED)
        unseen = found == _UNSEEN
        visited = unseen.copy()
        from_nodes = np.array([shape.source is None for shape in self.shapes], np.bool_)
        visited[found >= 0] = from_nodes[self.shape_of[found[found >= 0]]]
        if not visited.any():
            return found
        alike: dict[tuple[int, int], list[int]] = defaultdict(list)  # pieces, by their mesh's address and their shape
        meshes: dict[int, Any] = {}
        items = itertools.compress(frame.depsgraph.object_instances, visited.tolist())
        for row, item in zip(np.flatnonzero(visited).tolist(), items, strict=True):
            if unseen[row]:
                found[row] = self._meet(frame, item, instances, row, hidden)
            elif (obj := item.object).type == "MESH" and len(obj.data.polygons):
                address = obj.data.as_pointer()
                meshes.setdefault(address, obj.data)
                alike[address, int(self.shape_of[found[row]])].append(found[row])
            else:
                found[row] = _IGNORED
        for (address, shape), pieces in alike.items():
            self._compare(frame, self.shapes[shape], meshes[address], np.array(pieces, np.uint32))
        met = unseen & (found != _UNSEEN)
        keys = np.append(self._known_keys, instances.keys[met])
        order = np.argsort(keys)
        self._known_keys, self._known_pieces = keys[order], np.append(self._known_pieces, found[met])[order]
        return found

    def _look_up(self, keys: NDArray[np.uint64]) -> NDArray[np.intp]:
        if not len(self._known_keys):
            return np.full(len(keys), _UNSEEN, np.intp)
        places = np.minimum(np.searchsorted(self._known_keys, keys), len(self._known_keys) - 1)
        return np.where(self._known_keys[places] == keys, self._known_pieces[places], _UNSEEN)

    def _meet(self, frame: _Frame, item: Any, instances: Instances, row: int, hidden: set[int]) -> int:
        """Makes a piece of a new instance. One that has nothing to draw yet stays unseen."""
        parent, obj, real = item.parent.original, item.object, item.instance_object
        owner = self._instancers.get(parent)
        if owner is None:
            return _IGNORED
        if owner in hidden or obj.type != "MESH":
            return _UNSEEN
        source = real.original
        members = self._members[owner]
        in_collection = source in members and item.particle_system is None
        if in_collection and (real.hide_render or not members[source]):
            return _UNSEEN
        if obj.data == real.data:
            shape = self._object_shape(frame, source, in_collection)
        else:
            addresses = obj.data.as_pointer(), real.as_pointer()
            if addresses not in frame.shapes:
                frame.shapes[addresses] = len(self.shapes) if len(obj.data.polygons) else None
                if len(obj.data.polygons):
                    drawn = self._read(obj, obj.data, frame.depsgraph)
                    self.shapes.append(Shape(source.name, drawn, None, False, False))
            shape = frame.shapes[addresses]
        if shape is None:
            return _UNSEEN
        return self._add_piece(f"{parent.name}.{label(instances.ids[row])}", shape, owner, int(instances.keys[row]))

    def _watch_sources(self, frame: _Frame, pieces: Indices) -> NDArray[np.bool_]:
        """Notes how the objects behind the shapes deform, and returns which of the pieces they leave visible."""
        shown = np.ones(len(self.shapes), np.bool_)
        shape_of = self.shape_of[pieces]
        for at, shape in enumerate(self.shapes):
            if shape.hides_with_source and shape.source.evaluated_get(frame.depsgraph).hide_render:
                shown[at] = False
            elif shape.may_change and len(users := pieces[shape_of == at]):
                with evaluated_mesh(shape.source, frame.depsgraph) as mesh:
                    shown[at] = len(mesh.polygons) > 0
                    self._compare(frame, shape, mesh, users)
        return shown[shape_of]

    @staticmethod
    def _compare(frame: _Frame, shape: Shape, mesh: Any, pieces: Indices) -> None:
        positions = positions_of(mesh)
        if not np.array_equal(positions, shape.mesh.positions):
            same_count = len(positions) == len(shape.mesh.positions)
            frame.changes.append(Deformation(pieces, positions, NO_TRIANGLES if same_count else triangles_of(mesh)))

    def _values(self, depsgraph: Any, name: str, pieces: Indices, own: int, ids: NDArray[np.int32]) -> Floats:
        """An instance's attribute, else its object's custom property, else its instancer's. `ids` start at `own`."""

        def numbers(objects: list[Any]) -> Floats:
            return np.array([_number(obj.evaluated_get(depsgraph), name) if obj else math.nan for obj in objects], "f4")

        owner_of = self.owner_of[pieces]
        values = numbers([shape.source for shape in self.shapes])[self.shape_of[pieces]]
        values = np.where(np.isnan(values), numbers(self._owners)[owner_of], values)
        for obj, owner in self._instancers.items():
            rows = np.flatnonzero(owner_of[own:] == owner)
            if (found := instance_attribute(obj.evaluated_get(depsgraph), name, ids[rows])) is not None:
                values[own + rows] = np.where(np.isnan(found), values[own + rows], found)
        return values
