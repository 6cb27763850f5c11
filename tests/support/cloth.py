"""A simulation, and one frame of it as a plain mesh file for an engine to compare with."""

import bpy

from bonebake._scene.blender.files import enable, quiet

from . import scenes


def cloth(frames=12):
    bpy.ops.mesh.primitive_grid_add(x_subdivisions=6, y_subdivisions=6, location=(0.2, 0, 2))
    obj = scenes.assign(bpy.context.object, name="Cloth")
    obj.data.shade_smooth()
    obj.data.materials.append(bpy.data.materials.new("Linen"))
    scenes.paint(obj, "Pins", {0: 1, 6: 1, 42: 1})
    scenes.modifier(obj, "CLOTH").settings.vertex_group_mass = "Pins"
    bpy.context.scene.frame_end = frames
    return obj


def export_frame(frame, path):
    for each in range(1, frame + 1):
        bpy.context.scene.frame_set(each)
    with quiet():
        enable("io_scene_gltf2")
        bpy.ops.export_scene.gltf(
            filepath=str(path), export_apply=True, export_current_frame=True, export_animations=False
        )
    return path
