"""Names the settings that were given and that others leave without effect."""

from collections.abc import Collection, Iterator
from typing import Any

from .._report import BakeWarning
from .declare import is_value, values_in
from .schema import Settings


def no_effect(name: str, reason: str) -> BakeWarning:
    return BakeWarning("no-effect", "", f"{name} has no effect {reason}.")


def unused_settings(settings: Settings, given: Collection[str]) -> list[BakeWarning]:
    return list(_unused(settings, "", given))


def changed_in(group: Any) -> list[str]:
    defaults = type(group)()
    return [name for name, _, value in values_in(group) if value != getattr(defaults, name)]


def _unused(group: Any, prefix: str, given: Collection[str]) -> Iterator[BakeWarning]:
    for name, spec, value in values_in(group):
        if name not in given:
            continue
        if unmet := next((need for need in spec.needs if not need.is_met(group)), None):
            yield no_effect(prefix + name, f"unless {unmet.text}")
        elif spec.is_list:
            for at, item in enumerate(value):
                yield from _unused(item, f"{prefix}{name}.{at}.", changed_in(item))
        elif not is_value(spec):
            yield from _unused(value, f"{prefix}{name}.", changed_in(value))
