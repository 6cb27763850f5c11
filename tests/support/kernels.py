"""The files of a bake for another engine, put together as its manual says."""

from . import gpu

_RUN = (
    gpu.SIGNATURE
    + """ {
  BonebakeVertex rest;
  rest.position = position; rest.normal = normal; rest.tangent = tangent; rest.value = 0.0;
  rest.uv1 = uv1; rest.uv2 = uv2; rest.uv3 = uv3; rest.color = color;
  BonebakeVertex moved = bonebake_animate(rest, bonebake_cursor(int(now.x), seconds, now.y, now.z, now.w > 0.5),
      bonebake_cursor(int(before.x), seconds, before.y, before.z, before.w > 0.5),
      bonebake_fade(seconds, fade.x, fade.y), int(fade.z));
  position = moved.position; normal = moved.normal; tangent = vec4(moved.tangent.xyz, moved.value);
}"""
)
LANGUAGES = ("330 core", "300 es", "hlsl")


def decoder(stage, language):
    name = stage.name
    if language == "hlsl":
        sampler = "SamplerState bonebake_sampler;\n"
        return f'{stage.declarations("Texture2D")}{sampler}#include "{name}_Bake.hlsl"\n#include "bonebake.hlsl"\n'
    files = (stage.folder / f"{name}_Bake{'_ES100' if language == '100' else ''}.glsl", stage.folder / "bonebake.glsl")
    return stage.declarations("uniform highp sampler2D") + "".join(file.read_text() for file in files)


def kernel(stage, language):
    """The tangent's w comes back as the custom property."""
    if language == "hlsl":
        return gpu.hlsl_kernel(decoder(stage, language) + _RUN.replace("vec", "float"), stage.folder)
    return gpu.glsl_kernel(decoder(stage, language) + _RUN, language)
