"""For an engine of the user's own: the library, and the bake's include in each language."""

from .._core import Precision
from .exported import ExportedBake, shader_source
from .shader_include import GLSL, GLSL_ES_100, HLSL, Target

_LIBRARY = ("bonebake.glsl", "bonebake.hlsl", "bonebake_compute.glsl", "bonebake_compute.hlsl")


def files(bake: ExportedBake) -> dict[str, str]:
    # OpenGL and Direct3D both number rows in the order that they are uploaded.
    rows_from_top = flips_v = bake.layout.invert_v
    languages = {".glsl": GLSL, ".hlsl": HLSL}
    if all(texture.precision == Precision.BYTES for texture in bake.textures):
        languages["_ES100.glsl"] = GLSL_ES_100
    includes = {
        f"{bake.stem}_Bake{end}": bake.include(Target(each, rows_from_top, flips_v)) for end, each in languages.items()
    }
    return includes | {name: shader_source(name) for name in _LIBRARY}
