"""Says which mode would bake a scene whose bones give nothing."""

from collections.abc import Callable, Iterator
from typing import Any

import bpy

from ..clips.actions import is_animated
from .character import GEOMETRY_TYPES, rendered
from .dependencies import movers_of

# By modifier: what it is, and the mode that bakes it. They move with no key.
_SELF_MOVING = {
    "CLOTH": ("a cloth simulation", "VERTEX"),
    "SOFT_BODY": ("a soft body", "VERTEX"),
    "WAVE": ("a Wave modifier", "VERTEX"),
    "MESH_CACHE": ("a mesh cache", "VERTEX"),
    "MESH_SEQUENCE_CACHE": ("a mesh cache", "SEQUENCE"),
    "BUILD": ("a Build modifier", "SEQUENCE"),
    "EXPLODE": ("an Explode modifier", "SEQUENCE"),
}
_REMESHING = {"BOOLEAN", "NODES", "REMESH", "VOLUME_TO_MESH"}
_MODES = ("SEQUENCE", "VERTEX", "RIGID")  # each can follow the meshes of those after it


def mode_advice(is_moved_by_file: Callable[[Any], bool] | None) -> str | None:
    """A clause and a cure, or None where nothing moves."""
    found = [
        (_MODES.index(mode), obj.name, what, mode)
        for obj in set(rendered(bpy.context.view_layer.layer_collection))
        for what, mode in _motions(obj, is_moved_by_file)
    ]
    if not found:
        return None
    _, name, what, mode = min(found)
    return f"but '{name}' has {what}. Set mode to {mode} (--mode {mode.lower()})."


def _motions(obj: Any, is_moved_by_file: Callable[[Any], bool] | None) -> Iterator[tuple[str, str]]:
    modifiers = [each for each in obj.modifiers if each.show_render]
    for modifier in modifiers:
        if modifier.type in _SELF_MOVING:
            yield _SELF_MOVING[modifier.type]
        elif modifier.type == "FLUID" and modifier.fluid_type == "DOMAIN":
            yield "a fluid simulation", "SEQUENCE"
        elif modifier.type == "PARTICLE_SYSTEM":
            particles = modifier.particle_system.settings
            if particles.type == "EMITTER" and particles.render_type in ("OBJECT", "COLLECTION"):
                yield "particles", "RIGID"
        elif modifier.type == "NODES" and modifier.node_group:
            yield "geometry nodes", "SEQUENCE"
    if obj.rigid_body and obj.rigid_body.type == "ACTIVE":
        yield "a rigid body", "RIGID"
    is_mesh = obj.type in GEOMETRY_TYPES and (obj.type != "MESH" or obj.data.polygons or modifiers)
    if not (is_mesh or obj.type == "META"):
        return
    if is_moved_by_file(obj) if is_moved_by_file else any(map(is_animated, (obj.data, *movers_of([obj])))):
        if obj.type == "META" or any(each.type in _REMESHING for each in modifiers):
            yield "an animated surface", "SEQUENCE"
        elif modifiers or getattr(obj.data, "shape_keys", None) or is_animated(obj.data):
            yield "animation", "VERTEX"
        else:
            yield "animation", "RIGID"
