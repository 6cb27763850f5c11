"""For Godot 4: import settings, a shader, a crowd script and a scene. Every path in them is relative."""

import base64
import json

from .._core import BakeError, Precision
from .exported import ExportedBake, shader_source
from .shader_include import GLSL, Target

_TARGET = Target(GLSL, rows_from_top=True, flips_v=True)
_SCRIPTS = ("bake", "character", "demo", "editor_watch", "frame_stamp", "materials", "playback", "sockets")


def files(bake: ExportedBake) -> dict[str, str]:
    if path := next((each.path for each in bake.textures if each.precision == Precision.WORDS), None):
        raise BakeError(f"Godot would cut the 16-bit PNG '{path}' to 8 bits. Choose half or full floats instead.")
    # Each bake has its own copy of the scripts, and none has a class_name, so that no two bakes can clash.
    parts, crowd, shader = f"{bake.stem}_Parts", f"{bake.stem}_Crowd.gd", f"{bake.stem}_Crowd.gdshader"
    scripts = {name: f"{parts}/{name}.gd" for name in _SCRIPTS}
    paths = {name.upper(): path for name, path in scripts.items()} | {"CROWD": crowd, "SHADER": shader}
    # GDScript reads all of JSON's escapes. A scene file garbles those beyond Latin-1, but reads UTF-8.
    for_scene = {key: json.dumps(path, ensure_ascii=False) for key, path in paths.items()}
    for_crowd = {key: json.dumps(path) for key, path in paths.items()}
    table = f"{parts}/socket_table.tres"
    in_parts = {"CROWD": f"../{crowd}", "MANIFEST": bake.manifest_json(), "SOCKET_TABLE": table}
    for_parts = {key: json.dumps(text) for key, text in in_parts.items()}
    return {
        f"{bake.stem}_Demo.tscn": bake.fill("godot/demo.tscn", **for_scene),
        crowd: bake.fill("godot/crowd.gd", **for_crowd),
        # An #include knows no escapes, but a file's name holds no quote, backslash or line break.
        shader: bake.fill("godot/crowd.gdshader", PARTS=parts),
        f"{parts}/pose.gdshaderinc": bake.fill(
            "godot/parts/pose.gdshaderinc", DECLARATIONS=_declarations(bake), DECODER=bake.decoder(_TARGET)
        ),
        **{path: bake.fill(f"godot/parts/{name}.gd", **for_parts) for name, path in scripts.items()},
        **({table: _socket_resource(bake)} if bake.socket_table else {}),
        **{f"{mesh.path}.import": shader_source("godot/mesh.import") for mesh in bake.meshes},
        **{f"{texture.path}.import": shader_source("godot/texture.import") for texture in bake.textures},
    }


def _socket_resource(bake: ExportedBake) -> str:
    """Godot exports a resource by itself, but leaves a .bytes file out of the game."""
    return bake.fill("godot/parts/socket_table.tres", BASE64=base64.b64encode(bake.socket_table).decode())


def _declarations(bake: ExportedBake) -> str:
    filters = {True: "filter_linear", False: "filter_nearest"}
    lines = [
        f"uniform highp sampler2D {texture.uniform} : {filters[texture.filtered]}, repeat_disable;"
        for texture in bake.textures
    ]
    if bake.colors_are_data:
        lines.append("#define BONEBAKE_COLORS_ARE_DATA")
    if any(uv_set > 1 for uv_set in bake.data_uv_sets):
        lines.append("#define BONEBAKE_DATA_IN_CUSTOM0")
    return "\n".join(lines)
