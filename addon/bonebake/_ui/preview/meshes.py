"""The preview's heat map and bounding box."""

import itertools
from typing import Any

import bpy
import numpy as np

from ... import _core
from .controls import HEAT_MAP

_HEAT = np.array([(0.02, 0.08, 0.6, 1), (0.0, 0.55, 0.5, 1), (0.9, 0.75, 0.02, 1), (0.9, 0.02, 0.02, 1)])
_LEAST_RED = 1e-4  # of the diagonal, so that the rounding noise of an exact bake stays blue


def add_heat_map(mesh: Any, errors: Any) -> None:
    place = errors / max(errors.max(), _LEAST_RED) * (len(_HEAT) - 1)
    colors = np.stack([np.interp(place, range(len(_HEAT)), channel) for channel in _HEAT.T], axis=1)
    mesh.color_attributes.new(HEAT_MAP, "FLOAT_COLOR", "POINT").data.foreach_set(
        "color", colors.astype(np.float32).ravel()
    )


def bounds_mesh(name: str, layout: _core.Layout) -> Any:
    corners = np.array(list(itertools.product(*zip(*layout.bounds, strict=True)))) @ layout.to_world[:3, :3]
    mesh = bpy.data.meshes.new(name)
    mesh.from_pydata(corners.tolist(), [(a, a | bit) for a in range(8) for bit in (1, 2, 4) if not a & bit], [])
    return mesh
