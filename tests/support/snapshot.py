"""All that a bake could change in the open scene."""

import bpy

_KINDS = ("objects", "meshes", "armatures", "actions", "images", "materials", "collections", "scenes", "shape_keys")
# Results of evaluation, which Blender lets go stale in Edit Mode.
_DERIVED = {"dimensions", "matrix", "matrix_world", "matrix_local"}
_DEPRECATED = {"use_nodes"}


def values_of(holder):
    """Every property that can be set, pointers by name."""
    found = {}
    for each in holder.bl_rna.properties if holder else ():
        if each.is_readonly or each.type == "COLLECTION" or each.identifier in _DERIVED | _DEPRECATED:
            continue
        value = getattr(holder, each.identifier)
        found[each.identifier] = repr(value[:] if getattr(each, "is_array", False) else value)
    return found


def snapshot():
    scene, view_layer = bpy.context.scene, bpy.context.view_layer
    view_layer.update()
    state = {kind: [(each.name, each.users) for each in getattr(bpy.data, kind)] for kind in _KINDS}
    state["context"] = (bpy.context.mode, view_layer.objects.active, scene.collection.objects.keys())
    holders = [scene, scene.render, *bpy.data.armatures, *bpy.data.collections, *view_layer.layer_collection.children]
    for obj in bpy.data.objects:
        state[obj.name] = (obj.mode, obj.select_get(), obj.hide_get())
        holders += [obj, *obj.modifiers, *(obj.pose.bones if obj.pose else ())]
    for owner in (*bpy.data.objects, *bpy.data.shape_keys):
        holders += [owner.animation_data, *getattr(owner, "key_blocks", ())]
        if owner.animation_data:
            holders += [each for track in owner.animation_data.nla_tracks for each in (track, *track.strips)]
            state[owner.name, "drivers"] = [driver.mute for driver in owner.animation_data.drivers]
    for index, holder in enumerate(holders):
        state |= {(index, repr(holder), name): value for name, value in values_of(holder).items()}
    return state
