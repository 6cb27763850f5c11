from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._settings.schema import Settings
from ._source import Cast, Joint, Mesh, Piece, Source, VertexSource

class BakeError(RuntimeError): ...

class File:
    path: str
    sha256: str

class SkinChannel:
    mode: str
    rank: int
    remapped: bool

class SkinRow:
    channels: list[SkinChannel]
    uv_set: int
    packs_indices: bool

class Section:
    material: int
    palette: list[int]

class TextureFile:
    index: int
    name: str
    width: int
    height: int
    precision: str
    filtered: bool
    gpu_bytes: int
    suffix: str

class Encoding:
    linear: str
    by_vertex: bool
    scale: str
    scale_axes: str

class SkinTexture:
    rows: list[SkinRow]
    name: str
    storage: str
    file: File

class AnimationChannel:
    mode: str
    quantity: str
    unit: float
    low_byte: bool
    remapped: bool
    offset: float
    range: float

class AnimationTexture:
    name: str
    channels: list[AnimationChannel]
    file: File

class SkinGrid:
    width: int
    height: int
    rows: int
    precision: str

class AnimationGrid:
    width: int
    height: int
    bones: int
    slots: int
    texels: int
    filtered: bool
    columns: int
    packing: str
    stacking: str
    precision: str

class Event:
    name: str
    time: float

class BakedBone:
    name: str
    head: list[float]

class BakedSocket:
    name: str
    parent: int

class Clip:
    name: str
    action: str
    first_slot: int
    samples: int
    source_start: float
    source_step: float
    rate: float
    loop: bool
    checked: int
    duration: float
    events: list[Event]
    travel: NDArray[np.float64]

class BakedObject:
    name: str
    vertices: int
    source: str
    def __init__(self, name: str, vertices: int, /) -> None: ...

class UvPlacement:
    def __init__(self, object: str, name: str, uv_set: int, /) -> None: ...

class Measurement:
    max: float
    rms: float
    diagonal: float
    clip: str
    frame: float
    object: str
    vertex: int
    poses: int

class Departure:
    max: float
    rms: float
    poses: int

class Lod:
    name: str
    influences: int
    triangles: int
    objects: list[BakedObject]
    file: File
    error: Measurement
    departure: Departure

class Budget:
    asked: str
    limit: float
    full_bones: int
    full_samples: int
    full_influences: int
    full_animation_bytes: int
    full_skinning_bytes: int
    def __init__(self, asked: str, limit: float, full: Description) -> None: ...

class Economies: ...

class Proposal:
    economies: Economies
    intervals: list[list[int]]

class Warning:
    code: str
    object: str
    message: str
    def __init__(self, code: str, object: str, message: str, /) -> None: ...

class SceneInfo:
    unit_system: str
    length_unit: str
    unit_length: float
    frame_rate: float
    posed_reference: bool
    reference_frame: float
    reference_action: str

class Description:
    format: int
    generator: str
    id: str
    name: str
    scene: SceneInfo
    mesh_file: File
    uv_index: int
    half_uv_safe: bool
    uv_maps: list[UvPlacement]
    skin_grid: SkinGrid
    skinning: list[SkinTexture]
    animation_grid: AnimationGrid
    animation: list[AnimationTexture]
    armature: str
    pivots: bool
    mode: str
    subjects: list[str]
    absolute: bool
    stepped: bool
    bones: list[BakedBone]
    parents: list[int]
    anchor: int
    sockets: list[BakedSocket]
    anchor_socket: int
    socket_file: File
    root_motion: str
    objects: list[BakedObject]
    clips: list[Clip]
    error: Measurement | None
    budget: Budget | None
    samples: int
    animation_bytes: int
    skinning_bytes: int
    warnings: list[Warning]
    lods: list[Lod]
    shared_from: str
    encoding: Encoding
    influences: int
    unit_scale: float
    invert_v: bool
    to_world: NDArray[np.float64]
    bounds: tuple[list[float], list[float]]
    bounds_offsets: tuple[list[float], list[float]]
    sections: list[Section]
    textures: list[TextureFile]
    data_uv_sets: list[int]
    def record_of(self, texture: TextureFile, /) -> File: ...
    def index_scale(self, texture: SkinTexture, channel: SkinChannel, /) -> float: ...

class Job:
    progress: float
    def __init__(self, threads: int) -> None: ...
    def cancel(self) -> None: ...
    @property
    def cancelled(self) -> bool: ...

class Losses:
    influences_needed: list[int]
    skeleton_gap: float
    scale: bool

class Bake:
    description: Description
    def mesh(self) -> dict[str, Any]: ...
    def uv_names(self) -> list[str]: ...
    def material_names(self) -> list[str]: ...
    def texture(self, texture: TextureFile, job: Job) -> bytes: ...
    def socket_table(self) -> bytes: ...
    def fbx(self) -> bytes: ...
    def report(self) -> bytes: ...

class MeshSequence:
    def add(self, mesh: Mesh) -> None: ...
    def bake(self, source: VertexSource, settings: Settings, job: Job) -> Bake: ...

def check_sequence_size(triangles: int, samples: int, settings: Settings) -> None: ...
def measure_surfaces(meter: ErrorMeter, frames: Sequence[tuple[int, int, Sequence[Piece]]], job: Job) -> None:
    """Each frame is a clip, a sample and what Blender has there."""

class Decomposition:
    def rest(self) -> NDArray[np.float32]: ...
    def bones(self) -> NDArray[np.float32]: ...
    def poses(self) -> NDArray[np.float32]: ...
    def weights(self) -> tuple[NDArray[np.uint32], NDArray[np.uint32], NDArray[np.float32]]:
        """Where each vertex's entries start, their bones and their values."""
    def rest_normals(
        self, corner_vertices: NDArray[np.uint32], normals: NDArray[np.float32], job: Job
    ) -> NDArray[np.float32]: ...

def decompose(
    positions: NDArray[np.float32], vertices: int, triangles: NDArray[np.uint32], settings: Settings, job: Job
) -> Decomposition: ...

class Player:
    def __init__(self, bake: Bake, influences: int = 12) -> None: ...
    def play(
        self, now: tuple[int, float], before: tuple[int, float] | None = None, fade: float = 1, stepped: bool = False
    ) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
        """Positions by vertex and normals by corner, in engine space. A moment is a clip and seconds into it."""

    def positions(self, slot: int) -> NDArray[np.float64]: ...
    def corner_normals(self, slot: int) -> NDArray[np.float64]: ...

class Tracks:
    def __init__(self, values_per_piece: int) -> None: ...
    def add(self, pieces: NDArray[np.uint32], matrices: NDArray[np.float32], values: NDArray[np.float32]) -> None: ...
    def settle(self, source: Source, job: Job) -> None: ...
    def carry(
        self, sample: int, pieces: NDArray[np.uint32], starts: NDArray[np.uint32], points: NDArray[np.float32]
    ) -> NDArray[np.float32]: ...

class ErrorMeter:
    def __init__(self, player: Player) -> None: ...
    def bind(self, object: int, pieces: Sequence[Piece]) -> None: ...
    def add(self, clip: int, at: float, objects: Sequence[Sequence[Piece]], job: Job | None = None) -> None: ...
    def result(self) -> Measurement: ...
    def by_clip(self) -> list[float]: ...
    def by_object(self) -> list[float]: ...
    def by_vertex(self) -> NDArray[np.float32]: ...

def bake(source: Source, settings: Settings, job: Job, economies: Economies = ...) -> tuple[Bake, Losses]: ...
def propose(
    source: Source,
    settings: Settings,
    allowed: Bake,
    best: Bake,
    slack: NDArray[np.float32],
    hold_sockets: bool,
    job: Job,
) -> Proposal | None: ...
def bake_sharing(
    source: Source, settings: Settings, earlier: Bake, match_clips: bool, job: Job
) -> tuple[Bake, Losses]: ...
def bake_pieces(source: Source, cast: Cast, tracks: Tracks, settings: Settings, job: Job) -> tuple[Bake, Losses]: ...
def describe_lod(description: Description, lod: int) -> Description: ...
def lod_alone(bake: Bake, lod: int) -> Bake: ...
def departure(full: Bake, lod: Bake, job: Job) -> Departure: ...
def plan(settings: Settings, vertices: int, bones: int, slots: int) -> list[Description]:
    """The layouts and sizes for rigid bones, and for bones that shear."""

def matrices_from_rows(matrices: list[Any]) -> NDArray[np.float32]:
    """Takes Blender's 4 x 4 matrices, and gives them column by column."""

def sampled_between_keys(
    starts: NDArray[np.uint32], keys: NDArray[np.float32], frames: NDArray[np.float32], job: Job
) -> NDArray[np.uint8]: ...
def play_curves(
    starts: NDArray[np.uint32],
    keys: NDArray[np.float32],
    interpolations: NDArray[np.uint8],
    left_handles: NDArray[np.float32],
    right_handles: NDArray[np.float32],
    places: NDArray[np.uint32],
    frames: NDArray[np.float32],
    rows: NDArray[np.float32],
    job: Job,
) -> bool: ...
def pose_joints(joints: list[Joint], tracks: NDArray[np.float32], bones: NDArray[np.float32], job: Job) -> bool: ...
def bake_vertices(source: VertexSource, settings: Settings, job: Job) -> Bake: ...
def join(meshes: Sequence[Mesh], worlds: NDArray[np.float32]) -> dict[str, Any]: ...
def read_report(xml: bytes) -> Description: ...
def load(description: Description, mesh: Mesh, files: Sequence[bytes]) -> Bake: ...
