"""Makes the bytes of a bake's textures and meshes. It does not touch Blender, so it can run beside measuring."""

from collections.abc import Iterator
from typing import NamedTuple

from .. import _core
from .._resources import GENERATOR
from .._settings.choices import MeshFormat
from .._settings.schema import Settings


class Packed(NamedTuple):
    textures: list[bytes]  # beside layout.textures
    meshes: list[bytes]  # by level of detail; empty for a format that Blender writes


def pack(bake: _core.Bake, name: str, settings: Settings, job: _core.Job) -> Packed:
    levels = enumerate(all_levels(bake) if settings.export_mesh_format == MeshFormat.FBX else ())
    return Packed(
        [bake.texture(each, job) for each in bake.layout.textures],
        [alone.fbx(f"{name}_LOD{level}" if level else name, GENERATOR) for level, alone in levels],
    )


def all_levels(bake: _core.Bake) -> Iterator[_core.Bake]:
    """The full mesh, then each level of detail as a bake of its own."""
    yield bake
    yield from map(bake.lod_alone, range(len(bake.layout.lods)))
