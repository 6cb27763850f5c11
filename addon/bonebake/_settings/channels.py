"""The settings that say what each channel of each texture holds."""

from dataclasses import dataclass

from .._core import AngleUnit, AxisAnglePart, ChannelMode, Component, QuaternionPart, RotationMode, SkinMode, Storage
from .declare import list_of, nested, setting
from .needs import one_of

_XYZ = {axis: (axis, f"The engine's {axis} axis") for axis in "XYZ"}


@dataclass
class SkinChannel:
    channel_mode: SkinMode = setting(
        SkinMode.NONE,
        "Holds",
        "What this channel stores for each vertex",
        choices={
            "NONE": ("Nothing", "Leave the channel at zero"),
            "INDEX": ("Index", "The texture column of one of the vertex's bones"),
            "WEIGHT": ("Weight", "How strongly one of its bones moves the vertex"),
        },
    )
    index: int = setting(
        1,
        "Rank",
        "Which of the vertex's bones, counted from 1 for the strongest",
        limits=(1, 12),
        needs=[one_of("channel_mode", "INDEX", "WEIGHT")],
    )
    remapping: bool = setting(
        False,
        "Remap",
        "Divide the index by 255, so that it fits an 8-bit texture",
        needs=[one_of("channel_mode", "INDEX")],
    )


@dataclass
class SkinRow:
    name: str = setting("Row", "Name", "The row's name in the XML report")
    R: SkinChannel = nested(SkinChannel, "R", "What the red channel stores")
    G: SkinChannel = nested(SkinChannel, "G", "What the green channel stores")
    B: SkinChannel = nested(SkinChannel, "B", "What the blue channel stores")
    A: SkinChannel = nested(SkinChannel, "A", "What the alpha channel stores")


@dataclass
class SkinTexture:
    name: str = setting("Skinning", "Name", "Replaces <TextureName> in the file name; no two textures may share one")
    storage_mode: Storage = setting(
        Storage.TEXTURE,
        "Store In",
        "Where this data is kept",
        choices={
            "TEXTURE": ("Texture", "In a texture that each vertex finds through a UV map"),
            "VCOL": ("Vertex Colors", "In the mesh's first color layer: one row, 8 bits, at most 256 bones"),
            "UV": ("UV Sets", "Two channels in each UV set, or a row of only indices in one. Three sets at most"),
        },
    )
    rows: list[SkinRow] = list_of(SkinRow, "Rows", "The texels that each vertex takes, one below the other")


@dataclass
class AnimationChannel:
    channel_mode: ChannelMode = setting(
        ChannelMode.NONE,
        "Holds",
        "What this channel stores for each bone and frame",
        choices={
            "NONE": ("Nothing", "Leave the channel at zero"),
            "POSITION": ("Position", "How far the bone's head has moved from the reference pose"),
            "ROTATION": ("Rotation", "How the bone has turned from the reference pose"),
            "SCALE": ("Scale", "The bone's scale. X alone is a uniform scale"),
            "AXIS": ("Axis", "One axis of the bone's 3x3 matrix. Three scaled axes hold scale and shear exactly"),
            "CUSTOM_PROP": ("Property", "A custom property of the pose bone, or 0 where it has none"),
        },
    )
    component: Component = setting(
        Component.X,
        "Component",
        "Which component of the position, scale or axis",
        choices=_XYZ,
        needs=[one_of("channel_mode", "POSITION", "SCALE", "AXIS")],
    )
    rot_mode: RotationMode = setting(
        RotationMode.QUAT,
        "Form",
        "How the rotation is written",
        choices={
            "QUAT": ("Quaternion", "Needs no trigonometry in the shader"),
            "AXIS_ANGLE": ("Axis & Angle", "A unit axis and the angle about it"),
        },
        needs=[one_of("channel_mode", "ROTATION")],
    )
    quat: QuaternionPart = setting(
        QuaternionPart.X,
        "Part",
        "Which part of the quaternion",
        choices={
            **{part: (part, f"The quaternion's {part} component") for part in "XYZW"},
            "XYZW": ("Packed", "All of it in the bits of one 32-bit float, to about a quarter of a degree"),
        },
        needs=[one_of("channel_mode", "ROTATION"), one_of("rot_mode", "QUAT")],
    )
    axis_angle_mode: AxisAnglePart = setting(
        AxisAnglePart.AXIS_X,
        "Part",
        "Which part of the axis and angle",
        choices={
            **{f"AXIS_{axis}": (f"Axis {axis}", f"The axis's {axis} component") for axis in "XYZ"},
            "ANGLE": ("Angle", "The angle about the axis"),
        },
        needs=[one_of("channel_mode", "ROTATION"), one_of("rot_mode", "AXIS_ANGLE")],
    )
    quat_angle_unit_mode: AngleUnit = setting(
        AngleUnit.UNIT,
        "Unit",
        "The unit that the angle is stored in",
        choices={"UNIT": ("Turns", "0 to 1"), "DEGREES": ("Degrees", "0 to 360"), "RADIANS": ("Radians", "0 to 2 pi")},
        needs=[
            one_of("channel_mode", "ROTATION"),
            one_of("rot_mode", "AXIS_ANGLE"),
            one_of("axis_angle_mode", "ANGLE"),
        ],
    )
    axis: Component = setting(
        Component.X, "Axis", "Which axis of the bone's matrix", choices=_XYZ, needs=[one_of("channel_mode", "AXIS")]
    )
    axis_scaled: bool = setting(
        False,
        "Scaled",
        "Keep the axis's length, so that it carries the bone's scale",
        needs=[one_of("channel_mode", "AXIS")],
    )
    name: str = setting(
        "", "Property", "The name of the pose bones' custom property", needs=[one_of("channel_mode", "CUSTOM_PROP")]
    )
    remapping: bool = setting(False, "Remap", "Stretch the channel to 0..1. The report gives the offset and the range")
    low_byte: bool = setting(
        False, "Low Byte", "In an 8-bit texture: the second byte of the channel that holds the same, for 16 bits in all"
    )


@dataclass
class AnimationTexture:
    name: str = setting("Texture", "Name", "Replaces <TextureName> in the file name; no two textures may share one")
    R: AnimationChannel = nested(AnimationChannel, "R", "What the red channel stores")
    G: AnimationChannel = nested(AnimationChannel, "G", "What the green channel stores")
    B: AnimationChannel = nested(AnimationChannel, "B", "What the blue channel stores")
    A: AnimationChannel = nested(AnimationChannel, "A", "What the alpha channel stores")


def usual_rows(first_rank: int) -> list[SkinRow]:
    """Four indices and four weights, as far as there are ranks left."""

    def row(name: str, mode: SkinMode) -> SkinRow:
        ranks = range(first_rank, first_rank + 4)
        return SkinRow(name, *(SkinChannel(mode, rank) if rank <= 12 else SkinChannel() for rank in ranks))

    return [row("Indices", SkinMode.INDEX), row("Weights", SkinMode.WEIGHT)]
