"""Plays a bake back and compares it with Blender's own deformed meshes."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from .. import _core
from .._report import MeasuredError
from .._scene.actions import Performance
from .._scene.character import armature_modifiers
from .._scene.geometry import read_pieces
from .._scene.survey import Moment
from .._scene.witness import Witness, spread_over
from .._steps import Progress, Steps

EXACT = 1e-5  # of the mesh's diagonal: what float32 leaves of a bake that loses nothing


@dataclass
class Truth:
    """The scene objects that one object of the bake stands for."""

    objects: Sequence[Any]
    vertices: int
    by_surface: bool  # the bake's vertices are not these objects' own


class Comparison:
    def __init__(
        self,
        bake: _core.Bake,
        witness: Witness,
        truths: list[Truth],
        performances: list[Performance | None],
        job: _core.Job,
    ) -> None:
        self._description = bake.description
        self._meter = _core.ErrorMeter(_core.Player(bake))
        self._witness, self._stage, self._job = witness, witness.stage, job
        self._truths, self._performances = truths, performances
        self._expected = {obj: truth.vertices for truth in truths for obj in truth.objects}
        self._compared: set[tuple[float, int | None]] = set()

    def bind_surfaces(self, reference: Moment) -> None:
        bound = [(index, truth) for index, truth in enumerate(self._truths) if truth.by_surface]
        if not bound:
            return

        def bind(depsgraph: Any) -> None:
            for index, truth in bound:
                pieces = list(read_pieces(dict.fromkeys(truth.objects), depsgraph).values())
                self._expected.update(zip(truth.objects, (len(piece.positions) for piece in pieces), strict=True))
                self._meter.bind(index, pieces)

        self._stage.play(reference.performance)
        if self._description.scene.posed_reference:
            bind(self._stage.seek(reference.frame))
            return
        modifiers = [modifier for _, truth in bound for obj in truth.objects for modifier in armature_modifiers(obj)]
        with self._stage.at_rest(reference.frame, modifiers) as depsgraph:
            bind(depsgraph)

    def compare(self, every_pose: bool) -> Steps[None]:
        """Adds a spread of each clip's poses, or all that are left."""
        clips = self._description.clips
        for index, clip in enumerate(clips):
            for at in _moments(clip) if every_pose else spread_over(clip.samples):
                # Clips may share slots, but past its last sample each loop goes its own way.
                place = (clip.first_slot + at, index if at > clip.samples - 1 else None)
                if place in self._compared:
                    continue
                self._compared.add(place)
                moment = Moment(self._performances[index], clip.source_start + at * clip.source_step)
                pieces = self._witness.pieces(moment, self._expected)
                self._meter.add(
                    index, at, [[pieces[obj] for obj in truth.objects] for truth in self._truths], self._job
                )
                yield Progress("Measuring the error", (index + at / clip.samples) / len(clips))

    def result(self) -> _core.Measurement:
        return self._meter.result()

    def by_vertex(self) -> Any:
        """Each vertex's largest error, relative to the diagonal."""
        return self._meter.by_vertex() / (self.result().diagonal or 1)

    def by_clip(self) -> list[float]:
        """Each clip's largest error, in engine units."""
        return self._meter.by_clip()

    def by_object(self) -> list[float]:
        return [error / (self.result().diagonal or 1) for error in self._meter.by_object()]


def _moments(clip: _core.Clip) -> list[float]:
    """In samples from the clip's start: its own, and the frames between them that it is checked on."""
    intervals = clip.samples if clip.loop else clip.samples - 1
    return sorted({*range(clip.samples), *(frame * intervals / clip.checked for frame in range(clip.checked))})


def public_error(measured: _core.Measurement) -> MeasuredError:
    diagonal = measured.diagonal or 1
    return MeasuredError(
        max=measured.max,
        rms=measured.rms,
        max_relative=measured.max / diagonal,
        rms_relative=measured.rms / diagonal,
        clip=measured.clip,
        frame=measured.frame,
        object=measured.object,
        vertex=measured.vertex,
        poses=measured.poses,
    )
