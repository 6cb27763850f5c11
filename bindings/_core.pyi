from collections.abc import Sequence
from dataclasses import dataclass
from enum import StrEnum
from typing import Any, overload

import numpy as np
from numpy.typing import NDArray

from ._settings.schema import Settings
from ._source import Bone, Deformation, EvaluatedMesh, Floats, Indices, Joint, Mesh, Source, Weights

class BakeError(RuntimeError): ...

# A member's value is its name.
Against = StrEnum("Against", "BLENDER FILE")
AngleUnit = StrEnum("AngleUnit", "UNIT DEGREES RADIANS")
AnimationForm = StrEnum("AnimationForm", "QUATERNION MATRIX")
AxisAnglePart = StrEnum("AxisAnglePart", "AXIS_X AXIS_Y AXIS_Z ANGLE")
AxisOrder = StrEnum("AxisOrder", "XYZ XZY YXZ YZX ZXY ZYX")
ChannelMode = StrEnum("ChannelMode", "NONE POSITION ROTATION SCALE AXIS CUSTOM_PROP NORMAL")
Component = StrEnum("Component", "X Y Z")
DualQuaternions = StrEnum("DualQuaternions", "NONE ALL BY_VERTEX")
LinearForm = StrEnum("LinearForm", "NONE AXES PACKED QUATERNION AXIS_ANGLE TWO_AXES")
Looping = StrEnum("Looping", "AUTO LOOP ONCE")
Mode = StrEnum("Mode", "BONE VERTEX RIGID SEQUENCE FIT AUTO")
Packing = StrEnum("Packing", "CONTINUOUS STACK")
Padding = StrEnum("Padding", "PREFIX SUFFIX PREFIX_SUFFIX")
Precision = StrEnum("Precision", "FLOAT32 HALF BYTES WORDS")
QuaternionPart = StrEnum("QuaternionPart", "X Y Z W XYZW")
Resolution = StrEnum("Resolution", "AUTO ROWS SQRT POT SQUARE_POT")
RootMotion = StrEnum("RootMotion", "BAKE REMOVE EXTRACT STEER")
RotationMode = StrEnum("RotationMode", "QUAT AXIS_ANGLE")
ScaleAxes = StrEnum("ScaleAxes", "MESH BONE")
ScaleForm = StrEnum("ScaleForm", "NONE UNIFORM PER_AXIS")
SkinMode = StrEnum("SkinMode", "NONE INDEX WEIGHT SECTION")
SkinPlace = StrEnum("SkinPlace", "TEXTURE COLORS_AND_UVS UVS")
Stacking = StrEnum("Stacking", "ADJACENT OFFSET")
Storage = StrEnum("Storage", "TEXTURE VCOL UV")

class Job:
    progress: float
    cancelled: bool
    def __init__(self, threads: int, /) -> None: ...
    def cancel(self) -> None: ...

# The layout, which is read-only.

class SkinChannel:
    mode: SkinMode
    rank: int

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
    precision: Precision
    filtered: bool
    is_animation: bool
    gpu_bytes: int
    suffix: str

class Encoding:
    linear: LinearForm
    by_vertex: bool
    scale: ScaleForm
    scale_axes: ScaleAxes

class SkinTexture:
    name: str
    storage: Storage
    rows: list[SkinRow]

class AnimationChannel:
    mode: ChannelMode
    quantity: str
    unit: float
    low_byte: bool
    remapped: bool
    offset: float
    range: float

class AnimationTexture:
    name: str
    channels: list[AnimationChannel]

class SkinGrid:
    width: int
    height: int
    rows: int
    precision: Precision

class AnimationGrid:
    width: int
    height: int
    bones: int
    slots: int
    texels: int
    filtered: bool
    columns: int
    packing: Packing
    stacking: Stacking
    precision: Precision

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
    intervals: int
    source_start: float
    source_step: float
    rate: float
    loop: bool
    checked: int
    jumps: list[int]
    duration: float
    events: list[Event]
    travel: NDArray[np.float64]
    strides: NDArray[np.float64]

class BakedMorph:
    name: str
    base: float
    scale: float

class BakedObject:
    hidden: bool
    name: str
    vertices: int
    source: str

class Lod:
    name: str
    influences: int
    triangles: int
    objects: list[BakedObject]
    automatic: bool

class Cost:
    bones: int
    samples: int
    influences: int
    animation_bytes: int
    skinning_bytes: int

class Layout:
    uv_index: int
    part_uv_index: int
    half_uv_safe: bool
    skin_grid: SkinGrid
    skinning: list[SkinTexture]
    sections: list[Section]
    animation_grid: AnimationGrid
    animation: list[AnimationTexture]
    absolute: bool
    stepped: bool
    pops: bool
    pivots: bool
    bones: list[BakedBone]
    parents: list[int]
    anchor: int
    objects: list[BakedObject]
    lods: list[Lod]
    sockets: list[BakedSocket]
    anchor_socket: int
    root_motion: RootMotion
    clips: list[Clip]
    textures: list[TextureFile]
    cost: Cost
    data_uv_sets: list[int]
    encoding: Encoding
    influences: int
    unit_scale: float
    invert_v: bool
    to_world: NDArray[np.float64]
    bounds: tuple[list[float], list[float]]
    bounds_offsets: tuple[list[float], list[float]]
    morphs: list[BakedMorph]
    dual_quaternions: DualQuaternions
    deform_width: int
    deforms: bool
    turn_axis: list[float]
    def bone_turn(self, column: int, /) -> list[float]:
        """From the mesh's X and Y to the bone's own at rest."""

    def index_scale(self, texture: SkinTexture, channel: SkinChannel, /) -> float: ...

# The report. What is marked as a dataclass is made from its fields, and then read-only.

class Measurement:
    max: float
    rms: float
    diagonal: float
    clip: str
    frame: float
    object: str
    vertex: int
    poses: int

class SurfaceError:
    max: float
    rms: float

@dataclass(frozen=True)
class File:
    path: str
    sha256: str

@dataclass(frozen=True)
class UvPlacement:
    object: str
    name: str
    set: int

@dataclass(frozen=True)
class LodReport:
    file: File
    error: Measurement
    surface_error: SurfaceError

@dataclass(frozen=True)
class Budget:
    asked: str
    limit: float
    full: Cost

@dataclass(frozen=True)
class Warning:
    code: str
    object: str
    message: str

@dataclass(frozen=True)
class LeftOut:
    kind: str
    name: str
    reason: str

@dataclass(frozen=True)
class SceneInfo:
    unit_system: str
    length_unit: str
    unit_length: float
    frame_rate: float
    posed_reference: bool
    reference_frame: float
    reference_action: str

@dataclass(frozen=True)
class JointReport:
    clips: File
    weights: File
    error: Measurement

@dataclass(frozen=True)
class Report:
    layout: Layout
    generator: str
    id: str
    name: str
    mode: Mode
    armature: str
    subjects: list[str]
    scene: SceneInfo
    shared_from: str
    mesh_file: File
    texture_files: list[File]
    socket_file: File
    engine_files: list[File]
    fingerprint: str
    uv_maps: list[UvPlacement]
    error: Measurement | None
    lods: list[LodReport]
    budget: Budget | None
    warnings: list[Warning]
    left_out: list[LeftOut]
    joints: JointReport | None
    between_frames: Measurement | None
    ground_truth: Against
    mode_reason: str
    clip_files: list[str]
    format: int = ...

def write_report(report: Report, /) -> bytes: ...
def read_report(xml: bytes, /) -> Report: ...
def load_bake(report: Report, level: int, mesh: Mesh, files: Sequence[bytes], /) -> Bake: ...
def with_source(bake: Bake, source: str, frames: Sequence[tuple[int, int]], /) -> Bake: ...

# Reading a scene.

def matrices_from_rows(matrices: list[Any], /) -> Floats:
    """Takes Blender's 4 x 4 matrices, and gives them column by column."""

def sampled_between_keys(starts: Indices, keys: Floats, frames: Floats, job: Job, /) -> NDArray[np.uint8]: ...
def play_curves(
    starts: Indices,
    keys: Floats,
    interpolations: NDArray[np.uint8],
    left_handles: Floats,
    right_handles: Floats,
    places: Indices,
    frames: Floats,
    rows: Floats,
    job: Job,
    /,
) -> bool: ...
def pose_joints(joints: list[Joint], tracks: Floats, bones: Floats, job: Job, /) -> bool: ...
def largest_difference(ours: Floats, theirs: Floats, /) -> float: ...
def transform_points(points: Floats, blender_matrix: Any, to: Floats, /) -> None: ...
def transform_normals(normals: Floats, inverse: list[float], face_starts: Indices, to: Floats, /) -> None: ...
def join(meshes: Sequence[Mesh], worlds: Floats, /) -> dict[str, Any]: ...
def renumbered(mesh: Mesh, numbers: Indices, count: int, /) -> dict[str, Any]: ...
def simplified(mesh: Mesh, weights: Weights, ratio: float, /) -> dict[str, Any]: ...
def most_influences(weights: Weights, columns: Indices, /) -> int: ...
def split_between_joints(
    weights: Weights, entries: Indices, joints: Indices, blends: NDArray[np.float64], /
) -> tuple[Indices, Indices, Floats]: ...

# A glTF or an FBX, read without Blender. core/files/ explains each member.

class FileMoment:
    def __init__(self, animation: int, seconds: float, /) -> None: ...

class FileAnimation:
    name: str
    start: float
    end: float
    keys: list[float]
    keyed: list[int]
    def keys_between_frames(self) -> list[float]: ...

class FileNode:
    name: str
    parent: int

class FileMesh:
    name: str
    node: int
    vertices: int
    faces: int
    is_skinned: bool
    has_morphs: bool
    has_dual_quaternions: bool
    target_names: list[str]
    moving_nodes: set[int]
    def target(self, number: int, /) -> tuple[Indices, Floats, Floats]: ...
    def dual_quaternion_shares(self) -> Floats: ...
    def is_imported_as(self, mesh: Mesh, /) -> bool: ...

class FilePose:
    morphs: list[list[float]]
    def nodes(self) -> NDArray[np.float64]: ...

class SourceFile:
    nodes: list[FileNode]
    meshes: list[FileMesh]
    animations: list[FileAnimation]
    frame_rate: float
    ignored: list[str]
    def animates(self, animation: int, mesh: int, /) -> bool: ...
    def intervals_for_keys(self, animation: int, /) -> int: ...
    def pose(self, moment: FileMoment, /) -> FilePose: ...
    def deformed(self, mesh: int, pose: FilePose, /) -> Floats: ...
    def morphed(self, mesh: int, pose: FilePose, /) -> Floats: ...
    def place(self, mesh: int, pose: FilePose, /) -> Floats: ...

def read_gltf(data: bytes, /) -> SourceFile: ...
def read_fbx(data: bytes, /) -> SourceFile: ...
def sampled_file(bones: list[Bone], frames: Floats, frame_rate: float, /) -> SourceFile: ...

class NodeMatch:
    def __init__(self, clip_node: int, skins: bool, is_namesake: bool, /) -> None: ...

def add_clip(
    character: SourceFile, clips: SourceFile, animation: int, matches: list[NodeMatch], name: str, /
) -> None: ...
def lacks_rest_pose(character: SourceFile, clips: SourceFile, animation: int, matches: list[NodeMatch], /) -> bool: ...
def choose_up_axis(clips: SourceFile, character: SourceFile, matches: list[NodeMatch], /) -> None: ...

class FileRig:
    @overload
    def __init__(self, file: SourceFile, meshes: list[int], /) -> None: ...
    @overload
    def __init__(self, file: SourceFile, meshes: list[int], bones: list[Bone], armature: Floats, /) -> None: ...
    def add_morph(self, part: int, target: int, /) -> None: ...
    def bones(self) -> list[tuple[str, int, bool, bool, Floats]]: ...
    def weights(self, part: int, /) -> tuple[Indices, Indices, Floats]: ...
    def anchor(self, part: int, /) -> int: ...
    def mesh(self, part: int, imported: Mesh, moment: FileMoment, /) -> dict[str, Any]: ...
    def placement(self, part: int, moment: FileMoment, /) -> Floats: ...
    def sample(self, moments: list[FileMoment], poses: Floats, worlds: Floats, job: Job, /) -> None: ...

# The modes' encoders.

class Losses:
    influences_needed: list[int]
    skeleton_gap: float
    scale: bool

class Bake:
    layout: Layout
    def mesh(self) -> dict[str, Any]: ...
    def uv_names(self) -> list[str]: ...
    def lod_alone(self, lod: int, with_animation: bool = True) -> Bake: ...
    def lod_origins(self, lod: int, /) -> Indices: ...
    def texture(self, texture: TextureFile, job: Job, /) -> bytes: ...
    def texels(self, texture: TextureFile, /) -> Floats:
        """As its file holds them, by row from the top and by column."""

    def fbx(self, name: str, generator: str, /) -> bytes: ...
    def socket_table(self) -> bytes: ...

class BakeResult:
    bake: Bake
    losses: Losses

@dataclass(frozen=True)
class Savings:
    half_animation: bool = False

@dataclass(frozen=True)
class Proposal:
    savings: Savings
    intervals: list[list[int]]

def estimate_layouts(settings: Settings, vertices: int, bones: int, slots: int, /) -> list[Layout]: ...
def bake_bones(source: Source, settings: Settings, savings: Savings, job: Job, /) -> BakeResult: ...
def bake_sharing(
    source: Source, settings: Settings, report: Report, bake: Bake, match_clips: bool, job: Job, /
) -> BakeResult: ...
def propose(
    source: Source,
    settings: Settings,
    allowed: Bake,
    best: Bake,
    limit: float,
    spent: Floats,
    share: float,
    holds_sockets: bool,
    job: Job,
    /,
) -> Proposal | None: ...

class Tracks:
    def __init__(self, values_per_piece: int, /) -> None: ...
    def add(self, pieces: Indices, matrices: Floats, values: Floats, /) -> None: ...
    def settle(self, source: Source, job: Job, /) -> None: ...

class PieceMeshes:
    objects: list[BakedObject]
    def __init__(
        self,
        shapes: list[Mesh],
        objects: list[str],
        names: list[str],
        shape_of: list[int],
        object_of: list[int],
        order: list[int],
        value_names: list[str],
        /,
    ) -> None: ...

def bake_rigid(source: Source, pieces: PieceMeshes, tracks: Tracks, settings: Settings, job: Job, /) -> BakeResult: ...
def bake_vertices(
    source: Source, positions: Floats, normals: Floats, values: Floats, settings: Settings, job: Job, /
) -> BakeResult: ...

class MeshSequence:
    def add(self, mesh: Mesh, /) -> None: ...
    def bake(self, source: Source, name: str, settings: Settings, job: Job, /) -> BakeResult: ...

def check_vertex_size(vertices: int, slots: int, settings: Settings, /) -> None: ...
def check_sequence_size(triangles: int, samples: int, settings: Settings, /) -> None: ...

class Decomposition:
    def rest(self) -> Floats: ...
    def bones(self) -> Floats: ...
    def poses(self) -> Floats: ...
    def weights(self) -> tuple[Indices, Indices, Floats]: ...

def fit_bones(
    vertices: int, positions: Floats, triangles: Indices, settings: Settings, job: Job, /
) -> Decomposition: ...
def bake_fitted(
    source: Source, fitted: Decomposition, normals: Floats, settings: Settings, job: Job, /
) -> BakeResult: ...

# Playing and measuring.

class ClipJoint:
    name: str

class JointClips:
    joints: list[ClipJoint]
    keys: list[int]

class ClipBuilder:
    def __init__(self, source: Source, bake: Bake, tolerance: float, only_abrupt: bool, job: Job, /) -> None: ...
    def wanted(self) -> list[tuple[int, float]]:
        """Each is a take, and a moment in its samples."""

    def add(self, poses: Floats, worlds: Floats, job: Job, /) -> None: ...
    def jumps(self) -> list[list[int]]: ...
    def file(self, job: Job, /) -> bytes: ...

def jumps_in_samples(player: Player, job: Job, /) -> list[list[int]]: ...
def roughest_steps(player: Player, job: Job, /) -> list[list[int]]: ...
def mark_jumps(bake: Bake, jumps: list[list[int]], /) -> None: ...
def read_joint_clips(data: bytes, /) -> JointClips: ...
def write_weights(bake: Bake, /) -> bytes: ...

class Player:
    def __init__(self, bake: Bake, influences: int = 12) -> None: ...
    def play(
        self, now: tuple[int, float], before: tuple[int, float] | None = None, fade: float = 1, stepped: bool = False
    ) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
        """Positions by vertex and normals by corner, in engine space. A moment is a clip and seconds into it."""

    def skinned(self, palette: NDArray[np.float64], /) -> NDArray[np.float64]: ...
    def positions(self, slot: int, /) -> NDArray[np.float64]: ...
    def corner_normals(self, slot: int, /) -> NDArray[np.float64]: ...

@dataclass(frozen=True)
class PlayOptions:
    speed: float = 1
    fade: float = 0
    offset: float = 0
    loop: bool | None = None
    next: int | None = None
    fade_out: float | None = None

class TimedEvent:
    name: str
    clip: str
    time: float
    is_end: bool

class Animator:
    def __init__(self, bake: Bake, time: float, /) -> None: ...
    def play(self, clip: int, time: float, options: PlayOptions, /) -> None: ...
    def play_blend(self, first: int, second: int, weight: float, time: float, options: PlayOptions, /) -> None: ...
    def set_blend_weight(self, weight: float, time: float, /) -> None: ...
    def play_layer(
        self, layer: int, clip: int, mask: int, weight: float, additive: bool, time: float, options: PlayOptions, /
    ) -> None: ...
    def set_layer_weight(self, layer: int, weight: float, /) -> None: ...
    def stop_layer(self, layer: int, fade: float, time: float, /) -> None: ...
    def set_speed(self, layer: int, speed: float, time: float, /) -> None: ...
    def set_morph_weight(self, morph: int, weight: float | None, /) -> None: ...
    def root_turn(self, start: float, end: float, /) -> float: ...
    def catch_up(self, time: float, /) -> None: ...
    def state(self, time: float, /) -> tuple[str, float, float, bool]: ...
    def events(self, start: float, end: float, with_ends: bool, /) -> list[TimedEvent]: ...
    def root_motion(self, start: float, end: float, /) -> list[float]: ...
    def pose_pass(
        self, joints: JointClips, time: float, stepped: bool, /
    ) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
        """The palette, and the sockets' frames."""

    def single_pass(self, player: Player, time: float, stepped: bool, /) -> NDArray[np.float64]: ...

class TruePose:
    size: int
    @overload
    def __init__(self, clip: int, at: float, objects: list[list[EvaluatedMesh]], /) -> None: ...
    @overload
    def __init__(
        self, clip: int, at: float, pieces: PieceMeshes, tracks: Tracks, sample: int, bent: list[Deformation], /
    ) -> None: ...

class ErrorMeter:
    def __init__(self, player: Player, joints: JointClips | None = None) -> None: ...
    def bind(self, object: int, meshes: list[EvaluatedMesh], /) -> None: ...
    def add(self, poses: list[TruePose], job: Job, /) -> None: ...
    def result(self) -> Measurement: ...
    def by_clip(self) -> list[float]: ...
    def by_object(self) -> list[float]: ...
    def worst_of(self, object: int, /) -> Measurement: ...
    def by_vertex(self) -> Floats: ...

def surface_error(full: Bake, lod: Bake, job: Job, /) -> SurfaceError: ...

# For crowds. core/crowd/ explains each member.

class LodGaps:
    surface: SurfaceError
    def added_to(self, error: Measurement, /) -> Measurement: ...

class HitBox:
    column: int
    part: int
    rows: list[float]

def mark_parts(bake: Bake, parts: Sequence[Sequence[int]], hidden: Sequence[int], /) -> None: ...
def add_automatic_lods(bake: Bake, may_drop_influences: bool, job: Job, /) -> list[LodGaps]: ...
def measure_automatic_lod(full: Bake, level: Bake, influences: int, job: Job, /) -> LodGaps: ...
def order_faces(bake: Bake, blended: Sequence[int], /) -> None: ...
def hit_boxes(bake: Bake, /) -> list[HitBox]: ...
def clip_bounds(bake: Bake, job: Job, /) -> list[list[float]]: ...
