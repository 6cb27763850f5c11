"""Renders a bake into the bytes of its files."""

import hashlib
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np

from .. import _core
from .._engines import engine_files
from .._engines.kit import Kit, KitMesh, KitTexture
from .._engines.shader_include import uniform_name
from .._preview.meshes import by_slot
from .._report import TextureInfo
from .._scene.gather import Gathered
from .._settings.schema import Settings
from .._source import Material
from .commit import OutputFile
from .packing import Packed
from .paths import Destinations, relative_to


@dataclass
class Rendered:
    files: list[OutputFile] = field(default_factory=list)  # the report last
    mesh: Path | None = None
    lod_meshes: list[Path | None] = field(default_factory=list)
    textures: list[TextureInfo] = field(default_factory=list)
    images: dict[str, bytes] = field(default_factory=dict)  # by texture name, exported or not
    xml: bytes = b""


def picture_files(gathered: Gathered, settings: Settings, destinations: Destinations) -> list[OutputFile]:
    """Also tells each material its file's name. A .glb holds its pictures itself."""
    if settings.export_mesh_format == "GLB":
        return []
    files: dict[tuple[str, bytes], OutputFile] = {}
    for index, picture in gathered.pictures.items():
        key = (picture.name, picture.data)
        if key not in files:
            files[key] = OutputFile(
                destinations.picture(picture.name, picture.suffix), picture.data, settings.export_mesh_file_override
            )
        gathered.source.materials[index].image = files[key].path.name
    return list(files.values()) if settings.export_mesh else []


@dataclass
class FromBlender:
    """What had to be made on Blender's own thread."""

    pictures: list[OutputFile]
    materials: list[Material]
    glb: bytes | None
    lod_glbs: list[bytes] = field(default_factory=list)
    lent: dict[str, Path] = field(default_factory=dict)  # an earlier bake's files, by their SHA-256


def _slots(bake: _core.Bake, materials: list[Material]) -> list[Material]:
    """The mesh file's, of which sections make several from one material."""
    plain = Material("", np.array((0.8, 0.8, 0.8, 1), np.float32), "")
    slots = by_slot(bake.description, materials, plain)
    return [replace(material, name=name) for material, name in zip(slots, bake.material_names(), strict=True)]


def render(
    bake: _core.Bake, packed: Packed, settings: Settings, destinations: Destinations, made: FromBlender
) -> Rendered:
    description = bake.description
    rendered = Rendered(list(made.pictures))
    kit_textures = []

    def add(record: _core.File, path: Path, data: bytes, exported: bool, may_replace: bool) -> Path | None:
        record.sha256 = hashlib.sha256(data).hexdigest()
        if not exported:
            return None
        record.path = relative_to(destinations.xml.parent, path)
        rendered.files.append(OutputFile(path, data, may_replace))
        return path

    def refer(record: _core.File) -> Path | None:
        lent = made.lent.get(record.sha256)
        if lent:
            record.path = relative_to(destinations.xml.parent, lent)
        return lent

    for number, texture in enumerate(description.textures):
        data = rendered.images[texture.name] = packed.textures[number]
        lent = refer(description.record_of(texture))
        place = lent or destinations.texture(texture.name, texture.suffix)
        path = lent or add(
            description.record_of(texture), place, data, settings.export_tex, settings.export_tex_override
        )
        shape = (texture.width, texture.height, texture.precision)
        from_mesh = relative_to(destinations.mesh_folder, place)
        kit_textures.append(KitTexture(uniform_name(number), from_mesh, *shape, texture.filtered))
        rendered.textures.append(TextureInfo(texture.name, path, *shape, texture.gpu_bytes))
    mesh = destinations.mesh(".glb" if made.glb else ".fbx")
    may_replace = settings.export_mesh_file_override
    rendered.mesh = add(description.mesh_file, mesh, made.glb or packed.fbx, settings.export_mesh, may_replace)
    meshes = [KitMesh(mesh.name, description.influences)]
    for at, lod in enumerate(description.lods):
        place = destinations.mesh(mesh.suffix, at + 1)
        data = made.lod_glbs[at] if made.glb else _core.lod_alone(bake, at).fbx()
        rendered.lod_meshes.append(add(lod.file, place, data, settings.export_mesh, may_replace))
        meshes.append(KitMesh(place.name, lod.influences))
    lent_sockets = refer(description.socket_file)
    if settings.export_engine_files and settings.export_mesh:
        sockets = f"{destinations.stem}_Sockets.bytes" if description.sockets else ""
        table = lent_sockets.read_bytes() if lent_sockets else bake.socket_table()
        if lent_sockets:
            sockets = relative_to(destinations.mesh_folder, lent_sockets)
        elif sockets:
            add(description.socket_file, mesh.with_name(sockets), table, True, may_replace)
        kit = Kit(description, destinations.stem, meshes, kit_textures, _slots(bake, made.materials), sockets, table)
        for name, text in engine_files(settings.engine, kit).items():
            rendered.files.append(OutputFile((mesh.parent / name).resolve(), text.encode(), may_replace))
    # The report holds the hash of each file, so its own hash covers them all.
    description.id = ""
    description.id = hashlib.sha256(bake.report()).hexdigest()[:32]
    rendered.xml = bake.report()
    if settings.export_xml:
        rendered.files.append(OutputFile(destinations.xml, rendered.xml, settings.export_xml_override))
    return rendered
