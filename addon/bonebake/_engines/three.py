"""For three.js: one ES module, joined from the parts in shaders/three/, that loads the bake and plays a crowd."""

import hashlib
import json
import re
from urllib.parse import quote

from .._core import BakeError, Precision
from .exported import ExportedBake, shader_source
from .shader_include import GLSL, Target

# EXRLoader puts the file's last row first, and glTF counts V from the top.
_TARGET = Target(GLSL, rows_from_top=False, flips_v=True)
_JOINT_MODULES = ("joint_clips", "animator", "blend", "pose_pass", "weights")


def files(bake: ExportedBake) -> dict[str, str]:
    _require_readable(bake)
    code = _vertex_code(bake)
    key = hashlib.sha256(code.encode()).hexdigest()[:16]
    parts = ("load", "playback", "sockets", "material", "crowd")
    paths = [*(mesh.path for mesh in bake.meshes), *(texture.path for texture in bake.textures), bake.socket_path]
    paths += [bake.joints.clips, bake.joints.weights] if bake.joints else []
    module = bake.fill(
        "three/module.js",
        JOINTS="\n".join(map(_inlined, _JOINT_MODULES)),
        POSE_CODE=_literal(_pose_code(bake)),
        MANIFEST=_literal(bake.manifest()),
        FILES="\n".join(
            f'  [{_literal(path)}, () => new URL("./{quote(path)}", import.meta.url)],' for path in paths if path
        ),
        VERTEX_CODE=re.sub(r"[\\`$]", r"\\\g<0>", code),
        **{part.upper(): bake.fill(f"three/{part}.js", SHADER_KEY=key) for part in parts},
    )
    return {f"{bake.stem}.js": module}


def _require_readable(bake: ExportedBake) -> None:
    if not all(mesh.path.endswith(".glb") for mesh in bake.meshes):
        raise BakeError(
            "The three.js module reads the mesh as glTF. "
            "Set export_mesh_format to GLB, or turn export_engine_files off."
        )
    for texture in bake.textures:
        if texture.precision == Precision.WORDS:
            raise BakeError(
                f"Browsers cut a 16-bit PNG to 8 bits, so three.js cannot play '{texture.path}'. "
                "Choose the precision HALF, which takes the same memory."
            )


def _inlined(module: str) -> str:
    """These import each other, so that each can be checked by itself."""
    return re.sub(r"^import .*\n+|^export ", "", shader_source(f"three/joints/{module}.js"), flags=re.MULTILINE)


def _pose_code(bake: ExportedBake) -> dict[str, str]:
    if bake.joints is None:
        return {}
    code = {name: shader_source(f"three/joints/{name}.glsl") for name in ("common", "joints", "palette", "skinning")}
    return code | {"skinning": f"#define BONEBAKE_INFLUENCES {bake.joints.levels[0]['influences']}\n{code['skinning']}"}


def _vertex_code(bake: ExportedBake) -> str:
    reads = [f"UV{uv_set}" for uv_set in bake.data_uv_sets] + (["COLOR"] if bake.colors_are_data else [])
    return "\n".join(
        [
            *(f"#define BONEBAKE_READS_{name}" for name in reads),
            *(f"uniform highp sampler2D {texture.uniform};" for texture in bake.textures),
            bake.decoder(_TARGET),
            shader_source("three/vertex.glsl"),
        ]
    )


def _literal(value: object) -> str:
    """A JavaScript literal that is also safe inside a page's script element."""
    return json.dumps(value).replace("<", "\\u003c")
