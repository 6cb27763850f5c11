"""The characters that Godot plays both as bakes and as skeletons."""

import bpy
import numpy as np

from support import scenes
from support.scenes import bone_path, turn

AWKWARD = "a\"b\\c\n*/ #%s $x @@CROWD@@ '骨😀"
FPS = 30  # Godot resamples a skeleton's clips at this rate


def _picture(tree, name, pixels, is_data=False):
    image = bpy.data.images.new(name, *pixels.shape[:2], alpha=True, is_data=is_data)
    image.pixels.foreach_set(pixels.astype(np.float32).ravel())
    image.pack()
    return scenes.assign(tree.nodes.new("ShaderNodeTexImage"), image=image)


def _material(name, **inputs):
    material = scenes.assign(bpy.data.materials.new(name), use_nodes=True)
    surface = material.node_tree.nodes["Principled BSDF"]
    for key, value in inputs.items():
        surface.inputs[key.replace("_", " ")].default_value = value
    return material, material.node_tree, surface.inputs


def _patterned():
    """Double-sided, with holes, paint, a normal map and a texture for roughness."""
    material, tree, inputs = _material(AWKWARD, Metallic=0.3)
    v, u = np.mgrid[:32, :32] / 32
    one = np.ones_like(u)
    albedo = _picture(tree, "Albedo", np.dstack([0.4 + 0.6 * u, 0.9 - 0.5 * v, 0.8 * one, abs(v - 0.6) > 0.06]))
    paint = scenes.assign(tree.nodes.new("ShaderNodeVertexColor"), layer_name="Paint")
    tinted = scenes.assign(tree.nodes.new("ShaderNodeMix"), data_type="RGBA", blend_type="MULTIPLY")
    tinted.inputs[0].default_value = 1
    cut = scenes.assign(tree.nodes.new("ShaderNodeMath"), operation="ROUND")
    bumps = _picture(tree, "Bumps", np.dstack([0.5 + 0.3 * np.sin(u * 19), 0.8 * one, 0.9 * one, one]), True)
    normal = tree.nodes.new("ShaderNodeNormalMap")
    for source, target in (
        (albedo.outputs["Color"], tinted.inputs[6]),
        (paint.outputs["Color"], tinted.inputs[7]),
        (tinted.outputs[2], inputs["Base Color"]),
        (albedo.outputs["Alpha"], cut.inputs[0]),
        (cut.outputs[0], inputs["Alpha"]),
        (bumps.outputs["Color"], normal.inputs["Color"]),
        (normal.outputs[0], inputs["Normal"]),
        (_picture(tree, "Rough", np.dstack([0.3 + 0.5 * v] * 3 + [one]), True).outputs[0], inputs["Roughness"]),
    ):
        tree.links.new(source, target)
    return material


def _dress(body):
    mesh = body.data
    points = np.array([mesh.vertices[loop.vertex_index].co for loop in mesh.loops], np.float32)
    mesh.uv_layers.new().uv.foreach_set("vector", (points[:, [0, 2]] * (1, 1 / 3) + (0.4, 0)).ravel())
    paint = np.ones((len(points), 4), np.float32)
    paint[:, 2] = points[:, 2] / 3
    mesh.color_attributes.new("Paint", "FLOAT_COLOR", "CORNER").data.foreach_set("color", paint.ravel())
    glowing, _, _ = _material(
        "Glow", Base_Color=(0.1, 0.3, 0.8, 1), Emission_Color=(0.4, 0.1, 0, 1), Emission_Strength=1
    )
    mesh.materials.append(_patterned())
    mesh.materials.append(scenes.assign(glowing, use_backface_culling=True))
    for face in mesh.polygons:
        face.material_index = face.center.z < 0.6
    for layer in mesh.color_attributes["Paint"].data[: 4 * scenes.SIDES]:
        layer.color = (1, 1, 1, 1)


def tube(dressed):
    """A lopsided tube. Bend is a one-shot and Sway a loop, of 1 s each; Leap ends 12 m along X."""
    bpy.context.scene.render.fps = FPS
    rig, body = scenes.character(clip=None)
    if dressed:
        _dress(body)
    bend = scenes.action(rig, "Bend", scenes.bend(0, FPS), active=False)
    # Mild, since Godot's skinning lets normals lean where a joint squeezes the mesh, and ours does not.
    sway = {0: turn(0, -0.2, -0.3), 15: turn(0.2, 0.2, 0.5), 30: turn(0, -0.2, -0.3)}
    scenes.action(rig, "Sway", {bone_path("Bone1"): sway, bone_path("Bone2"): sway}, active=False)
    scenes.action(rig, "Leap", {bone_path("Bone0", "location"): {0: (0, 0, 0), FPS: (12, 0, 0)}}, active=False)
    bend.pose_markers.new("early").frame = 3
    bend.pose_markers.new("end").frame = FPS
    rig.animation_data_create()
    return rig


def add_long_clip(rig):
    """Its name sorts first, so it pushes the others beyond slot 2,048."""
    scenes.action(rig, "0" + AWKWARD, scenes.bend(0, 2100), active=False)


def add_walk(rig):
    """A loop of 1 s that travels 2 m along Blender's -Y."""
    keys = {bone_path("Bone0", "location"): {0: (0, 0, 0), FPS: (0, 0, 2)}}
    walk = scenes.action(
        rig, "Walk", keys | {bone_path("Bone1"): {0: turn(), 15: turn(0.5), FPS: turn()}}, active=False
    )
    walk.pose_markers.new("left").frame = 0
    walk.pose_markers.new(AWKWARD).frame = 18
