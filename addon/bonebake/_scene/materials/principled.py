"""Rebuilds a surface as the plain Principled BSDF that Blender's glTF exporter understands."""

from contextlib import ExitStack
from typing import Any

import bpy

from ..blender import compat
from .images import image_from
from .maps import maps_of
from .surface import Surface

_SOCKETS = {"color": "Base Color", "roughness": "Roughness", "metallic": "Metallic", "emission": "Emission Color"}


def principled_copy(material: Any, surface: Surface, undo: ExitStack) -> Any:
    """It has the material's name until `undo` is closed."""
    name = material.name
    if material.library is None:
        undo.callback(setattr, material, "name", name)
        material.name = "Bonebake Original"
    copy = bpy.data.materials.new(name)
    undo.callback(bpy.data.materials.remove, copy)
    copy.use_backface_culling = material.use_backface_culling
    if compat.node_tree_of(copy) is None:
        copy.use_nodes = True
    tree = copy.node_tree
    shader = next(node for node in tree.nodes if node.type == "BSDF_PRINCIPLED")
    inputs = shader.inputs
    inputs["Base Color"].default_value, inputs["Alpha"].default_value = (
        (*surface.color.factor[:3], 1),
        surface.alpha.factor[0],
    )
    inputs["Roughness"].default_value, inputs["Metallic"].default_value = (
        surface.roughness.factor[0],
        surface.metallic.factor[0],
    )
    inputs["Emission Color"].default_value, inputs["Emission Strength"].default_value = (
        (*surface.emission.factor[:3], 1),
        1,
    )
    for role, found in maps_of(surface, name, holds_cutoff=False).items():
        node = tree.nodes.new("ShaderNodeTexImage")
        own = found.texture.node
        node.image = (
            own.image
            if found.pixels is None
            else undo.enter_context(image_from(found.name, found.pixels, found.is_color))
        )
        node.extension, node.interpolation = own.extension, own.interpolation
        if role == "normal":
            normal = tree.nodes.new("ShaderNodeNormalMap")
            tree.links.new(node.outputs["Color"], normal.inputs["Color"])
            tree.links.new(normal.outputs[0], inputs["Normal"])
        else:
            tree.links.new(node.outputs["Color"], inputs[_SOCKETS[role]])
        if role == "color" and surface.alpha.texture:
            tree.links.new(node.outputs["Alpha"], inputs["Alpha"])
    if surface.color.colors is not None:
        _multiply_by_colors(tree, inputs["Base Color"])
    if surface.cutoff is not None:
        _cut_off(tree, inputs["Alpha"], surface.cutoff)
    if surface.is_unlit:
        _make_unlit(tree, shader)
    return copy


def _move_input(tree: Any, old: Any, new: Any) -> None:
    new.default_value = old.default_value
    for link in old.links:
        tree.links.new(link.from_socket, new)


def _multiply_by_colors(tree: Any, socket: Any) -> None:
    mix = tree.nodes.new("ShaderNodeMix")
    mix.data_type, mix.blend_type = "RGBA", "MULTIPLY"
    share, first, second = (each for each in mix.inputs if each.enabled)
    share.default_value = 1
    _move_input(tree, socket, first)
    tree.links.new(tree.nodes.new("ShaderNodeVertexColor").outputs["Color"], second)
    tree.links.new(next(each for each in mix.outputs if each.enabled), socket)


def _cut_off(tree: Any, socket: Any, cutoff: float) -> None:
    compare = tree.nodes.new("ShaderNodeMath")
    compare.operation, compare.inputs[1].default_value = "GREATER_THAN", cutoff
    _move_input(tree, socket, compare.inputs[0])
    tree.links.new(compare.outputs[0], socket)


def _make_unlit(tree: Any, shader: Any) -> None:
    """The exporter takes a Background for glTF's unlit material, and a mix with Transparent for its alpha."""
    background, mix = tree.nodes.new("ShaderNodeBackground"), tree.nodes.new("ShaderNodeMixShader")
    _move_input(tree, shader.inputs["Base Color"], background.inputs["Color"])
    _move_input(tree, shader.inputs["Alpha"], mix.inputs[0])
    tree.links.new(tree.nodes.new("ShaderNodeBsdfTransparent").outputs[0], mix.inputs[1])
    tree.links.new(background.outputs[0], mix.inputs[2])
    tree.links.new(mix.outputs[0], shader.outputs[0].links[0].to_socket)
    tree.nodes.remove(shader)
