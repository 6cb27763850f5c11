"""Blender's own deformed meshes, which are the ground truth. They are kept where that saves evaluating them again."""

import contextlib
import itertools
from collections import defaultdict
from collections.abc import Callable, Container, Iterable, Mapping
from typing import Any, NamedTuple

import numpy as np

from ... import _core
from ..._settings.choices import ReferencePose
from ..._source import EvaluatedMesh
from ..blender.geometry import read_evaluated
from ..clips.clip import Moment
from ..objects.character import armature_modifiers
from ..plan import Plan
from ..state.scene_state import SceneState

_ROOM = 512 << 20  # bytes
_MESH_BYTES = 800  # what Python and NumPy take for a mesh, beside its numbers
_SPREAD = 6  # poses of each clip that are compared while a bake seems exact
_MOST_SPREAD = 256  # for a long clip, which gets one for each so many samples as well

# By object, the number of vertices that it should have. Its triangles are read only where it has another.
Expected = Mapping[Any, int]


class TruePoses(NamedTuple):
    at: Callable[[int, float], _core.TruePose | None]  # some samples into a clip; None where that is not known
    keys: Callable[[int], Iterable[float]] = lambda _: ()  # of a clip, in samples, where they lie between two
    keys_between_frames: Callable[[int], Iterable[float]] = lambda _: ()  # the same, of those that want no sample


def spread_over(samples: int) -> list[int]:
    count = min(max(_SPREAD, samples // _MOST_SPREAD), _MOST_SPREAD)
    return sorted(set(np.linspace(0, samples - 1, count).round().astype(int).tolist()))


class MeshCache:
    def __init__(self, state: SceneState, blinking: Container[Any] = (), keeps_all: bool = False) -> None:
        """With `keeps_all`, it also keeps the poses that it is asked for, since several bakes will be compared."""
        self.state, self.blinking = state, blinking
        self._keeps_all = keeps_all
        self._room = _ROOM
        self._seen: dict[tuple[int, float], dict[Any, EvaluatedMesh]] = {}

    def has_room_for(self, poses: int, expected: Expected) -> bool:
        return poses * _bytes_of(expected) <= self._room

    def note(self, moment: Moment, depsgraph: Any, expected: Expected) -> None:
        """For a moment that Blender has just evaluated."""
        if self.has_room_for(1, expected) and _key(moment) not in self._seen:
            self._keep(moment, read_evaluated(expected, depsgraph, self.blinking))

    def meshes_at(self, moment: Moment, expected: Expected) -> dict[Any, EvaluatedMesh]:
        seen = self._seen.get(_key(moment), {})
        if all(obj in seen and _will_do(seen[obj], vertices) for obj, vertices in expected.items()):
            return seen
        self.state.play(moment.action_set)
        meshes = read_evaluated(expected, self.state.seek(moment.frame), self.blinking)
        if self._keeps_all and self.has_room_for(1, expected):
            self._keep(moment, meshes)
        return meshes

    def _keep(self, moment: Moment, meshes: dict[Any, EvaluatedMesh]) -> None:
        self._room -= sum(found.positions.nbytes + found.triangles.nbytes + _MESH_BYTES for found in meshes.values())
        self._seen.setdefault(_key(moment), {}).update(meshes)


def _key(moment: Moment) -> tuple[int, float]:
    return id(moment.action_set), round(moment.frame, 9)


def _bytes_of(expected: Expected) -> int:
    return 12 * sum(expected.values()) + _MESH_BYTES * len(expected)


def _will_do(found: EvaluatedMesh, vertices: int) -> bool:
    return (len(found.positions) == vertices) != bool(len(found.triangles))


class SceneTruth:
    """Asks Blender for each pose, unless the cache has it."""

    def __init__(self, plan: Plan, cache: MeshCache) -> None:
        self._plan, self._cache = plan, cache

    def __call__(self, layout: _core.Layout, meter: _core.ErrorMeter) -> TruePoses:
        baked, clips = layout.objects, layout.clips
        groups = self._objects_behind(baked)
        expected = {obj: each.vertices for each, group in zip(baked, groups, strict=True) for obj in group}
        # The vertices of these are not their objects' own.
        if by_surface := {index: groups[index] for index, each in enumerate(baked) if each.source}:
            with self._reference([obj for group in by_surface.values() for obj in group]) as depsgraph:
                for index, group in by_surface.items():
                    meshes = read_evaluated(dict.fromkeys(group), depsgraph)
                    expected |= {obj: len(mesh.positions) for obj, mesh in meshes.items()}
                    meter.bind(index, list(meshes.values()))

        def pose(clip: int, at: float) -> _core.TruePose:
            frame = clips[clip].source_start + at * clips[clip].source_step
            meshes = self._cache.meshes_at(Moment(self._plan.clips[clip].action_set, frame), expected)
            return _core.TruePose(clip, at, [[meshes[obj] for obj in group] for group in groups])

        return TruePoses(pose)

    def _objects_behind(self, baked: list[_core.BakedObject]) -> list[list[Any]]:
        """Linked objects may share a name. One that is named after the armature stands for the whole character."""
        named = defaultdict(list)
        for obj in dict.fromkeys(member.object for member in self._plan.all_members):
            named[obj.name].append([obj])
        turns = {name: itertools.cycle(groups) for name, groups in named.items()}
        names = (each.source or each.name for each in baked)
        return [next(turns[name]) if name in turns else self._plan.objects for name in names]

    def _reference(self, objects: list[Any]) -> contextlib.AbstractContextManager[Any]:
        state, reference = self._cache.state, self._plan.reference
        state.play(reference.action_set)
        if self._plan.reference_pose != ReferencePose.REST:
            return contextlib.nullcontext(state.seek(reference.frame))
        modifiers = [modifier for obj in objects for modifier in armature_modifiers(obj)]
        return state.at_rest(self._plan.character.armature, reference.frame, modifiers)
