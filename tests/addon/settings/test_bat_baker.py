"""Moving over from the BAT Baker: its presets, its settings in a .blend, and its published bakes."""

import xml.etree.ElementTree as ElementTree

import bpy
import numpy as np
import pytest

import bonebake
from bonebake import _core
from bonebake._output.stored import load
from bonebake._pipeline.verify import verify
from bonebake._settings import presets
from bonebake._settings.schema import ClipChoice, Settings
from support.playback import largest_error
from support.programs import SHARED, needs_shared

PUBLISHED = SHARED / "bat_baker"

# Permille. It takes angles from the arc cosine of a float32, which is off by up to 0.0005 radians near no rotation.
AXIS_ANGLE_NOISE = 0.1
# By the bakes that come with their source. It truncates packed quaternions, by up to half a degree.
ITS_ERROR = {"MultiRetarget": 0.01, "NormalFix": 0.01, "PosAngleAxisScale": AXIS_ANGLE_NOISE, "QuatSlerp": 5}

ITS_PRESET = """import bpy
settings = bpy.context.scene.BATBakerSettings

settings.skinning_textures.clear()
item_sub_1 = settings.skinning_textures.add()
item_sub_1.name = 'Pair'
item_sub_1.ID = 'a1'
item_sub_1.storage_mode = 'TEXTURE'
item_sub_1.rows.clear()
item_sub_2 = item_sub_1.rows.add()
item_sub_2.R.name = ''
item_sub_2.R.channel_mode = 'INDEX'
item_sub_2.R.index = 1
item_sub_2.G.channel_mode = 'WEIGHT'
item_sub_2.G.index = 1
item_sub_2.B.index = 0
item_sub_1.rows_selected_index = 0
settings.animation_textures.clear()
item_sub_1 = settings.animation_textures.add()
item_sub_1.name = 'All'
item_sub_1.R.channel_mode = 'POSITION'
item_sub_1.R.unit_axis_order = 'XZY'
item_sub_1.A.channel_mode = 'ROTATION'
item_sub_1.A.rot_mode = 'QUAT'
settings.frame_range_nla_exclusion.clear()
item_sub_1 = settings.frame_range_nla_exclusion.add()
item_sub_1.name = 'T-Pose'
settings.frame_range_nla_exclusion_selected = 'Clip'
settings.require_triangulation = False
settings.mesh_name = ''
settings.frame_ref_mode = 'END'
settings.unit_scale = 1.0
"""


def played(xml):
    """Positions by sample of the clips, in the engine's space, and the size of the mesh."""
    bake = load(xml).bake
    player = _core.Player(bake)
    poses = [player.positions(clip.first_slot + at) for clip in bake.layout.clips for at in range(clip.samples)]
    return np.array(poses), np.linalg.norm(np.ptp(bake.mesh()["positions"], axis=0)) * bake.layout.unit_scale


def published(name):
    return PUBLISHED / name / "BakedMesh.BAT.xml"


def sizes(xml):
    return [
        (each.get("type"), each.get("width"), each.get("height")) for each in ElementTree.parse(xml).iter("Texture")
    ]


def test_its_preset_files_load():
    settings = Settings()
    presets.apply_bytes(settings, ITS_PRESET.encode())
    ((row,),), (texture,) = [each.rows for each in settings.skinning_textures], settings.animation_textures
    assert (row.R.channel_mode, row.G.channel_mode, texture.A.quat) == ("INDEX", "WEIGHT", "XYZW")
    assert (settings.unit_axis_order, settings.unit_scale, settings.mesh_name) == ("XZY", 1, "BakedMesh.BAT")
    assert (settings.frame_range_mode, settings.frame_ref_mode, settings.frame_ref_padding) == ("NLA", "END", True)
    assert settings.clips == [ClipChoice("T-Pose", use=False)]


def test_the_preset_writes_its_layout_and_file_names(knight, tmp_path):
    report = bonebake.bake(output=tmp_path, preset="bat-baker", clips=["Run", "Walk"])
    textures = [f"T_BakedMesh.BAT_{name}.exr" for name in ("Skinning", "Pos", "AxisAngle")]
    assert [path.name for path in report.files] == [*textures, "SM_BakedMesh.BAT.fbx", "BakedMesh.BAT.xml"]
    assert [(clip.first_slot, clip.samples) for clip in report.clips] == [(3, 17), (22, 29)]
    assert sizes(report.xml)[:2] == [("Skinning", "602", "2"), ("Animation", "13", "53")]
    assert largest_error(report.xml) <= 0.01


def vocabulary(element, path=""):
    path = f"{path}/{element.tag}[{element.get('type') or element.get('mode') if len(element.tag) in (1, 7) else ''}]"
    return {(path, name) for name in ("", *element.attrib)}.union(*(vocabulary(child, path) for child in element))


@needs_shared
@pytest.mark.parametrize("name", ITS_ERROR)
def test_importing_its_settings_gives_its_bake(addon, tmp_path, name):
    bpy.ops.wm.open_mainfile(filepath=str(PUBLISHED / name / "source.blend"))
    bpy.ops.bonebake.import_bat_baker()
    bpy.context.scene.bonebake.output_path = str(tmp_path / "project")
    assert bpy.ops.bonebake.bake() == {"FINISHED"}
    (xml,) = tmp_path.rglob("BakedMesh.BAT.xml")
    assert sizes(xml) == sizes(published(name))
    assert vocabulary(ElementTree.parse(published(name)).getroot()) <= vocabulary(ElementTree.parse(xml).getroot())
    (ours, size), (theirs, _) = played(xml), played(published(name))
    # It joined objects in the order in which they were selected.
    same = np.linalg.norm(ours[0][:, None] - theirs[0], axis=2).argmin(1)
    assert np.linalg.norm(ours - theirs[:, same], axis=2).max() / size * 1000 <= ITS_ERROR[name]


@needs_shared
@pytest.mark.parametrize("name", ITS_ERROR)
def test_verify_reads_its_bakes(name):
    verdict = verify(published(name), PUBLISHED / name / "source.blend", False)
    assert verdict.error.poses == int(ElementTree.parse(published(name)).find("Frames").get("count"))
    assert verdict.error.max_relative * 1000 <= ITS_ERROR[name]


@needs_shared
@pytest.mark.slow
def test_the_decoder_reads_one_animation_in_all_its_layouts():
    expected, size = played(published("PosQuat"))
    limits = dict.fromkeys(("PosAngleAxis", "PosAngleAxisRemap", "CustomProp", "Continuous"), AXIS_ANGLE_NOISE)
    for name, limit in {**limits, "PosAxes": 0.01, "PosQuatPacked": 2}.items():
        assert np.linalg.norm(played(published(name))[0] - expected, axis=2).max() / size * 1000 <= limit, name
    # The same three influences, stacked in its two ways; the reports do not say which.
    assert np.abs(played(published("StackOffset"))[0] - played(published("TexSize"))[0]).max() / size * 1000 <= 0.03
    for name in ("VColMix", "FrameRef", "FrameStep", "Retarget"):
        assert np.abs(played(published(name))[0][0].mean(0) - expected[0].mean(0)).max() < 0.2 * size, name
