"""Records meshes whose topology stays the same, on every sample."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from .. import _core
from .._core import BakeError
from .._scene.actions import is_animated
from .._scene.character import GEOMETRY_TYPES, lineage
from .._scene.gather import Gathered, empty_gathered, line_up_layers, read_drawn, read_materials
from .._scene.geometry import columns, evaluated_mesh, positions_of, read, read_indices
from .._scene.show import Show
from .._scene.stage import Stage
from .._settings.schema import Settings
from .._source import Floats, Indices, Mesh, Part, Piece, Weights
from .._steps import Progress, Steps
from .recording import Recording
from .stillness import Stillness

MAX_VECTORS = 1 << 28  # 3 GB of positions and normals
_NO_TRIANGLES: Indices = np.empty((0, 3), np.uint32)
_IDENTITY: Floats = np.eye(4, dtype=np.float32)


@dataclass
class Frames:
    gathered: Gathered  # its source has a part for each object as it is on the first sample, with no weights
    mesh: Mesh  # those joined, in world space
    positions: Floats  # by sample and vertex, in world space
    normals: Floats  # by sample and corner; empty unless asked for
    values: Floats  # by sample and vertex; empty without an attribute


class FramesRecording(Recording):
    def __init__(self, frames: Frames) -> None:
        super().__init__(frames.gathered)
        self.frames = frames

    def measure(self, bake: _core.Bake) -> _core.ErrorMeter:
        meter = _core.ErrorMeter(_core.Player(bake))
        ends = np.cumsum([len(part.mesh.positions) for part in self.gathered.source.parts])[:-1]
        if len(self.frames.mesh.positions) != sum(each.vertices for each in bake.description.objects):
            raise BakeError("The source's meshes have other vertices than the bake's. Bake again.")
        for clip, sample, recorded in self.samples(bake):
            by_object = np.split(self.frames.positions[recorded], ends)
            meter.add(clip, sample, [[Piece(positions, _NO_TRIANGLES, _IDENTITY)] for positions in by_object])
        return meter


def may_move(obj: Any) -> bool:
    if obj.type not in GEOMETRY_TYPES:
        return False
    deforms = any(modifier.type != "COLLISION" for modifier in obj.modifiers) or getattr(obj.data, "shape_keys", None)
    is_carried = any(
        is_animated(each) or each.constraints or (each.rigid_body and each.rigid_body.type == "ACTIVE")
        for each in lineage(obj)
    )
    return bool(deforms or is_carried or is_animated(obj.data))


def record_frames(stage: Stage, show: Show, settings: Settings, normals: bool = False) -> Steps[Frames]:
    gathered = empty_gathered(show.lead_name, show.takes())
    parts = gathered.source.parts
    frames: Frames | None = None
    has_attribute, stillness = False, Stillness()
    for sample, depsgraph in enumerate(show.frames(stage)):
        if frames is None:
            frames = _first_frame(show, depsgraph, gathered, settings, normals)
        vertex = corner = 0
        for obj, part in zip(show.objects, parts, strict=True):
            world = np.array(obj.evaluated_get(depsgraph).matrix_world)
            vertices = slice(vertex, vertex := vertex + len(part.mesh.positions))
            corners = slice(corner, corner := corner + len(part.mesh.corner_vertices))
            with evaluated_mesh(obj, depsgraph) as mesh:
                _check_topology(obj, mesh, part.mesh, stage)
                frames.positions[sample, vertices] = positions_of(mesh) @ world[:3, :3].T + world[:3, 3]
                if normals:
                    frames.normals[sample, corners] = _world_normals(mesh, world, part)
                if settings.attribute and (values := _values(obj, mesh, depsgraph, settings.attribute)) is not None:
                    frames.values[sample, vertices], has_attribute = values, True
        stillness.see(frames.positions[sample], frames.normals[sample], frames.values[sample])
        yield Progress("Recording frames", (sample + 1) / show.samples)
    assert frames is not None
    if settings.attribute and not has_attribute:
        raise BakeError(
            f"No baked object has an attribute or a custom property '{settings.attribute}' that is one number for "
            "each vertex. Check the name, or empty attribute."
        )
    gathered.warnings += stillness.warnings(show)
    return frames


def _first_frame(show: Show, depsgraph: Any, gathered: Gathered, settings: Settings, normals: bool) -> Frames:
    parts = gathered.source.parts
    for obj in show.objects:
        with evaluated_mesh(obj, depsgraph) as evaluated:
            mesh = read_drawn(obj, evaluated, depsgraph, gathered, settings)
        world = columns(obj.evaluated_get(depsgraph).matrix_world)[None]
        parts.append(Part(obj.name, mesh, Weights.none(len(mesh.positions)), -1, world, None))
    line_up_layers(gathered)
    read_materials(gathered)
    joined = Mesh.from_arrays(_core.join([part.mesh for part in parts], np.concatenate([part.world for part in parts])))
    vertices, corners = len(joined.positions), len(joined.corner_vertices) if normals else 0
    if not len(joined.corner_vertices):
        raise BakeError("The meshes have no faces on the first frame. If faces come later, set mode to SEQUENCE.")
    if show.samples * (vertices + corners) > MAX_VECTORS:
        raise BakeError(
            f"{show.samples:,} frames of {vertices:,} vertices are more than the limit of {MAX_VECTORS:,} positions "
            "and normals. Raise frame_range_custom_step, or bake fewer clips or objects."
        )
    shapes = ((vertices, 3), (corners, 3), (vertices if settings.attribute else 0,))
    return Frames(gathered, joined, *(np.zeros((show.samples, *shape), np.float32) for shape in shapes))


def _check_topology(obj: Any, mesh: Any, first: Mesh, stage: Stage) -> None:
    same_size = (len(mesh.vertices), len(mesh.polygons)) == (len(first.positions), len(first.face_smooth))
    if not (same_size and np.array_equal(read_indices(mesh.loops, "vertex_index"), first.corner_vertices)):
        raise BakeError(
            f"The topology of '{obj.name}' changes at frame {stage.scene.frame_float:g}, so its vertices cannot be "
            "followed. Set mode to SEQUENCE."
        )


def _world_normals(mesh: Any, world: Any, part: Part) -> Any:
    normals = read(mesh.corner_normals, "vector", np.float32, 3) @ np.linalg.pinv(world[:3, :3])
    normals /= np.maximum(np.linalg.norm(normals, axis=1, keepdims=True), 1e-30)
    if np.linalg.det(part.world[0, :3, :3].astype(np.float64)) >= 0:
        return normals
    # Joining has reversed a mirrored object's faces after their first corners.
    starts = part.mesh.face_starts.astype(np.intp)
    first, size = np.repeat(starts[:-1], np.diff(starts)), np.repeat(np.diff(starts), np.diff(starts))
    return normals[first + (first - np.arange(len(first))) % size]


def _values(obj: Any, mesh: Any, depsgraph: Any, name: str) -> Any:
    attribute = mesh.attributes.get(name)
    if attribute and attribute.domain == "POINT" and attribute.data_type in ("FLOAT", "INT", "BOOLEAN"):
        return read(attribute.data, "value", {"FLOAT": np.float32, "INT": np.int32}.get(attribute.data_type, np.bool_))
    value = obj.evaluated_get(depsgraph).get(name)
    return value if isinstance(value, int | float) else None
