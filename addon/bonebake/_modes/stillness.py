"""Notices a recording in which nothing moves."""

from typing import Any

import numpy as np

from .._report import BakeWarning
from .._scene.plan import Plan
from .._text import listed


class Stillness:
    def __init__(self) -> None:
        self._first: list[Any] | None = None
        self._has_moved = False

    def see(self, *arrays: Any) -> None:
        """Takes what is stored for one sample."""
        if self._first is None:
            self._first = [array.copy() for array in arrays]
        elif not self._has_moved:
            self._has_moved = len(arrays) != len(self._first) or not all(map(np.array_equal, arrays, self._first))

    def warnings(self, plan: Plan) -> list[BakeWarning]:
        if self._has_moved:
            return []
        message = (
            f"Nothing moves: every baked frame of {listed(obj.name for obj in plan.objects)} is the same. Animate "
            "the scene, or choose other objects or frames."
        )
        return [BakeWarning("no-motion", "", message)]
