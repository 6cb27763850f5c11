"""Unrigged meshes take their weights, and their place in the bake, from skinned ones."""

import bpy
import numpy as np
import pytest
from mathutils import Matrix

import bonebake
from bonebake._pipeline.verify import verify
from support import scenes
from support.playback import Playback


def low_copy(body, name):
    """Half the rings of the tube, with its vertices in the space of an object that stands elsewhere."""
    low = scenes.tube(name, rings=4)
    placement = Matrix.Translation((5, -2, 1)) @ Matrix.Rotation(1.0, 4, "X") @ Matrix.Scale(3, 4)
    low.data.transform(placement.inverted() @ body.matrix_world)
    low.matrix_world = placement
    body["BakeTarget"] = low
    return low


def test_pairs_are_matched_in_world_space(tmp_path):
    rig, body = scenes.character()[:2]
    twin = scenes.tube("Twin")
    scenes.skin(twin, rig)
    twin.location.x = 2
    bpy.context.view_layer.update()
    lows = [low_copy(body, "Low"), low_copy(twin, "Low twin")]
    report = bonebake.bake(output=tmp_path / "out")
    assert report.objects == ("Low", "Low twin") and report.vertices == sum(len(low.data.vertices) for low in lows)

    playback = Playback(report.xml)
    rest = np.array([obj.matrix_world @ vertex.co for obj in (body, twin) for vertex in obj.data.vertices])
    same = np.linalg.norm(playback.mesh.positions[:, None] - rest, axis=2).argmin(1)
    bpy.context.scene.frame_set(6)
    depsgraph = bpy.context.evaluated_depsgraph_get()
    posed = np.array(
        [obj.matrix_world @ v.co for obj in (body, twin) for v in obj.evaluated_get(depsgraph).data.vertices]
    )
    assert playback.positions(6) == pytest.approx(posed[same], abs=1e-4)
    assert verify(report.xml, scenes.save(tmp_path / "pairs.blend"), False).error.max_relative < 1e-5


def test_weights_are_blended_within_a_face(tmp_path):
    rig = scenes.chain()
    sheet = scenes.mesh("Sheet", [(0, 0, 0), (1, 0, 0), (0, 0, 1)], [(0, 1, 2)])
    for bone in range(3):
        scenes.paint(sheet, f"Bone{bone}", {bone: 1.0})
    scenes.modifier(sheet, "ARMATURE", object=rig)
    scenes.action(rig, "Bend", scenes.bend())
    sheet["Proxy"] = scenes.mesh("Patch", [(0.2, -0.1, 0.3), (0.5, 0.1, 0.1), (-1, 0, 0.75)], [(0, 1, 2)])
    playback = Playback(bonebake.bake(output=tmp_path, settings={"mesh_target_prop": "Proxy"}).xml)
    by_bone = np.zeros((3, 3))
    np.add.at(by_bone, (np.arange(3)[:, None], playback.indices.astype(int)), playback.weights)
    assert by_bone == pytest.approx(np.array([(0.5, 0.2, 0.3), (0.4, 0.5, 0.1), (0.25, 0, 0.75)]), abs=1e-5)


def test_a_target_must_be_a_mesh_of_its_own(tmp_path):
    rig, body = scenes.character()[:2]
    twin = scenes.tube("Twin")
    scenes.skin(twin, rig)
    twin["BakeTarget"] = low_copy(body, "Low")
    with pytest.raises(bonebake.BakeError, match="both target 'Low'"):
        bonebake.bake(output=tmp_path)
    twin["BakeTarget"] = scenes.link("Empty")
    with pytest.raises(bonebake.BakeError, match="not a mesh"):
        bonebake.bake(output=tmp_path)
