"""Everything that differs between the supported versions of Blender."""

from typing import Any

import bpy

HAS_SLOTS: bool = bpy.app.version >= (4, 4)


def slots_of(action: Any) -> list[Any]:
    """An action's slots. Before Blender 4.4 an action is its own single slot, given here as None."""
    return list(action.slots) if HAS_SLOTS and action.slots else [None]


def slot_in_use(user: Any) -> Any:
    """The slot that animation data or an NLA strip plays."""
    return user.action_slot if HAS_SLOTS else None


def is_slot_of(slot: Any, obj: Any) -> bool:
    """Whether a slot is named after an object. A slot that nothing has played yet has no type."""
    return slot is not None and slot.identifier in (f"OB{obj.name}", f"XX{obj.name}")


def last_slot_name(animation: Any) -> str:
    return animation.last_slot_identifier if HAS_SLOTS else ""


def curve_holders(action: Any, slot: Any) -> list[Any]:
    """What has the slot's `fcurves` and their `groups`."""
    if not HAS_SLOTS:
        return [action]
    if slot is None:
        return [action] if hasattr(action, "fcurves") and not action.slots else []
    bags = (strip.channelbag(slot) for layer in action.layers for strip in layer.strips)
    return [bag for bag in bags if bag]


def assign_action(animation: Any, action: Any, slot: Any, last_name: str | None = None) -> None:
    """Assigning an action alone may pick another slot or none, and then nothing moves."""
    animation.action = action
    if not HAS_SLOTS:
        return
    if action is not None:
        animation.action_slot = slot
    if last_name is not None and animation.last_slot_identifier != last_name:
        animation.last_slot_identifier = last_name


def fbx_importers() -> list[Any]:
    """The Python importer first, as every version has it. The newer one also reads text and older files."""
    return [bpy.ops.import_scene.fbx, *([bpy.ops.wm.fbx_import] if bpy.app.version >= (4, 5) else [])]


def expose_bundled_modules() -> None:
    """As a Python module, Blender keeps its own libraries off the path."""
    if bpy.app.version >= (4, 4):
        bpy.utils.expose_bundled_modules()


def node_tree_of(material: Any) -> Any:
    return material.node_tree if bpy.app.version >= (5, 0) or material.use_nodes else None


def folder_options() -> set[str]:
    """What a folder property needs so that a path from // is not marked as an error."""
    return {"PATH_SUPPORTS_BLEND_RELATIVE"} if bpy.app.version >= (4, 5) else set()


def node_inputs(modifier: Any) -> list[Any]:
    """The values that a geometry nodes modifier is given, and those that are set inside its own tree."""
    nodes = modifier.node_group.nodes if modifier.node_group else ()
    inside = [socket.default_value for node in nodes for socket in node.inputs if socket.type == "OBJECT"]
    if bpy.app.version < (5, 2):
        return [*modifier.values(), *inside]
    inputs = modifier.properties.inputs if modifier.properties else None
    given = (getattr(inputs, field.identifier) for field in (inputs.bl_rna.properties if inputs else ()))
    return [*(getattr(each, "value", None) for each in given), *inside]


def new_curves(action: Any, owner: Any) -> Any:
    """The list of a new action's curves for an object."""
    if not HAS_SLOTS:
        return action.fcurves
    slot = action.slots.new("OBJECT", owner.name)
    return action.layers.new("Layer").strips.new(type="KEYFRAME").channelbag(slot, ensure=True).fcurves
