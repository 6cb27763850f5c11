"""An FBX bakes as its format defines it, wherever Blender's import differs."""

import addon_utils
import bpy
import numpy as np
import pytest

import bonebake
from support import scenes
from support.outcomes import codes, stated_error
from support.playback import EXACT, Playback
from support.viewer import file_error


class FbxFile:
    """The open scene as Blender exports it, with its records open to change."""

    def __init__(self, path):
        addon_utils.enable("io_scene_fbx", default_set=True)
        from io_scene_fbx import parse_fbx

        bpy.ops.export_scene.fbx(filepath=str(path), add_leaf_bones=False, bake_anim_use_nla_strips=False)
        self.path, (self.root, self.version) = path, parse_fbx.parse(str(path))

    def objects(self, kind, subtype=None):
        found = child(self.root, b"Objects").elems
        return [each for each in found if each.id == kind and subtype in (None, each.props[2])]

    def set(self, record, name, value):
        """Changes a property that the exporter wrote, or adds a number."""
        properties = child(record, b"Properties70").elems
        properties[:] = [each for each in properties if each.props[0] != name]
        kinds = bytearray(b"SSSS" + (b"I" if isinstance(value, int) else b"D"))
        kind = {b"InheritType": b"enum", b"Visibility": b"Visibility"}.get(name, b"double")
        properties.append(type(record)(b"P", [name, kind, b"", b"", value], kinds, []))

    def save(self):
        from io_scene_fbx import encode_bin

        adders = {"B": "bool", "C": "char", "I": "int32", "L": "int64", "F": "float32", "D": "float64", "R": "bytes"}
        adders |= {"S": "string", "i": "int32_array", "l": "int64_array", "f": "float32_array", "d": "float64_array"}

        def encoded(record):
            made = encode_bin.FBXElem(record.id)
            for kind, value in zip(record.props_type, record.props, strict=True):
                getattr(made, f"add_{adders[chr(kind)]}")(value)
            made.elems += map(encoded, record.elems)
            return made

        encode_bin.write(str(self.path), encoded(self.root), self.version)
        return self.path


def child(record, name):
    return next(each for each in record.elems if each.id == name)


def named(records, name):
    return next(each for each in records if each.props[1].startswith(name + b"\0"))


def test_takes_keep_their_names_and_lengths(tmp_path):
    rig, _ = scenes.character(clip="Walk")
    scenes.action(rig, "Run", scenes.bend(11, 20, amount=-1), active=False)
    source = FbxFile(tmp_path / "hero.fbx").save()
    report = bonebake.bake(source, tmp_path)
    assert {clip.name: clip.samples for clip in report.clips} == {"Run": 10, "Walk": 6}
    assert report.against == "FILE" and file_error(report, source, fbx_rate=24) <= EXACT


def test_a_joint_that_does_not_inherit_scale_keeps_its_size(tmp_path):
    rig, _ = scenes.character(clip=None)
    scenes.action(rig, "Grow", {scenes.bone_path("Bone1", "scale"): {1: (1, 1, 1), 6: (2, 2, 2)}})
    file = FbxFile(tmp_path / "hero.fbx")
    file.set(named(file.objects(b"Model"), b"Bone2"), b"InheritType", 2)
    playback = Playback(bonebake.bake(file.save(), tmp_path).xml)
    first, last = (playback.positions(playback.clips[0].slots[at])[-scenes.SIDES :] for at in (0, -1))
    assert last - first == pytest.approx(np.tile((0, 0, 1), (scenes.SIDES, 1)), abs=1e-4)


def test_a_joint_that_is_listed_twice_for_a_vertex_counts_twice(tmp_path):
    scenes.character()
    file = FbxFile(tmp_path / "hero.fbx")
    whole = Playback(bonebake.bake(file.save(), tmp_path / "whole").xml)
    cluster = named(file.objects(b"Deformer", b"Cluster"), b"Bone1")
    indices, weights = (child(cluster, name).props[0] for name in (b"Indexes", b"Weights"))
    indices *= 2
    weights[:] = type(weights)("d", [weight / 2 for weight in weights] * 2)
    halves = Playback(bonebake.bake(file.save(), tmp_path / "halves").xml)
    assert halves.positions(6) == pytest.approx(whole.positions(6), abs=1e-5)


def test_a_dual_quaternion_skin_plays_as_blenders_or_warns_with_its_size(tmp_path):
    _, body = scenes.character()
    file = FbxFile(tmp_path / "hero.fbx")
    body.modifiers["Armature"].use_deform_preserve_volume = True
    linear = {"refit": False, "settings": {"dual_quaternions": False}}
    by_blender = bonebake.bake(output=tmp_path, **linear).error.max_relative * 1000
    (skin,) = file.objects(b"Deformer", b"Skin")
    skin.elems.append(type(skin)(b"SkinningType", [b"DualQuaternion"], bytearray(b"S"), []))
    report = bonebake.bake(file.save(), tmp_path, **linear)
    assert stated_error(report, "dual-quaternions", "Body") == pytest.approx(by_blender, rel=0.02)
    report = bonebake.bake(file.save(), tmp_path)
    assert report.dual_quaternions and report.error.max_relative * 1000 <= EXACT


def test_one_mesh_is_not_blamed_for_what_another_loses(tmp_path):
    rig, body = scenes.character()
    for bone in rig.data.bones:
        scenes.paint(body, bone.name, dict.fromkeys(range(len(body.data.vertices)), 1 / 3))
    scenes.hang(scenes.box(), rig, "Bone2")
    source, coarse = FbxFile(tmp_path / "hero.fbx").save(), {"settings": {"frame_range_custom_step": 2}}
    alone = bonebake.bake(source, tmp_path, objects=["Prop"], **coarse).error
    report = bonebake.bake(source, tmp_path, influences=1, **coarse)
    permille = 1000 * report.error.max_relative / report.error.max
    assert codes(report) == ["between-samples", "influences"] and report.error.max > 10 * alone.max
    assert stated_error(report, "between-samples", "Prop") == pytest.approx(alone.max * permille, rel=0.01)


def test_a_file_in_which_every_material_is_clear_is_opaque(tmp_path):
    scenes.material(scenes.character().body, {"Alpha": 0})
    assert not codes(bonebake.bake(FbxFile(tmp_path / "hero.fbx").save(), tmp_path))


@pytest.mark.parametrize(("hidden", "baked"), [([b"Prop"], ("Body",)), ([b"Prop", b"Body"], ("Body", "Prop"))])
def test_a_mesh_that_the_file_hides_is_left_out_unless_all_are(tmp_path, hidden, baked):
    scenes.hang(scenes.box(), scenes.character().rig, "Bone2")
    file = FbxFile(tmp_path / "hero.fbx")
    for name in hidden:
        file.set(named(file.objects(b"Model"), name), b"Visibility", 0.0)
    report = bonebake.bake(file.save(), tmp_path)
    assert (report.objects, codes(report)) == (baked, [])
    assert [each.name for each in report.left_out] == ["Prop"] * (len(baked) == 1)
