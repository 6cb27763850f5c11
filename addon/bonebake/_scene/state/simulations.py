"""Finds what Blender can evaluate only one frame after another."""

from collections.abc import Iterable, Iterator
from typing import Any

import bpy

from ..objects.dependencies import movers_of


def first_simulated_frame(objects: Iterable[Any] | None = None) -> int | None:
    """None where nothing that the objects follow is simulated. By default that is the whole scene."""
    scene = bpy.context.scene
    found = (
        list(scene.objects) if objects is None else [each for each in movers_of(objects) if hasattr(each, "modifiers")]
    )
    starts = [start for obj in found for modifier in obj.modifiers for start in _starts(modifier, scene)]
    if scene.rigidbody_world and scene.rigidbody_world.enabled and any(obj.rigid_body for obj in found):
        starts.append(scene.rigidbody_world.point_cache.frame_start)
    return min(starts, default=None)


def _starts(modifier: Any, scene: Any) -> Iterator[int]:
    if not modifier.show_viewport:
        return
    match modifier.type:
        case "CLOTH" | "SOFT_BODY":
            yield modifier.point_cache.frame_start
        case "PARTICLE_SYSTEM":
            system = modifier.particle_system
            if system.settings.type == "EMITTER" or system.use_hair_dynamics:
                yield min(system.point_cache.frame_start, int(system.settings.frame_start))
        case "DYNAMIC_PAINT" if modifier.canvas_settings:
            yield from (surface.frame_start for surface in modifier.canvas_settings.canvas_surfaces)
        case "FLUID" if modifier.domain_settings:
            yield modifier.domain_settings.cache_frame_start
        case "NODES":
            in_scene = scene.simulation_frame_start if scene.use_custom_simulation_range else scene.frame_start
            for zone in modifier.bakes:
                if zone.node and zone.node.type == "SIMULATION_OUTPUT":
                    yield zone.frame_start if zone.use_custom_simulation_frame_range else in_scene
