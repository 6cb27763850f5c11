"""The mesh file, as Autodesk's SDK and Blender read it."""

import json
import struct
import xml.etree.ElementTree as ElementTree

import bpy
import numpy as np
import pytest

import bonebake
from support.programs import fbx2gltf, run

CORNERS = np.array([(0.1, 0.2, 0.3), (1.1, 0.2, 0.3), (1.1, 0.9, 0.5), (0.1, 0.9, 0.5), (0.4, 1.5, 1.9)])
FACES = [(0, 1, 2, 3), (3, 2, 4)]
RED = (0.8, 0.1, 0.05, 1.0)


@pytest.fixture
def roof(knight):
    """A lopsided prop with two UV maps, paint, a sharp edge, a plain material and one with a packed image."""
    mesh = bpy.data.meshes.new("Roof")
    mesh.from_pydata(CORNERS.tolist(), [], FACES)
    mesh.shade_smooth()
    next(edge for edge in mesh.edges if set(edge.vertices) == {2, 3}).use_edge_sharp = True
    for name, axes in (("Albedo", (0, 1)), ("Lightmap", (2, 0))):
        layer = mesh.uv_layers.new(name=name)
        for corner in mesh.loops:
            layer.uv[corner.index].vector = CORNERS[corner.vertex_index, axes] / 2
    paint = mesh.color_attributes.new("Paint", "FLOAT_COLOR", "POINT")
    for item, corner in zip(paint.data, CORNERS, strict=True):
        item.color_srgb = (*corner / 2, 1)
    plain, tiled = (bpy.data.materials[name].copy() for name in ("Cloth", "Steel"))
    plain.name, tiled.name = "Plain", "Tiled"
    plain.node_tree.nodes["Principled BSDF"].inputs["Base Color"].default_value = RED
    texture = tiled.node_tree.nodes.new("ShaderNodeTexImage")
    texture.image = bpy.data.images.new("Tiles", 4, 2)
    texture.image.pixels[:] = (0, 1, 0, 1) * 8
    texture.image.pack()
    tiled.node_tree.links.new(texture.outputs["Color"], tiled.node_tree.nodes["Principled BSDF"].inputs["Base Color"])
    mesh.materials.append(plain)
    mesh.materials.append(tiled)
    mesh.polygons[1].material_index = 1
    obj = bpy.data.objects.new("Roof", mesh)
    bpy.context.scene.collection.objects.link(obj)
    obj.parent = knight
    return obj


def face_normal(face):
    a, b, c = CORNERS[list(face[:3])]
    return np.cross(b - a, c - a) / np.linalg.norm(np.cross(b - a, c - a))


def nearest_corners(points):
    distances = np.linalg.norm(points[:, None] - CORNERS, axis=2)
    assert distances.min(1).max() < 1e-5
    return distances.argmin(1)


def read_glb(path):
    data = path.read_bytes()
    (length,) = struct.unpack_from("<I", data, 12)
    document, blob = json.loads(data[20 : 20 + length]), data[28 + length :]

    def accessor(index):
        entry = document["accessors"][index]
        view = document["bufferViews"][entry["bufferView"]]
        width = {"VEC2": 2, "VEC3": 3, "VEC4": 4}[entry["type"]]
        start = view.get("byteOffset", 0) + entry.get("byteOffset", 0)
        return np.frombuffer(blob, np.float32, entry["count"] * width, start).reshape(-1, width)

    return document, accessor


@pytest.mark.parametrize(("preset", "unit", "up"), [("unreal", 100, "Z"), ("unity", 1, "Y")])
def test_autodesk_sdk_reads_geometry_axes_uvs_and_materials(roof, tmp_path, preset, unit, up):
    report = bonebake.bake(output=tmp_path, preset=preset, objects=["Roof"], clips=["Run"])
    run(fbx2gltf(), "--binary", "--input", report.mesh, "--output", tmp_path / "read")
    document, accessor = read_glb(tmp_path / "read.glb")

    (node,) = (each for each in document["nodes"] if "mesh" in each)
    # The SDK turns a Z-up file into glTF's Y-up at the node, so the node tells which axis the file declared.
    assert np.abs(node["rotation"]) == pytest.approx(
        [0.5**0.5, 0, 0, 0.5**0.5] if up == "Z" else [0, 0, 0, 1], abs=1e-6
    )
    assert node["translation"] == [0, 0, 0]
    to_blender = np.eye(3) if up == "Z" else np.array([[1, 0, 0], [0, 0, 1], [0, -1, 0]])
    primitives = document["meshes"][0]["primitives"]
    assert [document["materials"][each["material"]]["name"] for each in primitives] == ["Plain", "Tiled"]
    for primitive, face in zip(primitives, FACES, strict=True):
        attributes = {name: accessor(index) for name, index in primitive["attributes"].items()}
        vertices = nearest_corners(attributes["POSITION"] * node["scale"] @ to_blender)
        assert set(vertices) == set(face)
        assert attributes["NORMAL"] @ to_blender == pytest.approx(np.tile(face_normal(face), (len(face), 1)), abs=1e-3)
        assert attributes["TEXCOORD_0"] * (1, -1) + (0, 1) == pytest.approx(CORNERS[vertices, :2] / 2, abs=1e-6)
        assert attributes["COLOR_0"][:, :3] == pytest.approx(CORNERS[vertices] / 2, abs=3e-3)
        skinning = report.textures[0]
        texels = (attributes["TEXCOORD_1"] * (skinning.width, skinning.height)).astype(int)
        rows = texels[:, 1] if preset == "unreal" else skinning.height - 1 - texels[:, 1]
        assert (texels[:, 0] + rows // 2 * skinning.width == vertices).all()
    plain, tiled = (document["materials"][each["material"]]["pbrMetallicRoughness"] for each in primitives)
    assert plain["baseColorFactor"] == pytest.approx(RED)
    assert "baseColorTexture" in tiled and len(document["images"]) == 1
    assert struct.pack("<d", float(np.float32(1.1)) * unit) in report.mesh.read_bytes()


@pytest.mark.parametrize("importer", ["import_scene.fbx", "wm.fbx_import"])
@pytest.mark.parametrize("preset", ["unreal", "unity"])
def test_blender_reads_back_what_it_had(roof, tmp_path, preset, importer):
    report = bonebake.bake(output=tmp_path, preset=preset, objects=["Roof"], clips=["Run"])
    bpy.ops.wm.read_homefile(use_empty=True, use_factory_startup=True)
    module, name = importer.split(".")
    getattr(getattr(bpy.ops, module), name)(filepath=str(report.mesh))
    (obj,) = bpy.context.scene.objects
    mesh = obj.data
    bpy.context.view_layer.update()

    assert np.array([obj.matrix_world @ vertex.co for vertex in mesh.vertices]) == pytest.approx(CORNERS, abs=1e-6)
    assert [tuple(face.vertices) for face in mesh.polygons] == FACES
    assert [set(edge.vertices) for edge in mesh.edges if edge.use_edge_sharp] == [{2, 3}]
    for face in mesh.polygons:
        normal = (obj.matrix_world.to_3x3() @ mesh.corner_normals[face.loop_start].vector).normalized()
        assert np.array(normal) == pytest.approx(face_normal(face.vertices), abs=1e-3)
    assert mesh.uv_layers.keys() == ["Albedo", "Bonebake", "Lightmap"]
    for corner in mesh.loops:
        point = CORNERS[corner.vertex_index] / 2
        assert mesh.uv_layers["Lightmap"].uv[corner.index].vector[:] == pytest.approx(point[[2, 0]], abs=1e-6)
        assert mesh.color_attributes["Paint"].data[corner.index].color_srgb[:3] == pytest.approx(point, abs=5e-3)
    plain, tiled = (mesh.materials[face.material_index] for face in mesh.polygons)
    assert (plain.name, tiled.name) == ("Plain", "Tiled")
    assert plain.node_tree.nodes["Principled BSDF"].inputs["Base Color"].default_value[:] == pytest.approx(RED)
    (image,) = (node.image for node in tiled.node_tree.nodes if node.type == "TEX_IMAGE")
    assert (image.size[:], image.pixels[:4]) == ((4, 2), (0, 1, 0, 1))
    placed = {each.get("name"): each.get("uv_index") for each in ElementTree.parse(report.xml).iter("UVMap")}
    assert placed == {"Albedo": "0", "Lightmap": "2"}


def test_materials_can_be_left_out(roof, tmp_path):
    report = bonebake.bake(output=tmp_path, objects=["Roof"], clips=["Run"], settings={"mesh_materials": False})
    assert b"Plain" not in report.mesh.read_bytes()
    assert not list(tmp_path.glob("*.png"))
