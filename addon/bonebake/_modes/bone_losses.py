"""Explains the measured error of a bone bake."""

import numpy as np

from .. import _core
from .._report import EXACT, BakeWarning
from .._scene.plan import Plan
from .._settings.choices import ReferencePose
from .._settings.schema import Settings
from .._text import error_clause, listed, permille
from .interface import Measured
from .setting_losses import lossy_settings, with_error

_FILE_ROUNDING = 1e-4  # of the diagonal


def explain_error(plan: Plan, settings: Settings, made: Measured) -> list[BakeWarning]:
    layout, losses, errors = made.bake.layout, made.losses, made.by_object
    worst = max(errors)
    causes = list(lossy_settings(settings)) if worst > EXACT else []
    if losses.scale and worst > EXACT:
        cause = "Bones scale or shear in a way that the animation layout does not hold"
        causes.append(("bone-scale", cause, "Store three scaled axes, or empty animation_textures"))
    if settings.frame_ref_mode != ReferencePose.REST:
        cause = "The reference is a posed frame, so blended vertices are skinned twice"
        causes.append(("posed-reference", cause, "Set frame_ref_mode to REST for an exact bake"))
    warnings = with_error(causes, worst)

    unexplained = []
    for at, (baked, error, needed) in enumerate(zip(layout.objects, errors, losses.influences_needed, strict=True)):
        if error <= EXACT:
            continue
        own = [
            hazard.warning(error_clause(error))
            for hazard in plan.hazards
            if hazard.object == (baked.source or baked.name)
        ]
        if needed > layout.influences:
            cure = (
                f"Set influences to {needed}"
                if needed <= 12
                else "Limit its weights to 12 a vertex, and raise influences"
            )
            message = f"'{baked.name}' has vertices with {needed} bones, and the bake keeps {layout.influences}"
            own.append(BakeWarning("influences", baked.name, f"{message}{error_clause(error)}. {cure}."))
        if baked.source and not own and not causes:
            message = f"'{baked.name}' takes its weights from the surface of '{baked.source}'{error_clause(error)}."
            own.append(BakeWarning("retarget", baked.name, f"{message} More vertices where it bends bring it closer."))
        warnings += own
        if not own and not causes:
            unexplained.append(made.meter.worst_of(at))
    unexplained.sort(key=lambda each: -each.max)
    if unexplained and plan.imported:
        warnings += _between_samples(layout, unexplained[0], _denser_samples(settings))
    elif unexplained:
        warnings.append(_last_resort(layout, unexplained))
    return warnings


def _denser_samples(settings: Settings) -> str:
    if settings.gltf_frame_rate or settings.frame_range_custom_step > 1:
        return "Set gltf_frame_rate to 0 or higher than the keys' rate, and the step to 1"
    return "Raise frame_subdivisions"


def _between_samples(layout: _core.Layout, error: _core.Measurement, cure: str) -> list[BakeWarning]:
    """Bones hold all else that a file has. Its skins' matrices are rounded, which is not worth a warning."""
    share = error.max / (error.diagonal or 1)
    if share <= _FILE_ROUNDING:
        return []
    clip = next(each for each in layout.clips if each.name == error.clip)
    at = (error.frame - clip.source_start) / clip.source_step
    if abs(at - round(at)) <= 1e-4:
        return [_last_resort(layout, [error], is_imported=True)]
    message = (
        f"The file has a pose of '{error.object}' that the samples miss, in '{error.clip}' at frame {error.frame:g}"
        f"{error_clause(share)}. {cure}."
    )
    return [BakeWarning("between-samples", error.object, message)]


def _last_resort(layout: _core.Layout, errors: list[_core.Measurement], is_imported: bool = False) -> BakeWarning:
    """The largest error comes first."""
    error, names = errors[0], listed(each.object for each in errors)
    cost = error_clause(error.max / (error.diagonal or 1))
    # A float32 steps by about 1e-7 of its value, and a bake adds a few such roundings.
    if error.max < 1e-6 * np.abs(layout.bounds).max():
        message = f"'{error.object}' is so far from the origin that floats round it{cost}. Move the character nearer."
        return BakeWarning("far-from-origin", error.object, message)
    mover, suspects = ("The file", "skin") if is_imported else ("Blender", "modifiers, drivers and simulations")
    message = (
        f"{mover} moves {names} in a way that bones do not reproduce{cost}. Look at its {suspects} in '{error.clip}' "
        f"at frame {error.frame:g}. The mode VERTEX or FIT would keep it."
    )
    return BakeWarning("unexplained", error.object, message)


def sharing_warnings(made: Measured, armature: str, owner: str, explained: list[BakeWarning]) -> list[BakeWarning]:
    """`explained` holds the usual causes of the error, which know nothing of where the textures came from."""
    error, gap = made.error, made.losses.skeleton_gap
    size = error.diagonal or 1
    cost = error_clause(error.max / size) if error.poses else ""
    warnings = [each for each in explained if each.code != "unexplained"]
    if gap > EXACT * size and (error.max > EXACT * size or not error.poses):
        message = (
            f"The bones of '{armature}' lie up to {permille(gap / size)} from those of '{owner}'{cost}. "
            "Give both the same rest pose, place and size, or empty share_animation."
        )
        warnings.append(BakeWarning("shared-skeleton", armature, message))
    elif warnings != explained:
        message = (
            f"The textures of '{owner}' do not move this character as Blender does{cost}. Compare their keys in "
            f"'{error.clip}' at frame {error.frame:g}, and see whether '{owner}' was baked exactly."
        )
        warnings.append(BakeWarning("shared-motion", armature, message))
    if not error.poses:
        message = (
            f"'{armature}' has no animation of its own, so it plays the clips of '{owner}' and its error "
            "is not measured. To measure it, give it the same actions."
        )
        warnings.append(BakeWarning("not-measured", armature, message))
    return warnings
