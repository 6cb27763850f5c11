"""Meshes whose topology changes: one cloud of triangles is rearranged for each frame."""

from typing import Any

import numpy as np

from .. import _core
from .._core import BakeError
from .._report import BakeWarning
from .._scene.character import has_keyed_visibility
from .._scene.decimate import decimated
from .._scene.gather import Gathered, empty_gathered, read_materials
from .._scene.show import Show
from .._scene.stage import Stage
from .._scene.triangles import TriangleReader
from .._settings.schema import Settings
from .._source import Floats, Mesh, Piece, VertexSource
from .._steps import Progress, Steps
from .._text import listed, permille
from .frames import may_move
from .recording import Measured, Recording
from .stillness import Stillness

MAX_TRIANGLES = 1 << 27  # of all frames before decimation: 2.4 GB of surfaces to measure against
_TRIANGLES_AT_ONCE = 1 << 21  # are measured together, which keeps every core busy and bounds the memory
_IDENTITY: Floats = np.eye(4, dtype=np.float32)


class SequenceRecording(Recording):
    def __init__(self, gathered: Gathered, name: str) -> None:
        super().__init__(gathered)
        self.name = name
        self.sequence = _core.MeshSequence()
        self.surfaces: list[Piece] = []  # by sample, as Blender has them
        self.is_decimated = False

    def bake(self, settings: Settings, job: _core.Job) -> _core.Bake:
        source, none = self.gathered.source, np.empty((0, 3), np.float32)
        about = VertexSource(
            mesh=Mesh.empty(),
            materials=source.materials,
            objects=[(self.name, 0)],
            takes=source.takes,
            positions=none,
            normals=none,
            values=none.ravel(),
            value_name=settings.attribute,
        )
        return self.sequence.bake(about, settings, job)

    def measured(self, settings: Settings, job: _core.Job) -> Measured:
        bake = self.bake(settings, job)
        return bake, self.measure(bake, job)

    def measure(self, bake: _core.Bake, job: _core.Job | None = None) -> _core.ErrorMeter:
        """By the distance between surfaces, which does not trust the arrangement and covers decimation too."""
        meter = _core.ErrorMeter(_core.Player(bake))
        frames = [(clip, sample, [self.surfaces[recorded]]) for clip, sample, recorded in self.samples(bake)]
        batch = 1 + _TRIANGLES_AT_ONCE // max(1, *(len(surface.triangles) for surface in self.surfaces))
        for first in range(0, len(frames), batch):
            _core.measure_surfaces(meter, frames[first : first + batch], job or _core.Job(0))
        return meter

    def explain(self, bake: _core.Bake, meter: _core.ErrorMeter) -> list[BakeWarning]:
        if not self.is_decimated:
            return []
        error = meter.result()
        message = (
            f"Decimation moves the surface by up to {permille(error.max / (error.diagonal or 1))} of the mesh's size, "
            f"at frame {error.frame:g}. Raise sequence_triangles."
        )
        return [BakeWarning("decimated", "", message)]


def takes(obj: Any) -> bool:
    # A family of metaballs has one surface, which belongs to a member that may stand still.
    if obj.type == "META" or (obj.type == "MESH" and has_keyed_visibility(obj)):
        return True
    return may_move(obj) and not any(each.type == "FLUID" and each.fluid_type == "FLOW" for each in obj.modifiers)


def record(stage: Stage, show: Show, settings: Settings) -> Steps[Recording]:
    gathered = empty_gathered(show.lead_name, show.takes())
    recording = SequenceRecording(gathered, show.objects[0].name if len(show.objects) == 1 else show.name)
    reader = TriangleReader(show.objects, settings.attribute, gathered.materials if settings.mesh_materials else None)
    budget = settings.sequence_triangles
    recorded = most_kept = 0
    stillness = Stillness()
    for sample, depsgraph in enumerate(show.frames(stage)):
        count = reader.count(depsgraph)
        recorded += count
        if recorded > MAX_TRIANGLES:
            raise BakeError(
                f"Up to frame {stage.scene.frame_float:g}, the frames have more than the limit of {MAX_TRIANGLES:,} "
                "triangles. Lower the mesh's resolution, or raise frame_range_custom_step."
            )
        if not show.is_only_measured:
            _core.check_sequence_size(min(count, budget or count), show.samples, settings)
        mesh = reader.read(depsgraph)
        recording.surfaces.append(Piece(mesh.positions, mesh.triangles, _IDENTITY))
        stillness.see(mesh.positions, mesh.triangles, mesh.corner_normals, *(layer.values for layer in mesh.colors))
        if 0 < budget < count:
            mesh, recording.is_decimated = _within_budget(mesh, budget), True
        if not show.is_only_measured:
            recording.sequence.add(mesh)
        most_kept = max(most_kept, len(mesh.triangles))
        yield Progress("Recording frames", (sample + 1) / show.samples)
    if recorded and settings.attribute and not reader.found_attribute:
        raise BakeError(
            f"No baked object has an attribute or a custom property '{settings.attribute}' that is one number for "
            "each point, corner or face. Check the name, or empty attribute."
        )
    read_materials(gathered)
    gathered.warnings += stillness.warnings(show)
    gathered.warnings += [_layers_left_out(name, layers) for name, layers in sorted(reader.layers.items())]
    if 0 < budget < most_kept:
        message = (
            f"A frame keeps {most_kept:,} triangles, since decimation cannot reach {budget:,}. Remove small loose "
            "parts, or raise sequence_triangles."
        )
        gathered.warnings.append(BakeWarning("triangle-budget", "", message))
    return recording


def _within_budget(mesh: Mesh, budget: int) -> Mesh:
    # Half a triangle less keeps the modifier's rounding on the right side.
    coarse = decimated(mesh, None, (budget - 0.5) / len(mesh.triangles))
    # Joining makes the blended normals unit vectors again.
    return Mesh.from_arrays(_core.join([coarse], _IDENTITY[None]))


def _layers_left_out(name: str, layers: set[str]) -> BakeWarning:
    message = (
        f"A sequence keeps no UV maps or colours, so '{name}' loses {listed(sorted(layers))}. Shade it by position, "
        "or carry one number with attribute."
    )
    return BakeWarning("sequence-layers", name, message)
