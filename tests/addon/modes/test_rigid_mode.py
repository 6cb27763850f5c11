"""The rigid mode: the files, read by the second decoder, against what Blender draws."""

from xml.etree import ElementTree

import addon_utils
import bpy
import numpy as np
import pytest

import bonebake
from bonebake import _core
from bonebake._modes import rigid
from bonebake._pipeline.verify import verify
from support import debris, gpu, kernels, scenes
from support.outcomes import codes, stated_error
from support.playback import EXACT, Geometry, Playback


def bake(folder, objects=(), preset="unreal", **settings):
    return bonebake.bake(output=folder, mode="rigid", objects=objects, preset=preset, settings=settings)


def shown(playback, slot):
    """By corner, whether its piece has any size."""
    return playback.linear[slot].any(axis=(1, 2))[playback.indices[playback.mesh.corners, 0]]


def assert_draws_as_blender(report):
    """Every corner on every frame, with its normal and UV, and no corner more."""
    playback = Playback(report.xml)
    (clip,), mesh = playback.clips, playback.mesh
    uvs = next(iter(mesh.uv_maps.values()))
    for slot, frame in zip(clip.slots, clip.frames, strict=True):
        theirs = debris.drawn(round(frame))
        ours = np.hstack([playback.positions(slot)[mesh.corners], playback.normals(slot), uvs])
        ours = ours[shown(playback, slot)]
        assert len(ours) == len(theirs), frame
        if len(ours):
            allowed = np.array([EXACT / 1000 * playback.diagonal] * 3 + [1e-3] * 5)
            matches = (np.abs(ours[:, None] - theirs) <= allowed).all(axis=2)
            assert matches.any(axis=0).all(), frame
            assert matches.any(axis=1).all(), frame
    assert report.error.max_relative * 1000 <= EXACT
    assert (codes(report), report.influences) == ([], 1)
    return playback


def small_fountain(**particles):
    # Blender simulates a birth on a whole frame otherwise than it replays it from its cache.
    return debris.fountain(12, 10, frame_start=1.5, frame_end=6, lifetime=3, **particles)


def sliding(name, **properties):
    obj = scenes.box(name, **properties)
    scenes.action(obj, name, {"location": {1: (0, 0, 0), 6: (1, 2, len(name))}})
    debris.frames(6)
    return obj


def test_a_collapsing_wall_takes_two_textures(tmp_path):
    names = debris.wall(3, 4, 16)
    report = bake(tmp_path)
    playback = assert_draws_as_blender(report)
    assert playback.bones == playback.objects == names
    assert [(each.width, each.height) for each in report.textures[1:]] == [(12, 17)] * 2
    assert np.abs(playback.positions(16) - playback.positions(1)).max() > 0.1
    assert not list(tmp_path.glob("*Sockets*"))


def test_particles_match_a_render_and_not_the_viewport(tmp_path):
    particles = small_fountain(display_percentage=50, display_method="DOT").particle_systems[0].settings
    report = bake(tmp_path)
    assert (particles.display_percentage, particles.display_method) == (50, "DOT")
    scenes.assign(particles, display_percentage=100, display_method="RENDER")
    assert_draws_as_blender(report)
    assert (report.bones, len(report.textures)) == (12, 3)


@pytest.mark.parametrize("played_before", [False, True])
def test_a_thinned_particle_cache_changes_nothing(tmp_path, monkeypatch, played_before):
    monkeypatch.setattr(rigid, "_MOST_CACHED_PARTICLES", 0)
    cache = debris.fountain(6, 30, frame_start=1.5, frame_end=12, lifetime=15).particle_systems[0].point_cache
    for frame in range(1, 31) if played_before else ():
        bpy.context.scene.frame_set(frame)
    report = bake(tmp_path)
    assert cache.frame_step == 1
    assert_draws_as_blender(report)


def test_the_unborn_and_the_dead_do_not_streak_or_spin(tmp_path):
    small_fountain()
    playback = Playback(bake(tmp_path).xml)
    alive = playback.linear[1:].any(axis=(2, 3))
    assert not alive[0].any()
    assert not alive[-1].any()
    turns = np.stack([playback.channels["ROTATION", part][1:] for part in "XYZW"], axis=-1)
    for column, living in enumerate(map(np.flatnonzero, alive.T)):
        nearest = np.clip(np.arange(len(alive)), living[0], living[-1])
        assert playback.offsets[1:, column] == pytest.approx(playback.offsets[1:, column][nearest], abs=1e-4)
        assert turns[:, column] == pytest.approx(turns[nearest, column], abs=1e-5)


def test_node_instances_are_followed_by_their_id(tmp_path):
    debris.conveyor(5)
    report = bake(tmp_path, attribute="heat")
    playback = assert_draws_as_blender(report)
    assert playback.bones == [f"Conveyor.{number}.0" for number in range(1, 9)]
    assert not playback.offsets[1:, :, 0].any()
    assert (playback.channels["CUSTOM_PROP", "heat"] == 10 * np.arange(1, 9)).all()
    assert b"Paint" in report.mesh.read_bytes()


def test_collection_instances_keep_their_materials_and_hidden_members(tmp_path):
    kit = bpy.data.collections.new("ExportedBake")
    for name, hidden in (("Plank", False), ("Nail", False), ("Guide", True)):
        member = scenes.box(name, location=(len(name), 0, 0), hide_render=hidden)
        member.data.materials.append(bpy.data.materials.new(f"{name}Paint"))
        bpy.context.scene.collection.objects.unlink(member)
        kit.objects.link(member)
    for at in range(2):
        crate = scenes.link(f"Crate{at}", instance_type="COLLECTION", instance_collection=kit)
        scenes.action(crate, crate.name, {"scale": {1: (1, 1, 1), 4: (2, 1, 0.5)}, "location": {1: (0, at, 0)}})
    debris.frames(4)
    report = bake(tmp_path)
    assert_draws_as_blender(report)
    bpy.ops.wm.read_homefile(use_empty=True)
    addon_utils.enable("io_scene_fbx", default_set=True)
    bpy.ops.import_scene.fbx(filepath=str(report.mesh))
    (obj,) = bpy.data.objects
    for face in obj.data.polygons:
        is_plank = (obj.matrix_world @ face.center).x > 4.6
        assert obj.data.materials[face.material_index].name == ("PlankPaint" if is_plank else "NailPaint")


def test_hidden_mirrored_and_flat_objects(tmp_path):
    blinking = scenes.box("Blinking", location=(0, 3, 0))
    scenes.action(blinking, "Blink", {"hide_render": {1: 1, 2: 1, 3: 0, 4: 0, 5: 1}})
    sliding("Mirrored", scale=(-1, 2, 1))
    growing = scenes.box("Growing", location=(4, 0, 0))
    scenes.action(growing, "Grow", {"scale": {1: (1e-4,) * 3, 6: (1, 1, 1)}})
    playback = assert_draws_as_blender(bake(tmp_path))
    assert playback.linear[1:, playback.bones.index("Blinking")].any(axis=(1, 2)).tolist() == [0, 0, 1, 1, 0, 0]
    growing.delta_scale = (1, 1, 0)
    assert bake(tmp_path).error.max_relative * 1000 <= EXACT


def test_text_is_one_piece(tmp_path):
    text = scenes.link("Sign", scenes.assign(bpy.data.curves.new("Sign", "FONT"), body="I", extrude=0.1))
    scenes.action(text, "Drop", {"location": {1: (0, 0, 1), 3: (0, 0, 0)}})
    debris.frames(3)
    assert assert_draws_as_blender(bake(tmp_path)).bones == ["Sign"]


def test_the_panel_bakes_and_previews_it(addon, tmp_path):
    debris.conveyor(3)
    scenes.assign(bpy.context.scene.bonebake, mode="RIGID", output_path=str(tmp_path))
    assert bpy.ops.bonebake.bake() == {"FINISHED"}
    result = scenes.assign(bpy.data.objects["Conveyor Baked"], location=(0, 0, 0))
    playback = Playback(tmp_path / "Conveyor.xml")
    for frame in (1, 3):
        bpy.context.scene.frame_set(frame)
        previewed = Geometry(result.evaluated_get(bpy.context.evaluated_depsgraph_get()))
        assert previewed.positions == pytest.approx(playback.positions(frame), abs=1e-4)


def test_a_custom_property_takes_the_spare_channel_and_sockets_are_named(tmp_path):
    sliding("Cold")
    hot = scenes.box("Hot", location=(0, 3, 0))
    hot["heat"] = 0.0
    scenes.action(hot, "Warm", {'["heat"]': {1: 0, 6: 5}})
    report = bake(tmp_path, attribute="heat", socket_bones="Hot")
    assert len(report.textures) == 3
    assert Playback(report.xml).channels["CUSTOM_PROP", "heat"][1:] == pytest.approx(np.outer(range(6), (0, 1)))
    assert "Hot" in [each.get("name") for each in ElementTree.parse(report.xml).iter("Socket")]


@pytest.mark.parametrize("room", [1 << 20, 250])
def test_a_piece_that_deforms_is_measured_and_names_its_mode(tmp_path, monkeypatch, room):
    monkeypatch.setattr(rigid, "_ROOM_FOR_CHANGES", room)
    sliding("Solid")
    jelly = scenes.box("Jelly")
    jelly.shape_key_add()
    jelly.shape_key_add(name="Poke").data[0].co.z -= 0.25
    scenes.action(jelly.data.shape_keys, "Poke", {'key_blocks["Poke"].value': {1: 0, 2: 1}})
    report = bake(tmp_path)
    assert report.error.max == pytest.approx(25)
    assert stated_error(report, "deforming-piece", "Jelly") == pytest.approx(250 / Playback(report.xml).diagonal, 1e-3)
    (warning,) = report.warnings
    assert "VERTEX" in warning.message
    assert "Solid" not in warning.message
    assert (report.error.poses < 6) == (room < 1000)


@pytest.mark.parametrize(("socket", "end", "mode"), [("Depth", 3, "VERTEX"), ("Vertices", 9, "SEQUENCE")])
def test_instanced_geometry_that_changes_is_noticed(tmp_path, socket, end, mode):
    cone = debris.conveyor(3).modifiers[0].node_group.nodes["Cone"].inputs[socket]
    cone.keyframe_insert("default_value", frame=1)
    cone.default_value = end
    cone.keyframe_insert("default_value", frame=3)
    report = bake(tmp_path)
    assert stated_error(report, "deforming-piece", "Conveyor") > 1
    assert mode in report.warnings[0].message


def test_many_pieces_leave_the_report_and_the_include_small(tmp_path):
    shard = debris.fountain(20_000, 2, frame_start=0, frame_end=1).particle_systems[0].settings
    shard.instance_object = scenes.mesh("Flake", [(0, 0, 0), (1, 0, 0), (0, 1, 0)], [(0, 1, 2)], hide_render=True)
    report = bake(tmp_path, engine="OTHER")
    assert report.bones == 20_000
    assert report.error.max_relative * 1000 <= EXACT
    assert max(path.stat().st_size for path in (report.xml, *tmp_path.glob("*_Bake.*"))) < 8000
    assert _core.read_report(report.xml.read_bytes()).layout.animation_grid.bones == 20_000


def test_verify_records_again_and_finds_a_changed_scene(tmp_path):
    emitter, source = small_fountain(), tmp_path / "Fountain.blend"
    bpy.ops.wm.save_as_mainfile(filepath=str(source))
    xml = bake(tmp_path).xml
    emitter.location.x += 1
    bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "Moved.blend"))
    assert verify(xml, source, False).error.max_relative * 1000 <= EXACT
    assert verify(xml, tmp_path / "Moved.blend", False).error.max == pytest.approx(100, rel=1e-3)


@pytest.mark.parametrize(
    ("particles", "settings", "phrase"),
    [
        ({"render_type": "HALO"}, {}, "No faces are drawn"),
        ({}, {"attribute": "age"}, "No piece has .* 'age'"),
        ({}, {"animation_tex_max_width": 4, "animation_tex_max_height": 4}, "above the limit of 4 x 4"),
        ({}, {"socket_bones": "Hand"}, "No bone matches"),
    ],
)
def test_what_cannot_work_is_refused(tmp_path, particles, settings, phrase):
    small_fountain(**particles)
    with pytest.raises(bonebake.BakeError, match=phrase):
        bake(tmp_path, **settings)


def test_limits_stop_the_recording_at_once(tmp_path, monkeypatch):
    debris.fountain(20_000, 4000, frame_start=0, frame_end=1)
    monkeypatch.setattr(_core.Tracks, "add", lambda *_: pytest.fail("a sample was stored"))
    with pytest.raises(bonebake.BakeError, match="4,000 frames of 20,000 pieces"):
        bake(tmp_path)


@pytest.mark.engine
@pytest.mark.parametrize("precision", ["FLOAT32", "BYTES"])
def test_the_shaders_play_it(tmp_path, precision):
    small_fountain()["heat"] = 7.0
    report = bake(tmp_path, engine="OTHER", attribute="heat", animation_tex_precision=precision)
    assert report.error.max_relative * 1000 <= (EXACT if precision == "FLOAT32" else 0.1)
    stage = gpu.Stage(report.xml)
    for language in kernels.LANGUAGES:
        stage.check(kernels.kernel(stage, language))
    values = stage.play(stage.program(kernels.kernel(stage, "330 core")), gpu.Moment(0, 0.15))[2][:, 3]
    assert values == pytest.approx(7, abs=1e-3)
