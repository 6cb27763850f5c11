"""Finds what moves an object, by any way in which Blender lets one thing follow another."""

from collections.abc import Iterable, Iterator
from typing import Any

import bpy

from ..blender import compat

_NO_MOTION = {"DATA_TRANSFER", "NORMAL_EDIT", "UV_PROJECT", "UV_WARP", "COLLISION"}


def movers_of(objects: Iterable[Any]) -> list[Any]:
    """The objects themselves, and all objects and shape keys that they follow, however indirectly."""
    found = dict.fromkeys(objects)
    pending = list(found)
    for each in pending:
        for leader in _leaders(each):
            if leader is not None and leader not in found:
                found[leader] = None
                pending.append(leader)
    return pending


def _leaders(owner: Any) -> Iterator[Any]:
    for animated in (owner, getattr(owner, "data", None)):
        animation = getattr(animated, "animation_data", None)
        variables = (
            variable for curve in (animation.drivers if animation else ()) for variable in curve.driver.variables
        )
        yield from (
            target.id
            for variable in variables
            for target in variable.targets
            if isinstance(target.id, bpy.types.Object | bpy.types.Key)
        )
    if not isinstance(owner, bpy.types.Object):
        return
    yield from (owner.parent, getattr(owner.data, "shape_keys", None))
    for holder in (owner, *(owner.pose.bones if owner.pose else ())):
        for constraint in (each for each in holder.constraints if not each.mute):
            links = getattr(constraint, "targets", [constraint])
            yield from (getattr(link, name, None) for link in links for name in ("target", "pole_target"))
    for modifier in (each for each in owner.modifiers if each.show_render and each.type not in _NO_MOTION):
        yield from _objects_in(modifier)
        if modifier.type == "NODES":
            yield from (each for each in compat.node_inputs(modifier) if isinstance(each, bpy.types.Object))


def _objects_in(modifier: Any) -> Iterator[Any]:
    for field in modifier.bl_rna.properties:
        if field.type == "POINTER" and field.fixed_type.identifier == "Object":
            yield getattr(modifier, field.identifier)
