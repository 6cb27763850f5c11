"""Many rigid pieces as one mesh, with a parentless bone for each."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from .. import _core
from .._bake.measure import EXACT
from .._core import BakeError
from .._report import BakeWarning
from .._scene.character import GEOMETRY_TYPES
from .._scene.gameplay import socket_bones
from .._scene.gather import (
    MAX_BONE_SAMPLES,
    MAX_VERTICES,
    Gathered,
    empty_gathered,
    line_up_layers,
    read_drawn,
    read_materials,
)
from .._scene.pieces import Change, Follower, may_instance
from .._scene.sampling import property_names
from .._scene.show import Show
from .._scene.stage import Stage
from .._settings.schema import Settings
from .._source import Bone, Cast, Floats, Indices, Part, Piece, Weights
from .._steps import Progress, Steps
from .._text import listed, permille
from .recording import Recording
from .stillness import Stillness

_ROOM_FOR_CHANGES = 256 << 20  # bytes
_MOST_CACHED_PARTICLES = 1 << 21  # over all frames, at up to 56 bytes each
_LARGEST_CACHE_STEP = 20
_NO_TRIANGLES: Indices = np.empty((0, 3), np.uint32)
_IDENTITY: Floats = np.eye(4, dtype=np.float32)


def takes(obj: Any) -> bool:
    return obj.type in GEOMETRY_TYPES or may_instance(obj)


class Changes:
    """The meshes of pieces that deform, by sample. Where they outgrow their room, ever fewer samples are kept."""

    def __init__(self) -> None:
        self.kept: dict[int, list[Change]] = {}
        self.dropped: set[int] = set()
        self._sizes: dict[int, int] = {}
        self._seen = 0
        self._stride = 1

    def add(self, sample: int, changes: list[Change]) -> None:
        self._seen += 1
        if self._seen % self._stride:
            self.dropped.add(sample)
            return
        self.kept[sample] = changes
        self._sizes[sample] = sum(
            each.pieces.nbytes + each.positions.nbytes + each.triangles.nbytes for each in changes
        )
        if len(self.kept) > 1 and sum(self._sizes.values()) > _ROOM_FOR_CHANGES:
            self._stride *= 2
            for each in list(self.kept)[::2]:
                self.dropped.add(each)
                del self.kept[each], self._sizes[each]


class RigidRecording(Recording):
    def __init__(
        self,
        gathered: Gathered,
        cast: Cast,
        tracks: _core.Tracks,
        owners: list[str],
        owner_of: Indices,
        changes: Changes,
    ) -> None:
        """`owners` names the objects that have pieces, and `cast.order` keeps the pieces of each together."""
        super().__init__(gathered)
        self._cast, self._tracks, self._owners, self._owner_of, self._changes = cast, tracks, owners, owner_of, changes
        sizes = np.array([len(shape.positions) for shape in cast.shapes])[cast.shape_of[cast.order]]
        self._starts = np.append(0, np.cumsum(sizes)).astype(np.uint32)  # of each piece's vertices, in that order
        self._owner_starts = self._starts[np.searchsorted(owner_of[cast.order], np.arange(len(owners) + 1))]
        self._loses_scale = False

    def bake(self, settings: Settings, job: _core.Job) -> _core.Bake:
        bake, losses = _core.bake_pieces(self.gathered.source, self._cast, self._tracks, settings, job)
        self._loses_scale = losses.scale
        sizes = np.diff(self._owner_starts).tolist()
        bake.description.objects = [_core.BakedObject(*each) for each in zip(self._owners, sizes, strict=True)]
        return bake

    def measure(self, bake: _core.Bake) -> _core.ErrorMeter:
        """Against the vertices that Blender evaluated on each frame, under the matrices that it drew them with."""
        if [each.vertices for each in bake.description.objects] != np.diff(self._owner_starts).tolist():
            raise BakeError("The source has other pieces than the bake. Bake again.")
        meter, cast = _core.ErrorMeter(_core.Player(bake)), self._cast
        at_rest = np.concatenate([cast.shapes[shape].positions for shape in cast.shape_of[cast.order].tolist()])
        start_of = self._starts[np.argsort(cast.order)]
        world = np.empty_like(at_rest)
        by_owner = [[Piece(each, _NO_TRIANGLES, _IDENTITY)] for each in np.split(world, self._owner_starts[1:-1])]
        for clip, sample, recorded in self.samples(bake):
            if recorded in self._changes.dropped:
                continue
            changes = self._changes.kept.get(recorded, [])
            points, truth = at_rest.copy() if changes else at_rest, list(by_owner)
            for change in changes:
                if not len(change.triangles):
                    points[start_of[change.pieces, None] + np.arange(len(change.positions))] = change.positions
            world[:] = self._tracks.carry(recorded, cast.order, self._starts, points)
            for owner in self._owners_of([change for change in changes if len(change.triangles)]):
                truth[owner] = list(self._surfaces(recorded, owner, changes))
            meter.add(clip, sample, truth)
        return meter

    def _owners_of(self, changes: list[Change]) -> set[int]:
        return {owner for change in changes for owner in np.unique(self._owner_of[change.pieces]).tolist()}

    def _surfaces(self, sample: int, owner: int, changes: list[Change]) -> Iterator[Piece]:
        """An object's pieces with their triangles, for when their vertices cannot be matched by number."""
        cast = self._cast
        changed = {piece: change for change in changes for piece in change.pieces.tolist()}
        for piece in cast.order[self._owner_of[cast.order] == owner].tolist():
            shape, change = cast.shapes[cast.shape_of[piece]], changed.get(piece)
            positions = (change or shape).positions
            triangles = change.triangles if change and len(change.triangles) else shape.triangles
            alone, starts = np.array([piece], np.uint32), np.array([0, len(positions)], np.uint32)
            yield Piece(self._tracks.carry(sample, alone, starts, positions), triangles, _IDENTITY)

    def explain(self, bake: _core.Bake, meter: _core.ErrorMeter) -> list[BakeWarning]:
        errors = [error / (meter.result().diagonal or 1) for error in meter.by_object()]
        changes = [change for each in self._changes.kept.values() for change in each]
        remeshed = self._owners_of([change for change in changes if len(change.triangles)])
        warnings = []
        for owners, cause, mode in (
            (self._owners_of(changes) - remeshed, "deform", "VERTEX"),
            (remeshed, "change their topology", "SEQUENCE"),
        ):
            if worst := sorted((at for at in owners if errors[at] > EXACT), key=lambda at: (-errors[at], at)):
                names = [self._owners[at] for at in worst]
                message = (
                    f"Pieces of {listed(names)} {cause}, and each is baked as it first appears; the error is up to "
                    f"{permille(errors[worst[0]])} of the mesh's size. Set mode to {mode}, and realize any instances."
                )
                warnings.append(BakeWarning("deforming-piece", names[0], message))
        if self._loses_scale:
            message = (
                "Pieces scale, appear or vanish in a way that the animation layout may not hold; the error is up to "
                f"{permille(max(errors))} of the mesh's size. Store three scaled axes, or empty animation_textures."
            )
            warnings.append(BakeWarning("bone-scale", "", message))
        return warnings


def record(stage: Stage, show: Show, settings: Settings) -> Steps[Recording]:
    gathered = empty_gathered(show.lead_name, show.takes())
    gathered.warnings += _show_particles(stage, show.objects)
    _thin_particle_caches(stage, show)
    value_names = sorted({*property_names(settings), settings.attribute} - {""})
    follower = Follower(show.objects, value_names, partial(read_drawn, gathered=gathered, settings=settings))
    tracks, changes = _core.Tracks(len(value_names)), Changes()
    checked, has_attribute, stillness = 0, False, Stillness()
    for sample, depsgraph in enumerate(show.frames(stage)):
        seen = follower.look(depsgraph)
        if len(follower.names) > checked:
            checked = len(follower.names)
            _check_limits(follower, show, settings)
        if settings.attribute:
            has_attribute |= not np.isnan(seen.values[:, value_names.index(settings.attribute)]).all()
        values = np.where(np.isnan(seen.values), np.float32(0), seen.values)
        tracks.add(seen.pieces, seen.matrices, values.reshape(-1))
        stillness.see(seen.pieces, seen.matrices, values, *(change.positions for change in seen.changes))
        if seen.changes:
            changes.add(sample, seen.changes)
        yield Progress("Recording pieces", (sample + 1) / show.samples)
    if not follower.names:
        raise BakeError(
            f"No faces are drawn by {listed(obj.name for obj in show.objects)} on any baked frame. Give particles an "
            "object to render as, or choose other objects or frames."
        )
    if settings.attribute and not has_attribute:
        raise BakeError(
            f"No piece has a custom property or an instance attribute '{settings.attribute}' that is one number. "
            "Check the name, or empty attribute."
        )
    gathered.warnings += stillness.warnings(show)
    tracks.settle(gathered.source, _core.Job(settings.threads))
    _finish_gathering(gathered, follower, settings)
    # By identity and not by birth, so that the mesh does not depend on the order of the clips.
    order = np.lexsort((follower.keys, follower.owner_of)).astype(np.uint32)
    cast = Cast([shape.mesh for shape in follower.shapes], follower.names, follower.shape_of, order, value_names)
    owners, owner_of = np.unique(follower.owner_of, return_inverse=True)
    names = [show.objects[owner].name for owner in owners]
    return RigidRecording(gathered, cast, tracks, names, owner_of.astype(np.uint32), changes)


def _show_particles(stage: Stage, objects: list[Any]) -> list[BakeWarning]:
    """The viewport may show fewer particles than a render, or mere dots."""
    warnings = []
    for system in (system for obj in objects for system in obj.particle_systems):
        particles = system.settings
        if particles.render_type in ("OBJECT", "COLLECTION"):
            stage.change(particles, "display_method", "RENDER")
            stage.change(particles, "display_percentage", 100)
            if particles.child_type != "NONE":
                stage.change(particles, "child_percent", particles.rendered_child_count)
        elif particles.render_type != "NONE":
            owner = system.id_data.name
            message = f"The particles '{system.name}' of '{owner}' have no mesh to bake. Render them as an object."
            warnings.append(BakeWarning("instances", owner, message))
    return warnings


def _thin_particle_caches(stage: Stage, show: Show) -> None:
    """Blender would keep every frame, in more memory than the textures take. Going forward needs only the last one."""
    frames = [moment.frame for moment in show.moments]
    if frames != sorted(frames) or any(frame % 1 for frame in frames):
        return
    for system in (system for obj in show.objects for system in obj.particle_systems):
        cache = system.point_cache
        is_scratch = system.settings.type == "EMITTER" and not (
            cache.is_baked or cache.use_disk_cache or cache.use_external
        )
        if is_scratch and system.settings.count * (frames[-1] - system.settings.frame_start) > _MOST_CACHED_PARTICLES:
            stage.change(cache, "frame_step", _LARGEST_CACHE_STEP)


def _check_limits(follower: Follower, show: Show, settings: Settings) -> None:
    """Before the pieces so far are stored, or their meshes joined."""
    pieces = len(follower.names)
    vertices = int(
        np.array([len(shape.mesh.positions) for shape in follower.shapes], np.int64)[follower.shape_of].sum()
    )
    if vertices > MAX_VERTICES:
        raise BakeError(
            f"{pieces:,} pieces have {vertices:,} vertices, and the limit is {MAX_VERTICES:,}. Bake fewer pieces."
        )
    if pieces * show.samples > MAX_BONE_SAMPLES:
        raise BakeError(
            f"{show.samples:,} frames of {pieces:,} pieces are more than the limit of {MAX_BONE_SAMPLES:,} poses. "
            "Raise frame_range_custom_step, or bake fewer frames or pieces."
        )
    # Each clip may turn out to loop, and so take a slot less.
    _core.plan(replace(settings, influences=1), vertices, pieces, max(2, 1 + show.samples - len(show.clips)))


def _finish_gathering(gathered: Gathered, follower: Follower, settings: Settings) -> None:
    source = gathered.source
    source.parts = [Part(each.name, each.mesh, Weights.none(0), -1, _IDENTITY[None], None) for each in follower.shapes]
    line_up_layers(gathered)
    source.parts = []  # the core joins the shapes, once for each piece
    gathered.uv_names = list(dict.fromkeys(gathered.uv_names))
    read_materials(gathered)
    if settings.export_engine_files and settings.socket_bones.strip() not in ("", "*"):
        bones = [Bone(name, -1, True, False, _IDENTITY) for name in follower.names]
        source.sockets = socket_bones(bones, settings.socket_bones)
