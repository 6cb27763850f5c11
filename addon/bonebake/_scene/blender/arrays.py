"""Reads Blender's collections and matrices in bulk."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from ... import _core
from ..._source import Floats, Indices


def read(collection: Any, field: str, dtype: Any, *shape: int) -> NDArray[Any]:
    values = np.empty((len(collection), *shape), dtype)
    collection.foreach_get(field, values.reshape(-1))
    return values


def read_indices(collection: Any, field: str, *shape: int) -> Indices:
    # Blender copies at full speed only into its own type, which is signed.
    return read(collection, field, np.int32, *shape).view(np.uint32)


def columns(matrix: Any) -> Floats:
    whole: Floats = _core.matrices_from_rows([matrix])[0]
    return whole


def transformed_points(points: Floats, matrix: Any) -> Floats:
    moved = np.empty_like(points)
    _core.transform_points(points, matrix, moved)
    return moved
