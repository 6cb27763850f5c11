"""Blender's own deformed meshes, which are the ground truth. They are kept where that saves evaluating them again."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from .._source import Piece
from .geometry import read_pieces
from .stage import Stage
from .survey import Moment

_ROOM = 512 << 20  # bytes
_PIECE_BYTES = 800  # what Python and NumPy take for a piece, beside its numbers
_SPREAD = 6  # poses of each clip that are compared while a bake seems exact
_MOST_SPREAD = 256  # for a long clip, which gets one for each so many samples as well

# By object, the number of vertices that it should have. Its triangles are read only where it has another.
Expected = Mapping[Any, int]


def spread_over(samples: int) -> list[int]:
    count = min(max(_SPREAD, samples // _MOST_SPREAD), _MOST_SPREAD)
    return sorted(set(np.linspace(0, samples - 1, count).round().astype(int).tolist()))


class Witness:
    def __init__(self, stage: Stage, keeps_all: bool = False) -> None:
        """With `keeps_all`, it also keeps the poses that it is asked for, since several bakes will be compared."""
        self.stage = stage
        self._keeps_all = keeps_all
        self._room = _ROOM
        self._seen: dict[tuple[int, float], dict[Any, Piece]] = {}

    def has_room_for(self, poses: int, expected: Expected) -> bool:
        return poses * _bytes_of(expected) <= self._room

    def note(self, moment: Moment, depsgraph: Any, expected: Expected) -> None:
        """For a moment that Blender has just evaluated."""
        if self.has_room_for(1, expected) and _key(moment) not in self._seen:
            self._keep(moment, read_pieces(expected, depsgraph))

    def pieces(self, moment: Moment, expected: Expected) -> dict[Any, Piece]:
        seen = self._seen.get(_key(moment), {})
        if all(obj in seen and _will_do(seen[obj], vertices) for obj, vertices in expected.items()):
            return seen
        self.stage.play(moment.performance)
        pieces = read_pieces(expected, self.stage.seek(moment.frame))
        if self._keeps_all and self.has_room_for(1, expected):
            self._keep(moment, pieces)
        return pieces

    def _keep(self, moment: Moment, pieces: dict[Any, Piece]) -> None:
        self._room -= sum(piece.positions.nbytes + piece.triangles.nbytes + _PIECE_BYTES for piece in pieces.values())
        self._seen.setdefault(_key(moment), {}).update(pieces)


def _key(moment: Moment) -> tuple[int, float]:
    return id(moment.performance), round(moment.frame, 9)


def _bytes_of(expected: Expected) -> int:
    return 12 * sum(expected.values()) + _PIECE_BYTES * len(expected)


def _will_do(piece: Piece, vertices: int) -> bool:
    return (len(piece.positions) == vertices) != bool(len(piece.triangles))
