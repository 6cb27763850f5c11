"""The sequence mode: what its files decode to, against Blender's triangles."""

import itertools
import math

import bpy
import numpy as np
import pytest
from mathutils.bvhtree import BVHTree

import bonebake
from bonebake import _core
from bonebake._output.stored import load
from bonebake._pipeline.verify import verify
from support import gpu, kernels, scenes
from support.outcomes import codes, stated_error
from support.playback import EXACT, array, unit
from support.snapshot import snapshot

FRAMES = 8


def bake(folder, **settings):
    return bonebake.bake(output=folder, settings={"mode": "SEQUENCE", "engine": "OTHER", **settings})


def keyed(owner, path, values):
    for frame, value in values.items():
        setattr(owner, path, value)
        owner.keyframe_insert(path, frame=frame)


def splash(frames=FRAMES, resolution=0.3):
    """Metaballs that appear from nothing, and tear apart into drops."""
    scene = bpy.context.scene
    scene.frame_start, scene.frame_end = 1, frames
    data = bpy.data.metaballs.new("Splash")
    data.resolution = data.render_resolution = resolution
    data.materials.append(bpy.data.materials.new("Water"))
    for drop in range(7):
        ball, angle = data.elements.new(), drop * math.tau / 6
        end = (2.2 * math.cos(angle), 2.2 * math.sin(angle), 0.5 * (drop % 3)) if drop else (0, 0, 0)
        keyed(ball, "co", {1: (0, 0, 0), frames: end})
        keyed(ball, "radius", {1: 0, 2: 1.0, frames: 1.0 if drop else 1.8})
    obj = bpy.data.objects.new("Splash", data)
    scene.collection.objects.link(obj)
    return obj


def growing(domain="POINT", smooth=True):
    """A mirrored sphere of two materials, which is built face by face."""
    bpy.context.scene.frame_end = FRAMES
    bpy.ops.mesh.primitive_uv_sphere_add(segments=12, ring_count=8, location=(3, 1, 2), rotation=(0.3, 0.2, 0))
    obj = bpy.context.object
    obj.scale = (-1, 2, 1)
    for name in ("Red", "Blue"):
        obj.data.materials.append(bpy.data.materials.new(name))
    for face in obj.data.polygons:
        face.material_index, face.use_smooth = face.center.z > 0.3, smooth
    heat = obj.data.attributes.new("heat", "FLOAT", domain).data
    heat.foreach_set("value", np.linspace(-2, 5, len(heat), dtype=np.float32))
    obj.modifiers.new("Build", "BUILD").frame_duration = FRAMES - 1
    return obj


def blenders_triangles(obj, frame):
    """Rows of three corners, each with its position, normal, value and material."""
    bpy.context.scene.frame_set(frame)
    evaluated = obj.evaluated_get(bpy.context.evaluated_depsgraph_get())
    mesh, world, rows = evaluated.to_mesh(), evaluated.matrix_world, []
    heat, for_normals = mesh and mesh.attributes.get("heat"), world.to_3x3().inverted().transposed()
    for triangle in mesh.loop_triangles if mesh else ():
        corners = []
        for vertex, loop in zip(triangle.vertices, triangle.loops, strict=True):
            where = {"POINT": vertex, "CORNER": loop, "FACE": triangle.polygon_index}
            normal = (for_normals @ mesh.corner_normals[loop].vector).normalized()
            value = heat.data[where[heat.domain]].value if heat else 0
            corners.append([*(world @ mesh.vertices[vertex].co), *normal, value, triangle.material_index])
        rows.append(corners[:: -1 if world.is_negative else 1])
    return with_area(np.array(rows).reshape(-1, 3, 8))


def with_area(triangles):
    positions = triangles[..., :3]
    return triangles[(positions != np.roll(positions, 1, axis=1)).any(axis=2).all(axis=1)]


def played_frames(xml, language="330 core"):
    """The same rows for each sample, as the shader makes them from the files a little after the sample's time."""
    bpy.ops.wm.read_homefile(use_empty=True, use_factory_startup=True)
    bpy.ops.import_scene.fbx(filepath=str(next(xml.parent.glob("*.fbx"))))
    materials = array(bpy.data.meshes[0].polygons, "material_index", dtype=np.int32).ravel().repeat(3)
    stage = gpu.Stage(xml)
    kernel = kernels.kernel(stage, language)
    stage.check(kernel)
    program, clip, to_world = stage.program(kernel), stage.about.clips[0], stage.about.to_world[:3, :3]
    for sample in range(clip.samples):
        positions, normals, tangents = stage.play(program, gpu.Moment(0, (sample + 0.4) / clip.rate))
        corners = np.column_stack([positions @ to_world, unit(normals @ to_world), tangents[:, 3], materials])
        yield with_area(corners.reshape(-1, 3, 8))


def assert_same(ours, theirs):
    """In any order, and starting from any corner, but wound the same way."""
    assert len(ours) == len(theirs)
    turned = np.stack([np.roll(ours, turn, axis=1) for turn in range(3)], axis=1)
    centres = ours[..., :3].mean(axis=1)
    for triangle in theirs:
        near = turned[np.abs(centres - triangle[:, :3].mean(axis=0)).max(axis=1) < 1e-4]
        assert np.abs(near - triangle).max(axis=(2, 3)).min(initial=1) < 1e-4


def assert_plays_as_blender(obj, folder, language="330 core", **settings):
    report = bake(folder, **settings)
    assert report.error.max_relative * 1000 <= EXACT
    truth = [blenders_triangles(obj, frame) for frame in range(1, FRAMES + 1)]
    for ours, theirs in zip(played_frames(report.xml, language), truth, strict=True):
        assert_same(ours, theirs)
    return report, [len(triangles) for triangles in truth]


def columns(report):
    return _core.read_report(report.xml.read_bytes()).layout.animation_grid.bones


@pytest.mark.engine
def test_a_splash_plays_the_same_triangles_in_fewer_texels(tmp_path):
    report, counts = assert_plays_as_blender(splash(), tmp_path, "hlsl")
    assert counts[0] == 0
    assert len(set(counts)) > FRAMES / 2
    assert columns(report) <= 0.75 * 3 * max(counts)
    assert set(codes(report)) <= {"full-precision-uvs"}


@pytest.mark.engine
@pytest.mark.parametrize(("domain", "smooth"), [("POINT", True), ("CORNER", True), ("FACE", False)])
def test_winding_normals_materials_and_values_are_kept(tmp_path, domain, smooth):
    report, _ = assert_plays_as_blender(growing(domain, smooth), tmp_path, attribute="heat")
    assert [(each.code, each.object) for each in report.warnings] == [("sequence-layers", "Sphere")]
    assert "UVMap" in report.warnings[0].message


@pytest.mark.engine
@pytest.mark.parametrize("precision", ["HALF", "BYTES"])
def test_rounding_opens_neither_cracks_nor_unused_slots(tmp_path, precision):
    splash()
    report = bake(tmp_path, animation_tex_precision=precision)
    assert EXACT / 10 < report.error.max_relative * 1000 < 1
    frames = list(played_frames(report.xml))
    assert len(frames[0]) == 0
    _, corners = np.unique(frames[-1][..., :3].reshape(-1, 3), axis=0, return_inverse=True)
    corners = corners.reshape(-1, 3)
    edges = np.column_stack([corners.ravel(), np.roll(corners, 1, axis=1).ravel()])
    assert sorted(edges.tolist()) == sorted(edges[:, ::-1].tolist())


def played_counts(report):
    stored = load(report.xml).bake
    player, clip, triangles = _core.Player(stored), stored.layout.clips[0], stored.mesh()["corner_vertices"]
    frames = (player.positions(clip.first_slot + sample)[triangles] for sample in range(clip.samples))
    return [len(with_area(corners.reshape(-1, 3, 3))) for corners in frames]


def test_decimation_meets_the_budget_and_reports_its_distance(tmp_path):
    obj = splash()
    before = snapshot()
    report = bake(tmp_path, sequence_triangles=300)
    assert snapshot() == before
    theirs = blenders_triangles(obj, round(report.error.frame))[..., :3]
    assert 290 <= max(played_counts(report)) <= 300
    assert columns(report) <= 0.75 * 3 * 300
    assert stated_error(report, "decimated", "") == pytest.approx(report.error.max_relative * 1000, rel=0.1)

    # Blender's own search for the nearest surface, on the frame that the report blames.
    stored = load(report.xml).bake
    slot = stored.layout.clips[0].first_slot + round(report.error.frame) - 1
    ours = _core.Player(stored).positions(slot) @ stored.layout.to_world[:3, :3]
    ours = with_area(ours[stored.mesh()["corner_vertices"]].reshape(-1, 3, 3))

    def distance(one, other):
        tree = BVHTree.FromPolygons(other.reshape(-1, 3).tolist(), np.arange(3 * len(other)).reshape(-1, 3).tolist())
        return max(tree.find_nearest(point)[3] for point in (*one.reshape(-1, 3), *one.mean(axis=1)))

    assert report.error.max / 100 == pytest.approx(max(distance(ours, theirs), distance(theirs, ours)), rel=0.01)


def test_the_panel_bakes_and_previews_it(addon, tmp_path):
    obj = splash()
    scenes.assign(bpy.context.scene.bonebake, mode="SEQUENCE", output_path=str(tmp_path))
    assert bpy.ops.bonebake.bake() == {"FINISHED"}
    result = scenes.assign(bpy.data.objects["Splash Baked"], location=(0, 0, 0))
    for frame in (1, 3, FRAMES):
        assert_same(blenders_triangles(result, frame)[..., :3], blenders_triangles(obj, frame)[..., :3])


def test_a_budget_out_of_reach_is_reported(tmp_path):
    splash()
    assert "triangle-budget" in codes(bake(tmp_path, sequence_triangles=4))


def spawning():
    """A simulation zone that adds one instance of a ball on each frame, and moves the earlier ones on."""
    bpy.context.scene.frame_end = FRAMES
    tree = bpy.data.node_groups.new("Spawn", "GeometryNodeTree")
    tree.interface.new_socket("Geometry", in_out="OUTPUT", socket_type="NodeSocketGeometry")
    kinds = ("SimulationInput", "Transform", "JoinGeometry", "SimulationOutput", "InstanceOnPoints")
    start, move, join, end, place = chain = [tree.nodes.new(f"GeometryNode{kind}") for kind in kinds]
    start.pair_with_output(end)
    move.inputs["Translation"].default_value = (3, 0, 0)
    tree.links.new(start.outputs["Geometry"], move.inputs[0])
    for one, following in itertools.pairwise([*chain[1:], tree.nodes.new("NodeGroupOutput")]):
        tree.links.new(one.outputs[0], following.inputs["Geometry" if following == end else 0])
    tree.links.new(tree.nodes.new("GeometryNodePoints").outputs[0], join.inputs[0])
    tree.links.new(tree.nodes.new("GeometryNodeMeshIcoSphere").outputs[0], place.inputs["Instance"])
    scenes.modifier(scenes.box("Spawner"), "NODES", node_group=tree)


@pytest.mark.parametrize("budget", [0, 100])
def test_a_simulation_of_instances_runs_on_through_decimation(tmp_path, budget):
    spawning()
    report = bake(tmp_path, sequence_triangles=budget)
    assert played_counts(report) == pytest.approx(
        [min(20 * frame, budget or 1000) for frame in range(1, FRAMES + 1)], rel=0.02
    )
    stored = load(report.xml).bake
    last = _core.Player(stored).positions(stored.layout.clips[0].first_slot + FRAMES - 1)
    assert np.ptp(last[:, 0]) > 100 * 3 * (FRAMES - 1)


def test_objects_count_only_while_they_are_rendered(tmp_path):
    bpy.context.scene.frame_end = 3
    keyed(scenes.box("First"), "hide_render", {1: False, 3: True})
    keyed(scenes.box("Second", location=(3, 0, 0)), "hide_render", {1: True, 2: False})
    assert played_counts(bake(tmp_path)) == [12, 24, 12]


@pytest.mark.parametrize("budget", [0, 300])
def test_verify_holds_for_the_source_and_for_no_other(tmp_path, budget):
    obj = splash()
    source, other = tmp_path / "splash.blend", tmp_path / "other.blend"
    scenes.save(source)
    obj.data.threshold = 2
    scenes.save(other)
    report = bonebake.bake(source, tmp_path, mode="sequence", settings={"sequence_triangles": budget})
    verdict = verify(report.xml, source, run_scripts=False)
    assert verdict.holds
    assert verdict.error.max_relative == pytest.approx(report.error.max_relative, abs=1e-6)
    assert not verify(report.xml, other, run_scripts=False).holds


@pytest.mark.parametrize(
    ("radius", "settings", "words"),
    [
        (0, {}, "No frame has any faces"),
        (1, {"attribute": "heat"}, "'heat'"),
        (1, {"animation_tex_max_width": 32, "animation_tex_max_height": 32}, "Set sequence_triangles"),
    ],
)
def test_what_cannot_be_baked_is_refused(tmp_path, radius, settings, words):
    data = splash().data
    data.animation_data_clear()
    for ball in data.elements:
        ball.radius = radius
    with pytest.raises(bonebake.BakeError, match=words):
        bake(tmp_path, **settings)
