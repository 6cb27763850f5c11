"""Names what the settings lose, in any mode."""

from collections.abc import Iterable, Iterator

from .._core import ChannelMode, Precision, QuaternionPart, RotationMode, SkinMode, Storage
from .._report import BakeWarning
from .._settings.schema import Settings
from .._text import error_clause


def lossy_settings(settings: Settings) -> Iterator[tuple[str, str, str]]:
    """The settings that cost accuracy on any rig: a code, the cause and the cure."""
    channels = [channel for each in settings.animation_textures for channel in (each.R, each.G, each.B, each.A)]
    in_colors = [row for each in settings.skinning_textures if each.storage_mode == Storage.VCOL for row in each.rows]
    precisions = {settings.animation_tex_precision, settings.skinning_tex_precision} - {Precision.FLOAT32}
    if precisions:
        cause = "Half floats round the data" if precisions == {Precision.HALF} else "PNG textures round the data"
        yield "precision", cause, "Set the textures' precision to FLOAT32 for an exact bake"
    packed = (ChannelMode.ROTATION, RotationMode.QUAT, QuaternionPart.XYZW)
    if any((each.channel_mode, each.rot_mode, each.quat) == packed for each in channels):
        yield "packed-quaternion", "A packed quaternion rounds the rotations", "Store X, Y, Z and W for an exact bake"
    if any(each.channel_mode == SkinMode.WEIGHT for row in in_colors for each in (row.R, row.G, row.B, row.A)):
        yield "byte-weights", "Vertex colors round the weights to 8 bits", "Store them in a texture for an exact bake"
    for mode, others in ((ChannelMode.POSITION, ()), (ChannelMode.ROTATION, (ChannelMode.AXIS,))):
        if channels and not any(each.channel_mode in (mode, *others) for each in channels):
            yield "layout", f"The animation layout holds no {mode.lower()}", "Add it, or empty animation_textures"


def with_error(causes: Iterable[tuple[str, str, str]], error: float) -> list[BakeWarning]:
    return [BakeWarning(code, "", f"{cause}{error_clause(error)}. {cure}.") for code, cause, cure in causes]
