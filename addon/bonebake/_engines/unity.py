"""Unity: a shader, a crowd component, and an importer that makes a prefab of them."""

import hashlib

from .exported import ExportedBake
from .shader_include import HLSL, Target

# The importer fills the textures with the bottom row first, and Unity keeps an FBX's V.
_TARGET = Target(HLSL, rows_from_top=False, flips_v=False)
# Unity finds a component's or an importer's class by its file's name.
_CLASSES = ("Crowd", "BakeImporter")
_HELPERS = ("Manifest", "Playback", "Sockets", "Texels", "MeshSettings")


def files(bake: ExportedBake) -> dict[str, str]:
    """The user's text goes only into the JSON, so the code needs no escaping."""
    name = bake.identifier
    # Each bake brings its own importer, and Unity allows one for an extension, in any letter case.
    extension = f"bonebake{hashlib.sha256(name.encode()).hexdigest()[:6]}"
    # Without the prefix, a bake named Mesh would hide Unity's class from every other bake.
    values = {"NAMESPACE": f"Bonebake.Baked{name}", "EXTENSION": extension}
    textures = "\n".join(f"Texture2D<float4> {texture.uniform};" for texture in bake.textures)
    return {
        f"{bake.stem}.{extension}": bake.manifest_json(),
        f"{name}.hlsl": bake.fill("unity/Pose.hlsl", TEXTURES=textures, DECODER=bake.decoder(_TARGET)),
        f"{name}.shader": bake.fill("unity/Lit.shader"),
        **{f"{name}{part}.cs": bake.fill(f"unity/{part}.cs", **values) for part in _CLASSES},
        **{f"{name}.{part}.cs": bake.fill(f"unity/{part}.cs", **values) for part in _HELPERS},
    }
