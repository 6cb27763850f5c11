"""Loads a bake from its files. The mesh goes through Blender's importer, as it would through an engine's."""

import hashlib
from dataclasses import dataclass
from pathlib import Path, PureWindowsPath
from typing import Any

import bpy
import numpy as np

from .. import _core
from .._core import BakeError
from .._output.gltf import VERTEX_NUMBER
from .._scene.files import quiet, start_empty
from .._scene.geometry import read, read_mesh
from .._source import Mesh


@dataclass
class Stored:
    bake: _core.Bake
    changed: list[str]  # the files that are not the ones that the report was written with


def load(report: Path, level: int = 0) -> Stored:
    """Replaces the open scene. A further level of detail is loaded as if it were the only mesh."""
    description = _read_report(report)
    if level:
        description = _core.describe_lod(description, level - 1)
    changed: list[str] = []
    files = _textures(report, description, changed)
    _contents(report, description.mesh_file, changed)
    mesh = _import_mesh(locate(report, description.mesh_file.path), description)
    return Stored(_core.load(description, mesh, files), changed)


def load_textures(report: Path) -> Stored:
    """Leaves the scene alone, and the bake's mesh empty."""
    description = _read_report(report)
    changed: list[str] = []
    files = _textures(report, description, changed)
    if description.sockets:
        _contents(report, description.socket_file, changed)
    return Stored(_core.load(description, Mesh.empty(), files), changed)


def _read_report(report: Path) -> _core.Description:
    try:
        return _core.read_report(report.read_bytes())
    except (BakeError, UnicodeDecodeError) as error:
        raise BakeError(f"Cannot use the report '{report.name}': {error}. Give the XML that a bake wrote.") from None


def _contents(report: Path, record: _core.File, changed: list[str]) -> bytes:
    data = locate(report, record.path).read_bytes()
    if record.sha256 and record.sha256 != hashlib.sha256(data).hexdigest():
        changed.append(record.path)
    return data


def _textures(report: Path, description: _core.Description, changed: list[str]) -> list[bytes]:
    return [_contents(report, description.record_of(texture), changed) for texture in description.textures]


def locate(report: Path, written: str) -> Path:
    if not written:
        raise BakeError("The bake was made without exporting all its files. Bake with export_mesh and export_tex on.")
    # The BAT Baker writes the absolute paths of the machine that it ran on.
    path = PureWindowsPath(written)
    folder = report.parent
    for candidate in (folder / written, folder / path.name, folder.parent / path.parent.name / path.name):
        if candidate.is_file():
            return candidate
    raise BakeError(f"The report names '{written}', which is missing. Put it back, or bake again.")


def _import_mesh(path: Path, description: _core.Description) -> Mesh:
    is_gltf = path.suffix.lower() == ".glb"
    try:
        with quiet():
            start_empty("io_scene_gltf2" if is_gltf else "io_scene_fbx")
            if is_gltf:
                bpy.ops.import_scene.gltf(filepath=str(path))
            else:
                bpy.ops.import_scene.fbx(filepath=str(path), colors_type="LINEAR")
        (obj,) = (each for each in bpy.context.scene.objects if each.type == "MESH")
    except (RuntimeError, ValueError):
        raise BakeError(f"'{path.name}' does not hold one readable mesh. Bake again.") from None
    mesh = read_mesh(obj.data, [0], color_field="color")
    bpy.context.view_layer.update()
    matrix = np.array(obj.matrix_world)
    mesh.positions = (mesh.positions @ matrix[:3, :3].T + matrix[:3, 3]).astype(np.float32)
    normals = mesh.corner_normals @ np.linalg.inv(matrix[:3, :3])
    mesh.corner_normals = (normals / np.maximum(np.linalg.norm(normals, axis=1, keepdims=True), 1e-30)).astype(
        np.float32
    )
    if is_gltf:
        _restore_vertices(mesh, obj.data.attributes.get(VERTEX_NUMBER), description, path)
    return mesh


def _restore_vertices(mesh: Mesh, attribute: Any, description: _core.Description, path: Path) -> None:
    """Undoes glTF's splitting and reordering, and the scale for which it has no unit."""
    count = sum(each.vertices for each in description.objects)
    numbers = read(attribute.data, "value", np.float32) if attribute else np.empty(0)
    if len(numbers) != len(mesh.positions) or not ((numbers >= 0) & (numbers < count)).all():
        raise BakeError(f"'{path.name}' has lost the numbers of its vertices. Bake again.")
    order = numbers.astype(np.uint32)
    positions = np.zeros((count, 3), np.float32)
    positions[order] = mesh.positions / description.unit_scale
    mesh.positions, mesh.corner_vertices = positions, order[mesh.corner_vertices]
    mesh.sharp_edges, mesh.triangles = order[mesh.sharp_edges], order[mesh.triangles]
