"""The .glb that Godot and three.js get."""

import json
import struct

import bpy
import pytest

import bonebake
from bonebake._pipeline.verify import verify
from support import scenes
from support.layouts import random_settings
from support.sample import files_in


def contents(path):
    data = path.read_bytes()
    return json.loads(data[20 : 20 + struct.unpack_from("<I", data, 12)[0]])


def test_it_holds_one_still_mesh_on_an_identity_node(knight, tmp_path):
    found = contents(bonebake.bake(output=tmp_path, preset="three").mesh)
    assert found["nodes"] == [{"mesh": 0, "name": "SM_Knight"}] and not {"skins", "animations"} & set(found)
    used = {slot.name for obj in knight.children for slot in obj.material_slots}
    assert {material["name"] for material in found["materials"]} == used
    assert all("TEXCOORD_1" in primitive["attributes"] for primitive in found["meshes"][0]["primitives"])


def test_the_same_scene_gives_the_same_bytes_and_gains_nothing(knight, tmp_path):
    def census():
        return [kind.keys() for kind in (bpy.data.scenes, bpy.data.objects, bpy.data.meshes)], bpy.context.scene

    before = census()
    bpy.context.view_layer.objects.active = knight
    bpy.ops.object.mode_set(mode="POSE")
    knight.pose.bones["Head"].rotation_quaternion = (0.5, 0.5, 0.5, 0.5)
    for folder in "ab":
        bonebake.bake(output=tmp_path / folder, preset="godot")
    assert files_in(tmp_path / "a") == files_in(tmp_path / "b") and census() == before
    assert knight.mode == "POSE" and knight.pose.bones["Head"].rotation_quaternion[:] == (0.5,) * 4


@pytest.mark.parametrize("seed", range(8))
def test_verify_reads_it_in_any_layout(knight_file, tmp_path, seed):
    settings = random_settings(seed) | {"export_mesh_format": "GLB"}
    report = bonebake.bake(knight_file, tmp_path, clips=["Run"], settings=settings)
    measured = verify(report.xml, knight_file, False).error
    assert measured.max_relative == pytest.approx(report.error.max_relative, abs=1e-6)


@pytest.mark.skipif(bpy.app.version >= (5, 0), reason="only the exporter of Blender 4 fails on this material")
def test_a_material_that_the_exporter_fails_on_keeps_its_color(tmp_path):
    material = scenes.assign(bpy.data.materials.new("Odd"), use_nodes=True, diffuse_color=(1, 0.5, 0, 1))
    scenes.character().body.data.materials.append(material)
    group = bpy.data.node_groups.new("No output node", "ShaderNodeTree")
    group.interface.new_socket("Shader", in_out="OUTPUT", socket_type="NodeSocketShader")
    node = scenes.assign(material.node_tree.nodes.new("ShaderNodeGroup"), node_tree=group)
    material.node_tree.links.new(node.outputs[0], material.node_tree.nodes["Material Output"].inputs["Surface"])
    report = bonebake.bake(output=tmp_path, preset="three")
    assert [warning.code for warning in report.warnings] == ["plain-materials"] and bpy.data.materials[:] == [material]
    assert contents(report.mesh)["materials"][0]["pbrMetallicRoughness"]["baseColorFactor"] == [1, 0.5, 0, 1]
