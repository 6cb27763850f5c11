"""How a setting is declared, and how one is set from a value or from text."""

import dataclasses
import difflib
import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, TypeVar

from .._core import BakeError
from .needs import Need

T = TypeVar("T")

_BOOLEANS = {"true": True, "on": True, "yes": True, "1": True, "false": False, "off": False, "no": False, "0": False}


@dataclass(frozen=True)
class Spec:
    """All that the panel, the presets, `--set` and the manual know of a setting."""

    kind: type  # bool, int, float, str, an enum, or the dataclass of a nested group or of a list's items
    label: str
    help: str
    limits: tuple[float, float] | None = None
    choices: Mapping[str, tuple[str, str]] | None = None  # value: (label, help)
    is_list: bool = False
    is_folder: bool = False
    is_file: bool = False
    needs: Sequence[Need] = ()


def setting(
    default: T,
    label: str,
    help: str,
    limits: tuple[float, float] | None = None,
    choices: Mapping[str, tuple[str, str]] | None = None,
    is_folder: bool = False,
    is_file: bool = False,
    needs: Sequence[Need] = (),
) -> T:
    spec = Spec(type(default), label, help, limits, choices, is_folder=is_folder, is_file=is_file, needs=needs)
    return dataclasses.field(default=default, metadata={"spec": spec})


def nested(kind: type[T], label: str, help: str) -> T:
    return dataclasses.field(default_factory=kind, metadata={"spec": Spec(kind, label, help)})


def list_of(kind: type[T], label: str, help: str, needs: Sequence[Need] = ()) -> list[T]:
    return dataclasses.field(
        default_factory=list, metadata={"spec": Spec(kind, label, help, is_list=True, needs=needs)}
    )


def specs(group: Any) -> dict[str, Spec]:
    return {field.name: field.metadata["spec"] for field in dataclasses.fields(group)}


def is_value(spec: Spec) -> bool:
    return not dataclasses.is_dataclass(spec.kind)


def spec_of(group: Any, name: str) -> Spec:
    known = specs(group)
    if name not in known:
        close = difflib.get_close_matches(name, known, n=1)
        cure = f"Did you mean '{close[0]}'?" if close else "docs/settings.md lists them."
        raise BakeError(f"There is no setting '{name}'. {cure}")
    return known[name]


def allowed_values(spec: Spec) -> str:
    if spec.choices:
        return ", ".join(spec.choices)
    if spec.limits:
        noun = "a whole number" if spec.kind is int else "a number"
        return f"{noun} from {spec.limits[0]:.10g} to {spec.limits[1]:.10g}"
    return "true or false" if spec.kind is bool else "text"


def _converted(spec: Spec, value: object) -> object:
    """The value as the setting's type, or None where it has no such reading."""
    if spec.kind is str or spec.choices:
        # A lone surrogate has no UTF-8 form, and a NUL would cut the text short.
        if not isinstance(value, str) or any(letter == "\0" or "\ud800" <= letter <= "\udfff" for letter in value):
            return None
        if not spec.choices:
            return value
        return spec.kind(value.strip().upper()) if value.strip().upper() in spec.choices else None
    if spec.kind is bool:
        if isinstance(value, str):
            return _BOOLEANS.get(value.strip().lower())
        return bool(value) if isinstance(value, int) and value in (0, 1) else None
    if isinstance(value, bool) or not isinstance(value, int | float | str):
        return None
    try:
        number = float(value)
    except (ValueError, OverflowError):
        return None
    low, high = spec.limits or (-math.inf, math.inf)
    if not low <= number <= high or (spec.kind is int and not number.is_integer()):
        return None
    return spec.kind(number)


def set_value(group: Any, name: str, value: object) -> None:
    """Sets a setting, or a nested group from a mapping, or a list from a list of mappings."""
    spec = spec_of(group, name)
    if is_value(spec):
        converted = _converted(spec, value)
        if converted is None:
            raise BakeError(f"{name} cannot be {value!r:.60}. Use {allowed_values(spec)}.")
        setattr(group, name, converted)
    elif not spec.is_list:
        _fill(getattr(group, name), name, value)
    elif isinstance(value, list | tuple):
        setattr(group, name, [_fill(spec.kind(), name, item) for item in value])
    else:
        raise BakeError(f"{name} is a list. Set a field of an item, as in {name}.0.name=Example, or empty it with [].")


def _fill(group: T, name: str, values: object) -> T:
    if not isinstance(values, Mapping):
        raise BakeError(f"{name} holds groups of settings: {', '.join(specs(group))}. Set one of those.")
    for key, value in values.items():
        set_value(group, str(key), value)
    return group


def set_path(group: Any, path: str, value: object) -> None:
    """Sets `a.b.c`. A list's item is picked by its number from 0 or by its name, and is added when it is new."""
    name, _, rest = path.partition(".")
    spec = spec_of(group, name)
    if not rest:
        set_value(group, name, [] if spec.is_list and value == "[]" else value)
    elif is_value(spec):
        raise BakeError(f"{name} has no parts. Set it with {name}=VALUE.")
    elif spec.is_list:
        key, rest = _split_item(spec, rest)
        set_path(_item(getattr(group, name), spec, key), rest, value)
    else:
        set_path(getattr(group, name), rest, value)


def _split_item(spec: Spec, path: str) -> tuple[str, str]:
    """Names such as `Run.001` hold dots, so an item's name ends where one of its fields begins."""
    pieces = path.split(".")
    end = next((at for at in range(1, len(pieces)) if pieces[at] in specs(spec.kind)), None)
    if end is None:
        raise BakeError(f"'{path}' names no field of an item. Use one of: {', '.join(specs(spec.kind))}.")
    return ".".join(pieces[:end]), ".".join(pieces[end:])


def _item(items: list[Any], spec: Spec, key: str) -> Any:
    named = next((item for item in items if item.name == key), None)
    if named is not None:
        return named
    if not (key.isascii() and key.isdigit() and len(key) < 6):
        items.append(spec.kind())
        set_value(items[-1], "name", key)
        return items[-1]
    if int(key) > len(items):
        raise BakeError(f"The list has {len(items)} items, so it has no item {key}. Number them from 0, without gaps.")
    if int(key) == len(items):
        items.append(spec.kind())
    return items[int(key)]


def values_in(group: Any) -> Iterator[tuple[str, Spec, Any]]:
    for name, spec in specs(group).items():
        yield name, spec, getattr(group, name)
