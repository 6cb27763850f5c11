"""Reduces what feeds a shader's input to what a game's material has: a factor, a texture and vertex colours."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np
from mathutils import Euler, Matrix

from ..._source import Floats
from .color_nodes import grey, operation_of
from .images import has_pixels, linear_pixels, same_size

_WHITE: Floats = np.ones(4, np.float32)
_CHANNELS = {"Red": 0, "Green": 1, "Blue": 2, "R": 0, "G": 1, "B": 2, "Alpha": 3}
Groups = tuple[Any, ...]  # the group nodes that a socket is inside, the outermost first


class Coordinates(NamedTuple):
    uv_map: str = ""  # empty for the one that renders
    transform: tuple[float, ...] = (1, 0, 0, 1, 0, 0)  # where U, V and the origin go


@dataclass(frozen=True, eq=False)
class Texture:
    node: Any  # the Image Texture that it comes from
    coordinates: Coordinates
    channel: int | None = None  # None for red, green and blue
    pixels: Floats | None = None  # where nodes have changed the image

    def values(self) -> Floats:
        pixels = linear_pixels(self.node.image) if self.pixels is None else self.pixels
        return pixels if self.channel is None else pixels[..., [self.channel] * 4]


@dataclass(frozen=True, eq=False)
class Input:
    """The product of all three."""

    factor: Floats
    texture: Texture | None = None
    colors: str | None = None  # the layer's name; empty for the one that renders

    @classmethod
    def of(cls, value: Any) -> "Input":
        return cls(np.resize(np.array(value, np.float32), 4))

    @property
    def is_constant(self) -> bool:
        return self.texture is None and self.colors is None

    def values(self) -> Floats:
        return self.factor * self.texture.values() if self.texture else self.factor


def source_of(socket: Any, groups: Groups) -> tuple[Any, Groups]:
    """The output that feeds a socket, past reroutes, muted nodes and groups. Where none does, the input that is set."""
    link = next((each for each in socket.links if each.is_valid and not each.is_muted), None)
    if link is None:
        return socket, groups
    output, node = link.from_socket, link.from_node
    if node.mute or node.type == "REROUTE":
        inside = [each.from_socket for each in node.internal_links if each.to_socket == output]
        return source_of((inside or node.inputs)[0], groups) if inside or not node.mute else (socket, groups)
    if node.type == "GROUP_INPUT" and groups:
        return source_of(next(each for each in groups[-1].inputs if each.identifier == output.identifier), groups[:-1])
    if node.type == "GROUP" and node.node_tree:
        ends = (each for each in node.node_tree.nodes if each.type == "GROUP_OUTPUT" and each.is_active_output)
        if inner := next((each for end in ends for each in end.inputs if each.identifier == output.identifier), None):
            return source_of(inner, (*groups, node))
    return output, groups


class InputReader:
    def __init__(self) -> None:
        self.lost: list[str] = []  # what has no counterpart in a game's material
        self.missing: list[Any] = []  # images without their files
        self.is_plain = True  # Blender's glTF exporter understands every node so far

    def lose(self, what: str) -> None:
        self.lost += [] if what in self.lost else [what]
        self.is_plain = False

    def read(self, socket: Any, groups: Groups, fallback: Any = 1.0) -> Input:
        """A node that is not modelled gives the image behind it, or else `fallback`."""
        output, inner = source_of(socket, groups)
        self.is_plain &= not inner
        value = self._value(output, inner, fallback)
        if (
            socket.type == "VALUE"
            and output.type == "RGBA"
            and not (value.texture and value.texture.channel is not None)
        ):
            return self._computed(grey, [value]) or value
        return value

    def _value(self, output: Any, groups: Groups, fallback: Any) -> Input:
        node = output.node
        if not output.is_output or node.type in ("RGB", "VALUE"):
            return Input.of(getattr(output, "default_value", 0.0))
        if node.type == "TEX_IMAGE":
            return self._image(node, output, groups, fallback)
        if node.type in ("VERTEX_COLOR", "ATTRIBUTE") and output.name in ("Color", "Alpha"):
            return Input(_WHITE, colors=node.layer_name if node.type == "VERTEX_COLOR" else node.attribute_name)
        inputs = [
            self.read(each, groups, fallback) for each in node.inputs if each.enabled and each.type in ("VALUE", "RGBA")
        ]
        if node.type in ("SEPARATE_COLOR", "SEPRGB") and getattr(node, "mode", "RGB") == "RGB":
            (color,), at = inputs, _CHANNELS[output.name]
            return Input(_WHITE * color.factor[at], color.texture and replace(color.texture, channel=at), color.colors)
        operation = operation_of(node) if output.name != "Alpha" else None
        if found := _product(node, inputs) or (operation and self._computed(operation, inputs)):
            # The exporter finds one tint, in the last node, and only in today's Mix.
            has_earlier_tint = any(not each.is_constant and (each.factor[:3] != 1).any() for each in inputs)
            self.is_plain &= (
                node.type == "MATH" or (node.type == "MIX" and not found.is_constant)
            ) and not has_earlier_tint
            return found
        self.lose(f"the node '{node.name}'")
        return next((each for each in inputs if not each.is_constant), Input.of(fallback))

    def _computed(self, operation: Callable[..., Any], inputs: list[Input]) -> Input | None:
        textures = [each.texture for each in inputs if each.texture]
        if any(each.colors is not None for each in inputs) or len({each.coordinates for each in textures}) > 1:
            return None
        result = np.asarray(operation(*same_size([each.values() for each in inputs])), np.float32)
        self.is_plain &= not textures
        return Input(_WHITE, replace(textures[0], channel=None, pixels=result)) if textures else Input(result)

    def _image(self, node: Any, output: Any, groups: Groups, fallback: Any) -> Input:
        image = node.image
        if image is None or not has_pixels(image):
            self.missing += [image] if image and image not in self.missing else []
            self.is_plain = False
            return Input.of(fallback)
        if image.source in ("SEQUENCE", "MOVIE", "TILED"):
            self.lose(f"all but the first picture of '{image.name}'")
        if node.projection != "FLAT":
            self.lose(f"the projection of '{node.name}'")
        return Input(
            _WHITE, Texture(node, self._coordinates(node.inputs["Vector"], groups), _CHANNELS.get(output.name))
        )

    def _coordinates(self, socket: Any, groups: Groups) -> Coordinates:
        output, groups = source_of(socket, groups)
        node = output.node
        if not output.is_output or (node.type == "TEX_COORD" and output.name == "UV"):
            return Coordinates()
        if node.type in ("UVMAP", "ATTRIBUTE"):
            return Coordinates(node.uv_map if node.type == "UVMAP" else node.attribute_name)
        if node.type != "MAPPING" or any(each.is_linked for each in node.inputs[1:]):
            self.lose(f"the coordinates from '{node.name}'")
            return Coordinates()
        before = self._coordinates(node.inputs[0], groups)
        shift = node.inputs[1].default_value if node.inputs[1].enabled else None
        matrix = Matrix.LocRotScale(shift, Euler(node.inputs[2].default_value), node.inputs[3].default_value)
        matrix = np.array(matrix.inverted_safe() if node.vector_type == "TEXTURE" else matrix)
        moved = np.reshape(before.transform, (3, 2)) @ matrix[:2, :2].T + [(0, 0), (0, 0), matrix[:2, 3]]
        return Coordinates(before.uv_map, tuple(moved.ravel().tolist()))


def _product(node: Any, inputs: list[Input]) -> Input | None:
    """A tint, which needs no new image."""
    if node.type == "MATH" and node.operation == "MULTIPLY":
        a, b = inputs[:2]
    elif (
        node.type in ("MIX", "MIX_RGB")
        and getattr(node, "data_type", "RGBA") == "RGBA"
        and node.blend_type == "MULTIPLY"
    ):
        share, a, b = inputs
        if not share.is_constant or share.factor[0] < 1:
            return None
    else:
        return None
    if (a.texture and b.texture) or (a.colors is not None and b.colors is not None):
        return None
    return Input(a.factor * b.factor, a.texture or b.texture, b.colors if a.colors is None else a.colors)
