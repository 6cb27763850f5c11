"""Explains a bake's measured error, and says what the engine must be told."""

from collections.abc import Iterator

import numpy as np

from .. import _core
from .._report import BakeWarning
from .._scene.survey import Survey
from .._settings import presets
from .._settings.schema import Settings
from .._text import listed, permille
from .measure import EXACT

_AXES = ("unit_invert_x", "unit_invert_y", "unit_invert_z", "unit_axis_order")


def lossy_settings(settings: Settings) -> Iterator[tuple[str, str, str]]:
    """The settings that cost accuracy on any rig: a code, the cause and the cure."""
    channels = [channel for each in settings.animation_textures for channel in (each.R, each.G, each.B, each.A)]
    in_colors = [row for each in settings.skinning_textures if each.storage_mode == "VCOL" for row in each.rows]
    precisions = {settings.animation_tex_precision, settings.skinning_tex_precision} - {"FLOAT32"}
    if precisions:
        cause = "Half floats round the data" if precisions == {"HALF"} else "PNG textures round the data"
        yield "precision", cause, "Set the textures' precision to FLOAT32 for an exact bake"
    if any((each.channel_mode, each.rot_mode, each.quat) == ("ROTATION", "QUAT", "XYZW") for each in channels):
        yield "packed-quaternion", "A packed quaternion rounds the rotations", "Store X, Y, Z and W for an exact bake"
    if any(each.channel_mode == "WEIGHT" for row in in_colors for each in (row.R, row.G, row.B, row.A)):
        yield "byte-weights", "Vertex colors round the weights to 8 bits", "Store them in a texture for an exact bake"
    for mode, others in (("POSITION", ()), ("ROTATION", ("AXIS",))):
        if channels and not any(each.channel_mode in (mode, *others) for each in channels):
            yield "layout", f"The animation layout holds no {mode.lower()}", "Add it, or empty animation_textures"


def settings_may_lose(settings: Settings) -> bool:
    return settings.frame_ref_mode != "REST" or any(lossy_settings(settings))


def may_be_lossy(survey: Survey, settings: Settings, description: _core.Description, losses: _core.Losses) -> bool:
    """Whether a few poses could miss the worst one."""
    return bool(
        survey.hazards
        or losses.scale
        or max(losses.influences_needed) > description.influences
        or settings_may_lose(settings)
    )


def explain_error(
    survey: Survey, settings: Settings, description: _core.Description, losses: _core.Losses, errors: list[float]
) -> list[BakeWarning]:
    """`errors` holds each object's largest, relative to the diagonal."""

    def cost(error: float) -> str:
        return f"; the error is up to {permille(error)} of the mesh's size"

    worst = max(errors)
    causes = list(lossy_settings(settings)) if worst > EXACT else []
    if losses.scale and worst > EXACT:
        cause = "Bones scale or shear in a way that the animation layout does not hold"
        causes.append(("bone-scale", cause, "Store three scaled axes, or empty animation_textures"))
    if settings.frame_ref_mode != "REST":
        cause = "The reference is a posed frame, so blended vertices are skinned twice"
        causes.append(("posed-reference", cause, "Set frame_ref_mode to REST for an exact bake"))
    warnings = [BakeWarning(code, "", f"{cause}{cost(worst)}. {cure}.") for code, cause, cure in causes]

    unexplained = []
    for baked, error, needed in zip(description.objects, errors, losses.influences_needed, strict=True):
        if error <= EXACT:
            continue
        own = [
            hazard.warning(cost(error)) for hazard in survey.hazards if hazard.object == (baked.source or baked.name)
        ]
        if needed > description.influences:
            cure = (
                f"Set influences to {needed}"
                if needed <= 12
                else "Limit its weights to 12 a vertex, and raise influences"
            )
            message = f"'{baked.name}' has vertices with {needed} bones, and the bake keeps {description.influences}"
            own.append(BakeWarning("influences", baked.name, f"{message}{cost(error)}. {cure}."))
        if baked.source and not own and not causes:
            message = f"'{baked.name}' takes its weights from the surface of '{baked.source}'{cost(error)}."
            own.append(BakeWarning("retarget", baked.name, f"{message} More vertices where it bends bring it closer."))
        warnings += own
        if not own and not causes:
            unexplained.append(baked.name)
    if unexplained:
        warnings.append(_last_resort(description, unexplained, worst, cost(worst)))
    return warnings


def _last_resort(description: _core.Description, names: list[str], worst: float, cost: str) -> BakeWarning:
    error = description.error
    assert error is not None
    # A float32 steps by about 1e-7 of its value, and a bake adds a few such roundings.
    if worst * error.diagonal < 1e-6 * np.abs(description.bounds).max():
        message = f"'{names[0]}' is so far from the origin that floats round it{cost}. Move the character nearer."
        return BakeWarning("far-from-origin", names[0], message)
    message = (
        f"Blender moves {listed(names)} in a way that bones do not reproduce{cost}. Look at its modifiers, drivers and "
        f"simulations in '{error.clip}' at frame {error.frame:g}. The mode VERTEX or FIT would keep it."
    )
    return BakeWarning("unexplained", names[0], message)


def engine_warnings(
    settings: Settings, description: _core.Description, lost_maps: list[tuple[str, str]]
) -> list[BakeWarning]:
    warnings = [
        BakeWarning(
            "uv-map-dropped",
            owner,
            f"The UV map '{name}' of '{owner}' is left out: the skinning UV map has its name or needs one of the "
            "8 sets. Remove a map that the game does not use, or change mesh_uvmap_name.",
        )
        for owner, name in lost_maps
    ]
    if not description.half_uv_safe and not description.skin_grid.rows:
        if settings.engine == "OTHER" or not settings.export_engine_files:
            message = "The bone indices in the UV sets do not fit half floats. Import the mesh with full-precision UVs."
            warnings.append(BakeWarning("full-precision-uvs", "", message))
    elif not description.half_uv_safe:
        grid = description.skin_grid
        message = (
            f"A skinning texture of {grid.width} x {grid.height} is too large for half-float UVs. Import the mesh with "
            "full-precision UVs, or keep both sides within 1,024, as skinning_tex_res_mode AUTO does where it can."
        )
        warnings.append(BakeWarning("full-precision-uvs", "", message))
    if settings.animation_tex_filter and not description.animation_grid.filtered and not description.shared_from:
        message = (
            "A bone's frames do not lie one below the other, so the shader blends them without filtering. Use STACK "
            "packing with OFFSET overflow, and raise animation_tex_max_height if the frames do not fit."
        )
        warnings.append(BakeWarning("no-filtering", "", message))
    if description.animation_grid.packing != settings.animation_tex_packing_mode and not description.shared_from:
        message = (
            "The frames are too many to stack, so they are packed continuously, and a shader must read them that way. "
            "Raise animation_tex_max_height to keep them stacked."
        )
        warnings.append(BakeWarning("continuous-packing", "", message))
    return warnings + axis_warnings(settings)


def axis_warnings(settings: Settings) -> list[BakeWarning]:
    expected = Settings()
    presets.use_engine(expected, settings.engine)
    if settings.engine == "OTHER" or all(getattr(settings, name) == getattr(expected, name) for name in _AXES):
        return []
    engine = "three.js" if settings.engine == "THREE" else settings.engine.title()
    message = (
        f"The axes are not {engine}'s, so the motion will not fit the mesh there. "
        "Choose the engine again to reset them, or set engine to OTHER."
    )
    return [BakeWarning("engine-axes", "", message)]
