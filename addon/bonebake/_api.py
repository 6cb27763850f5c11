"""`bonebake.bake`, the way in for scripts and for the command line."""

import os
from collections.abc import Mapping, Sequence

from ._core import BakeError
from ._modes import MODES
from ._output.paths import output_folder
from ._pipeline.bake import bake_steps
from ._report import Report
from ._scene.blender.files import existing_file
from ._scene.imported.reading import open_source
from ._settings import presets
from ._settings.request import Request
from ._settings.schema import Settings
from ._settings.tolerance import read_tolerance
from ._steps import finish

StrPath = str | os.PathLike[str]


def bake(
    source: StrPath | None = None,
    output: StrPath | None = None,
    *,
    preset: StrPath = presets.DEFAULT,
    objects: Sequence[str] = (),
    clips: Sequence[str] = (),
    influences: int | None = None,
    mode: str | None = None,
    bones: int | None = None,
    max_error: str | None = None,
    refit: bool | None = None,
    settings: Mapping[str, object] | None = None,
    run_scripts: bool = False,
) -> Report:
    """Bakes one character and returns what was made. Raises BakeError, with the cause and the cure, where it cannot.

    source: a .blend, .glb, .gltf or .fbx, which replaces the open scene. None bakes the open scene, unchanged.
    output: the folder for the files. None uses the setting `output_path`.
    preset: the name of a shipped preset, or a preset file.
    objects: the armature, where there are several, or some of its meshes.
    clips: names or wildcard patterns. Empty bakes all.
    influences: bones for each vertex, 1 to 12.
    mode: "bone", "vertex", "rigid", "sequence" or "fit". None leaves it to the preset.
    bones: how many the mode "fit" solves.
    refit: fit weights to the animation where the strongest ones are not exact. None leaves it to the preset.
    max_error: makes the cheapest bake within a length such as "2mm", or a share of the diagonal such as "0.1%".
    settings: values by setting name, applied after the preset.
    run_scripts: let a .blend run its Python drivers and scripts.
    """
    shortcuts = {"influences": influences, "mode": mode, "bones": bones, "max_error": max_error, "refit": refit}
    request = open_request(source, preset, objects, clips, settings or {}, run_scripts, **shortcuts)
    folder = output_folder(request.settings.output_path if output is None else output, request.source)
    return finish(bake_steps(request, folder)).report


def open_request(
    source: StrPath | None,
    preset: StrPath,
    objects: Sequence[str],
    clips: Sequence[str],
    settings: Mapping[str, object],
    run_scripts: bool,
    **shortcuts: object,
) -> Request:
    chosen, given = choose_settings(preset, settings, **shortcuts)
    path = None if source is None else existing_file(source)
    reading = open_source(path, chosen.gltf_frame_rate, run_scripts) if path else None
    return Request(chosen, path, _names(objects), _names(clips), "influences" in given, reading)


def choose_settings(preset: StrPath, settings: Mapping[str, object], **shortcuts: object) -> tuple[Settings, set[str]]:
    """The settings, and the names of those that were given after the preset.

    The shortcuts are the arguments of `bake` that stand for settings. None leaves a setting alone.
    """
    chosen = Settings()
    presets.apply_file(chosen, presets.find(preset))
    given = {"fit_bones" if name == "bones" else name: value for name, value in shortcuts.items() if value is not None}
    overrides = {**settings, **given}
    presets.override(chosen, overrides)
    read_tolerance(chosen.max_error)  # refuses a typing error before a large file is opened
    if "influences" in overrides and chosen.skinning_textures:
        raise BakeError(
            "A custom skinning layout fixes the influences. Leave them out, or set skinning_textures to []."
        )
    if "fit_bones" in given and "fit_bones" not in MODES[chosen.mode].own_settings:
        raise BakeError("Only the mode FIT takes a number of bones. Add --mode fit, or leave --bones out.")
    return chosen, set(overrides)


def _names(names: Sequence[str]) -> list[str]:
    return [names] if isinstance(names, str) else list(names)
