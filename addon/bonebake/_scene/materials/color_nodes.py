"""Blender's colour nodes, on a constant or on all pixels of an image at once. Values are linear RGBA."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from ..._source import Floats

_LUMINANCE = np.array([0.2126, 0.7152, 0.0722], np.float32)
_TABLE = np.linspace(0, 1, 1025)

_BLENDS: dict[str, Callable[[Floats, Floats], Any]] = {
    "MIX": lambda _, b: b,
    "MULTIPLY": np.multiply,
    "ADD": np.add,
    "SUBTRACT": np.subtract,
    "DARKEN": np.minimum,
    "LIGHTEN": np.maximum,
    "DIFFERENCE": lambda a, b: abs(a - b),
    "SCREEN": lambda a, b: 1 - (1 - a) * (1 - b),
    "OVERLAY": lambda a, b: np.where(a < 0.5, 2 * a * b, 1 - 2 * (1 - a) * (1 - b)),
}
_MATH: dict[str, Callable[..., Any]] = {
    **{name: _BLENDS[name] for name in ("MULTIPLY", "ADD", "SUBTRACT")},
    "MINIMUM": np.minimum,
    "MAXIMUM": np.maximum,
    "LESS_THAN": np.less,
    "GREATER_THAN": np.greater,
    "ROUND": lambda a, _: np.floor(a + 0.5),
    "POWER": lambda a, b: np.maximum(a, 0) ** b,
}


def grey(color: Floats) -> Floats:
    result: Floats = (color[..., :3] @ _LUMINANCE)[..., None] * np.ones(4, np.float32)
    return result


def operation_of(node: Any) -> Callable[..., Any] | None:
    """It takes the values of the node's enabled inputs in their order. None for a node that is not modelled."""
    is_clamped = getattr(node, "use_clamp", False) or getattr(node, "clamp_result", False)
    operation = _unclamped(node)
    return (lambda *values: np.clip(operation(*values), 0, 1)) if operation and is_clamped else operation


def _unclamped(node: Any) -> Callable[..., Any] | None:
    match node.type:
        case "MIX" | "MIX_RGB":
            blend = _BLENDS.get(node.blend_type if getattr(node, "data_type", "RGBA") == "RGBA" else "MIX")
            return partial(_blended, blend) if blend else None
        case "MATH":
            math = _MATH.get(node.operation)
            return math and (lambda *values: math(*(*values, 0)[:2]))
        case "INVERT":
            return lambda share, color: _mixed(color, 1 - color, share)
        case "GAMMA":
            return _MATH["POWER"]
        case "BRIGHTCONTRAST":
            return lambda color, bright, contrast: np.maximum((1 + contrast) * color + bright - contrast / 2, 0)
        case "RGBTOBW":
            return grey
        case "HUE_SAT":
            return lambda hue, saturation, value, share, color: _mixed(
                color, _shifted(color, hue, saturation, value), share
            )
        case "VALTORGB":
            ramp = np.array([node.color_ramp.evaluate(at) for at in _TABLE], np.float32)
            return lambda place: ramp[np.rint(np.clip(place[..., 0], 0, 1) * (len(ramp) - 1)).astype(int)]
        case "CURVE_RGB":
            return lambda share, color: _mixed(color, _curved(node.mapping, color), share)
    return None


def _blended(blend: Callable[[Floats, Floats], Any], share: Floats, a: Floats, b: Floats) -> Any:
    return _mixed(a, blend(a, b), share)


def _mixed(a: Any, b: Any, share: Floats) -> Any:
    return a + (b - a) * np.clip(share, 0, 1)


def _shifted(color: Floats, hue: Floats, saturation: Floats, value: Floats) -> Any:
    red, green, blue = np.moveaxis(color[..., :3], -1, 0)
    most, spread = color[..., :3].max(axis=-1), np.ptp(color[..., :3], axis=-1)
    sixths = np.select([most == red, most == green], [green - blue, blue - red + 2 * spread], red - green + 4 * spread)
    turned = (sixths / np.maximum(spread, 1e-9) + 6 * (hue[..., 0] - 0.5))[..., None]
    strength = np.clip(spread / np.maximum(most, 1e-9) * saturation[..., 0], 0, 1)[..., None]
    # Red, green and blue each fall off from their own place on the circle of hues.
    away = (turned + np.array([5, 3, 1, 0])) % 6
    return most[..., None] * value * (1 - strength * np.clip(np.minimum(away, 4 - away), 0, 1))


def _curved(mapping: Any, color: Floats) -> Any:
    mapping.initialize()
    *by_channel, combined = mapping.curves
    result = color.copy()
    for at, curve in enumerate(by_channel):
        table = [mapping.evaluate(curve, mapping.evaluate(combined, each)) for each in _TABLE]
        result[..., at] = np.interp(color[..., at], _TABLE, table)
    return result
