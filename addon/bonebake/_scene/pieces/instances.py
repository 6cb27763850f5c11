"""Reads the dependency graph's instances in bulk: particles, collection instances and those of geometry nodes."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..._core import BakeError
from ..._source import Floats
from ..blender.arrays import read, read_numbers

Keys = NDArray[np.uint64]

_NO_ID = 2**31 - 1  # fills the levels that a persistent id does not use
_MIXER = np.uint64(0x9E3779B97F4A7C15)
# An instancer's own geometry of these kinds is listed as an instance, unless the object is of a type that draws it.
_DRAWN_BY = {
    "mesh": ("MESH",),
    "curves": ("CURVE", "FONT", "CURVES"),
    "pointcloud": ("POINTCLOUD",),
    "volume": ("VOLUME",),
    "grease_pencil": ("GREASEPENCIL",),
}


@dataclass
class Instances:
    """One row for each item of `depsgraph.object_instances`, which lists the objects themselves too."""

    is_instance: NDArray[np.bool_]
    ids: NDArray[np.int32]  # persistent ids, the innermost level first; geometry nodes make them from `id`
    keys: Keys  # the same on every frame for the same instance
    matrices: Floats


def read_instances(depsgraph: Any) -> Instances:
    items = depsgraph.object_instances
    count = len(items)  # each pass, this one too, makes Blender list them all anew

    def column(field: str, dtype: Any, *shape: int) -> Any:
        values = np.empty((count, *shape), dtype)
        items.foreach_get(field, values.reshape(-1))
        return values

    ids = column("persistent_id", np.int32, 8)
    # The random id is a hash of the instanced object's name and its instancer's, which tells equal ids apart.
    keys = _hashed([column("random_id", np.int32), *ids.T])
    is_instance = column("is_instance", np.bool_)
    return Instances(is_instance, ids, _told_apart(keys), column("matrix_world", np.float32, 4, 4))


def _hashed(columns: list[NDArray[np.int32]]) -> Keys:
    keys = np.zeros(len(columns[0]), np.uint64)
    for column in columns:
        keys = (keys ^ column.astype(np.uint64)) * _MIXER
        keys ^= keys >> np.uint64(29)
    return keys


def _told_apart(keys: Keys) -> Keys:
    """Instances that Blender gives the same ids are followed by their order."""
    order = np.argsort(keys, kind="stable")
    ranked = keys[order]
    keys[order] += (np.arange(len(keys)) - np.searchsorted(ranked, ranked)).astype(np.uint64)
    return keys


def label(ids: NDArray[np.int32]) -> str:
    return ".".join(str(each) for each in reversed(ids.tolist()) if each != _NO_ID)


def instance_attribute(evaluated: Any, name: str, ids: NDArray[np.int32]) -> Floats | None:
    """For an object's instances with these ids, the attribute of the outermost instance; NaN for any that has none."""
    has_nodes = any(modifier.type == "NODES" for modifier in evaluated.modifiers)
    if not (has_nodes and len(ids) and hasattr(evaluated, "evaluated_geometry")):
        return None
    geometry = evaluated.evaluated_geometry()
    points = geometry.instances_pointcloud()
    if (values := read_numbers(points and points.attributes.get(name))) is None:
        return None
    has_own = any(getattr(geometry, kind) and evaluated.type not in types for kind, types in _DRAWN_BY.items())
    levels = (ids != _NO_ID).sum(axis=1) - 1 - has_own
    inside = levels >= 0
    outermost = ids[inside, levels[inside]]
    rows = np.cumsum(np.diff(outermost, prepend=outermost[:1]) != 0)
    if len(rows) and rows[-1] + 1 != len(values):  # some instances draw nothing, so the order does not tell
        own_ids = read(points.attributes["id"].data, "value", np.int32) if "id" in points.attributes else None
        rows = _rows_by_id(np.arange(len(values)) if own_ids is None else own_ids, outermost, evaluated.name)
    result = np.full(len(ids), np.nan, np.float32)
    result[inside] = values[rows]
    return result


def _rows_by_id(ids: Any, wanted: Any, owner: str) -> Any:
    order = np.argsort(ids, kind="stable")
    rows = order[np.minimum(np.searchsorted(ids[order], wanted), len(ids) - 1)]
    if not np.array_equal(ids[rows], wanted):
        raise BakeError(f"Instances of '{owner}' share an id, so their attribute cannot be read. Give each its own.")
    return rows
