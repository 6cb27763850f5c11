"""Pairs a skinned mesh with the unrigged mesh that is baked in its place."""

from typing import Any

import bpy
from bpy import props

from .._scene.objects.character import armature_modifiers


def _selected_pair(context: Any) -> tuple[Any, Any] | None:
    meshes = [obj for obj in context.selected_objects if obj.type == "MESH"]
    meshes.sort(key=lambda obj: not armature_modifiers(obj))
    return (meshes[0], meshes[1]) if [bool(armature_modifiers(obj)) for obj in meshes] == [True, False] else None


class BONEBAKE_OT_pair_target(bpy.types.Operator):
    bl_idname = "bonebake.pair_target"
    bl_label = "Pair Selected Meshes"
    bl_description = (
        "Bake the selected unrigged mesh in place of the selected skinned one, with weights from its surface"
    )
    bl_options = {"UNDO"}

    @classmethod
    def poll(cls, context: Any) -> bool:
        cls.poll_message_set("Select one skinned mesh and one mesh without an Armature modifier")
        return bool(context.scene.bonebake.mesh_target_prop) and _selected_pair(context) is not None

    def execute(self, context: Any) -> set[str]:
        pair = _selected_pair(context)
        assert pair is not None
        pair[0][context.scene.bonebake.mesh_target_prop] = pair[1]
        pair[0].update_tag()
        return {"FINISHED"}


class BONEBAKE_OT_unpair_target(bpy.types.Operator):
    bl_idname = "bonebake.unpair_target"
    bl_label = "Unpair"
    bl_description = "Bake the skinned mesh itself again"
    bl_options = {"UNDO", "INTERNAL"}
    source: props.StringProperty(name="Source", description="The skinned object")

    def execute(self, context: Any) -> set[str]:
        obj = context.scene.objects[self.source]
        del obj[context.scene.bonebake.mesh_target_prop]
        obj.update_tag()
        return {"FINISHED"}
