"""Reads Blender's collections and matrices in bulk."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from ... import _core
from ..._source import Floats, Indices

_NUMBER_TYPES = {"FLOAT": np.float32, "INT": np.int32, "INT8": np.int32, "BOOLEAN": np.bool_}


def read(collection: Any, field: str, dtype: Any, *shape: int) -> NDArray[Any]:
    values = np.empty((len(collection), *shape), dtype)
    collection.foreach_get(field, values.reshape(-1))
    return values


def read_indices(collection: Any, field: str, *shape: int) -> Indices:
    # Blender copies at full speed only into its own type, which is signed.
    return read(collection, field, np.int32, *shape).view(np.uint32)


def read_numbers(attribute: Any) -> Floats | None:
    """None for a missing attribute, and for one that is not a single number."""
    kind = _NUMBER_TYPES.get(attribute.data_type) if attribute else None
    return read(attribute.data, "value", kind).astype(np.float32) if kind else None


def columns(matrix: Any) -> Floats:
    whole: Floats = _core.matrices_from_rows([matrix])[0]
    return whole


def transformed_points(points: Floats, matrix: Any) -> Floats:
    moved = np.empty_like(points)
    _core.transform_points(points, matrix, moved)
    return moved
