"""Reads each material's colour and base-colour image."""

from typing import Any

from ..blender import compat

_COLOR_INPUTS = ("Base Color", "Color")


def _upstream(socket: Any) -> list[Any]:
    """The nodes that feed a socket, nearest first."""
    nodes = [link.from_node for link in socket.links]
    for node in nodes:
        nodes += [link.from_node for each in node.inputs for link in each.links if link.from_node not in nodes]
    return nodes


def base_color(material: Any) -> tuple[tuple[float, ...], Any]:
    """The colour, and the image that takes its place or None."""
    tree = compat.node_tree_of(material)
    output = tree and (tree.get_output_node("ALL") or tree.get_output_node("EEVEE") or tree.get_output_node("CYCLES"))
    for node in _upstream(output.inputs["Surface"]) if output else ():
        socket = next((node.inputs[name] for name in _COLOR_INPUTS if name in node.inputs), None)
        if socket is None or socket.type != "RGBA" or node.type == "BSDF_TRANSPARENT":
            continue
        sources = _upstream(socket)
        image = next((each.image for each in sources if each.type == "TEX_IMAGE" and each.image), None)
        if image is not None:
            return (1.0, 1.0, 1.0, 1.0), image
        constant = sources[0].outputs[0] if sources and sources[0].type == "RGB" else socket
        return tuple(constant.default_value), None
    return tuple(material.diffuse_color), None
