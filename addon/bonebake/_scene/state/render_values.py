"""The settings that Blender has twice: once for the viewport, which is what it evaluates, and once for renders."""

from typing import Any

# By the viewport's name, the render's.
RENDER_NAMES = {
    "show_viewport": "show_render",
    "levels": "render_levels",
    "steps": "render_steps",
    "viewport_resolution": "resolution",
    "simplify_subdivision": "simplify_subdivision_render",
    "simplify_child_particles": "simplify_child_particles_render",
}
# A render's value of 0 stands for the viewport's.
_UNLESS_ZERO = {
    "resolution_u": "render_resolution_u",
    "resolution_v": "render_resolution_v",
    "resolution": "render_resolution",
}


def render_values(holder: Any) -> dict[str, Any]:
    """For a modifier, an object's data or the render settings: what each viewport setting must be."""
    values = {
        name: getattr(holder, other)
        for name, other in RENDER_NAMES.items()
        if hasattr(holder, name) and hasattr(holder, other)
    }
    values |= {name: getattr(holder, other) for name, other in _UNLESS_ZERO.items() if getattr(holder, other, 0)}
    return values | ({"use_simplify_normals": False} if hasattr(holder, "use_simplify_normals") else {})
