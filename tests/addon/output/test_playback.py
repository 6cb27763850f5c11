"""Decoded positions and normals against Blender's, for each preset and each kind of layout."""

import numpy as np
import pytest

import bonebake
from support import scenes
from support.outcomes import bake_exactly, bake_with_loss
from support.playback import EXACT, Playback, largest_error, largest_normal_error

PRESETS = pytest.mark.parametrize("preset", ["unreal", "unity"])
SCALE = scenes.bone_path("Bone2", "scale")


def texture(name, *channels, **shared):
    return {"name": name, **{letter: channel | shared for letter, channel in zip("RGBA", channels, strict=False)}}


def vector(name, mode, **shared):
    return texture(name, *({"component": part} for part in "XYZ"), channel_mode=mode, **shared)


def layout(folder, **settings):
    """Writes settings as a preset file."""

    def lines(holder, values):
        for name, value in values.items():
            if isinstance(value, dict):
                yield from lines(f"{holder}.{name}", value)
            elif isinstance(value, list):
                item = f"item_sub_{1 if holder == 'settings' else 2}"
                yield f"{holder}.{name}.clear()"
                for each in value:
                    yield f"{item} = {holder}.{name}.add()"
                    yield from lines(item, each)
            else:
                yield f"{holder}.{name} = {value!r}"

    path = folder / "layout.py"
    path.write_text("\n".join(["import bpy", "settings = bpy.context.scene.bonebake", *lines("settings", settings)]))
    return path


POSITION = vector("Pos", "POSITION")
QUATERNION = texture("Rot", *({"quat": part} for part in "XYZW"), channel_mode="ROTATION")
AXIS_ANGLE = [{"axis_angle_mode": part, "rot_mode": "AXIS_ANGLE"} for part in ("AXIS_X", "AXIS_Y", "AXIS_Z", "ANGLE")]
LAYOUTS = {
    "remapped": {
        "animation_textures": [
            vector("Pos", "POSITION", remapping=True),
            texture("Rot", *AXIS_ANGLE, channel_mode="ROTATION", remapping=True),
        ]
    },
    "degrees": {
        "animation_textures": [
            POSITION,
            texture("Rot", *AXIS_ANGLE, channel_mode="ROTATION", quat_angle_unit_mode="DEGREES"),
        ]
    },
    "axes": {"animation_textures": [POSITION, *(vector(axis, "AXIS", axis=axis) for axis in "XYZ")]},
    "offset": {"animation_tex_max_width": 2},
    "adjacent": {"animation_tex_max_width": 2, "animation_tex_packing_stack_mode": "ADJACENT"},
    "continuous": {"animation_tex_max_width": 2, "animation_tex_packing_mode": "CONTINUOUS"},
    "padded": {"animation_tex_force_power_of_two": True, "frame_padding": 2, "frame_ref_padding": True},
    "swizzled": {"engine": "OTHER", "unit_axis_order": "ZXY", "unit_invert_z": True},
}


@PRESETS
@pytest.mark.parametrize("scale", [(1, 1, 1), (1.5, 0.6, 1.1)])
def test_positions_match(tmp_path, preset, scale):
    rig, _ = scenes.character(clip=None)
    scenes.action(rig, "Bend", scenes.bend() | {SCALE: {1: (1, 1, 1), 6: scale}})
    playback = bake_exactly(tmp_path, preset=preset)
    assert (("AXIS", "XX") in playback.channels) == (scale != (1, 1, 1))


@PRESETS
@pytest.mark.parametrize("shading", ["flat", "smooth", "custom"])
@pytest.mark.parametrize("size", [(1, 1, 1), (-1, 2, 0.7)])
def test_normals_match(tmp_path, preset, shading, size):
    rig = scenes.chain()
    scenes.action(rig, "Bend", scenes.bend())
    body = scenes.assign(scenes.tube(), parent=rig, scale=size)
    scenes.paint(body, "Bone2", dict.fromkeys(range(len(body.data.vertices)), 1))
    scenes.modifier(body, "ARMATURE", object=rig)
    if shading != "flat":
        body.data.shade_smooth()
    if shading == "custom":
        body.data.normals_split_custom_set_from_vertices([vertex.co.normalized() for vertex in body.data.vertices])
    if shading != "flat":
        # Blender weighs faces by their angles before the object's scale, so smooth normals need an even one.
        body.scale = np.sign(size)
    scenes.hang(scenes.box(scale=size), rig, "Bone1")
    assert largest_normal_error(bake_exactly(tmp_path, preset=preset)) < 0.1


@pytest.mark.parametrize("name", LAYOUTS)
def test_layouts_are_exact(tmp_path, name):
    scenes.character()
    bake_exactly(tmp_path, preset=layout(tmp_path, **LAYOUTS[name]))


@pytest.mark.parametrize(("axes", "scale"), [("BONE", (1.5, 0.6, 1.1)), ("MESH", (2, 2, 2))])
def test_scale_channels_are_exact(tmp_path, axes, scale):
    rig, _ = scenes.character(clip=None)
    scenes.action(rig, "Bend", scenes.bend() | {SCALE: {1: (1, 1, 1), 6: scale}})
    textures = [POSITION, QUATERNION, vector("Scale", "SCALE")]
    bake_exactly(tmp_path, preset=layout(tmp_path, animation_textures=textures, animation_scale_axes=axes))


def test_a_packed_quaternion_states_its_error(tmp_path):
    scenes.character()
    textures = [POSITION | {"A": {"channel_mode": "ROTATION", "quat": "XYZW"}}]
    report = bake_with_loss(tmp_path, "packed-quaternion", "", preset=layout(tmp_path, animation_textures=textures))
    assert report.error.max_relative < 0.005


def test_vertex_colors_state_their_error(tmp_path):
    scenes.character()
    row = texture("Row", *({"channel_mode": mode, "index": rank} for mode in ("INDEX", "WEIGHT") for rank in (1, 2)))
    preset = layout(tmp_path, skinning_textures=[{"storage_mode": "VCOL", "rows": [row]}])
    assert bake_with_loss(tmp_path, "byte-weights", "", preset=preset).error.max_relative < 0.005


def test_the_comparison_sees_a_changed_scene(tmp_path):
    _, body = scenes.character()
    playback = Playback(bonebake.bake(output=tmp_path).xml)
    body.data.vertices[5].co.x += 0.001
    assert largest_error(playback) > 10 * EXACT
