"""Finds presets by name or path, and turns them and single overrides into Settings."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import bpy

from .._core import BakeError
from .._resources import data_folder
from .._text import nearest
from . import bat_baker, preset_file
from .choices import ClipSource, ReferencePose
from .declare import is_value, set_path, set_value, spec_of
from .preset_file import Group
from .schema import Settings

DEFAULT = "unreal"
_LARGEST_FILE = 1 << 20


def in_folder(folder: Path) -> dict[str, Path]:
    return {path.stem: path for path in sorted(folder.glob("*.[pP][yY]"))}


def shipped() -> dict[str, Path]:
    return in_folder(data_folder("presets"))


def user_folder() -> Path:
    return Path(bpy.utils.user_resource("SCRIPTS")) / "presets" / "operator" / "bonebake"


def known() -> dict[str, Path]:
    """The shipped presets, the user's, and the ones that the BAT Baker left. An earlier one keeps its name."""
    found = shipped()
    for folder in (user_folder(), user_folder().with_name("gametools_batbaker")):
        found |= {name: path for name, path in in_folder(folder).items() if name not in found}
    return found


def summary(path: Path) -> str:
    """A preset's opening comment."""
    first_line = preset_file.decode(path.read_bytes()).partition("\n")[0].strip()
    return first_line.removeprefix("#").strip() if first_line.startswith("#") else ""


def find(preset: str | os.PathLike[str]) -> Path:
    by_name = {name.casefold(): path for name, path in reversed(known().items())}
    path = by_name.get(preset.casefold()) if isinstance(preset, str) else None
    path = path or Path(preset)
    if not path.is_file():
        raise BakeError(
            f"There is no preset '{preset}'{nearest(str(preset), known())}. "
            f"Give a preset file, or one of: {', '.join(known())}."
        )
    return path


def apply_file(settings: Settings, path: Path) -> None:
    """Sets what the file assigns and leaves the rest."""
    try:
        if path.stat().st_size > _LARGEST_FILE:
            raise BakeError("it is too large to be a preset. Choose a preset file.")
        apply_bytes(settings, path.read_bytes())
    except OSError as error:
        raise BakeError(f"Cannot read the preset '{path}': {error.strerror}.") from None
    except BakeError as error:
        raise BakeError(f"Preset '{path}': {error}") from None


def apply_bytes(settings: Settings, data: bytes) -> None:
    if not preset_file.decode(data).strip():
        raise BakeError("it is empty. Save it again, or choose another preset.")
    parsed = preset_file.parse(data)
    if parsed.from_bat_baker:
        apply_bat_baker(settings, parsed.values)
    else:
        _apply(settings, parsed.values)


def apply_bat_baker(settings: Settings, stored: dict[str, Any]) -> None:
    """Starts from the BAT Baker's own defaults, since it stores only what its user changed."""
    apply_file(settings, shipped()["bat-baker"])
    settings.frame_padding = 0  # its default preset pads, and its default setting does not
    settings.frame_range_mode, settings.frame_ref_mode = ClipSource.NLA, ReferencePose.START
    settings.output_path, settings.mesh_props = "//", False
    _apply(settings, bat_baker.translate(stored))


def _apply(group: Any, values: Group) -> None:
    for name, value in values.items():
        try:
            spec = spec_of(group, name)
            if is_value(spec) or not _is_structure(value, spec.is_list):
                set_value(group, name, value)
                continue
        except BakeError as error:
            raise BakeError(f"line {values.lines[name]}: {error}" if name in values.lines else str(error)) from None
        if spec.is_list:
            setattr(group, name, [spec.kind() for _ in value])
            for item, item_values in zip(getattr(group, name), value, strict=True):
                _apply(item, item_values)
        else:
            _apply(getattr(group, name), value)


def _is_structure(value: object, is_list: bool) -> bool:
    if is_list:
        return isinstance(value, list) and all(isinstance(item, Group) for item in value)
    return isinstance(value, Group)


def use_engine(settings: Settings, engine: object) -> None:
    """Chooses an engine, and with it what its shipped preset sets."""
    set_value(settings, "engine", engine)
    if path := shipped().get(settings.engine.lower()):
        apply_file(settings, path)


def override(settings: Settings, overrides: Mapping[str, object]) -> None:
    if "engine" in overrides:
        use_engine(settings, overrides["engine"])
    for path, value in overrides.items():
        set_path(settings, path, value)
