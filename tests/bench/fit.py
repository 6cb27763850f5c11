"""The mode FIT beside Dem Bones, with 4 influences and one thread: a generated flag, or each file named."""

import os
import time
from dataclasses import replace

import bpy
import numpy as np

from bonebake import _core
from bonebake._modes.fit import FitMode
from bonebake._modes.interface import Context
from bonebake._pipeline.planning import offered_plan, prepared
from bonebake._scene.blender.files import quiet
from bonebake._scene.imported.reading import open_source
from bonebake._settings.request import Request
from bonebake._settings.schema import Settings
from bonebake._steps import finish
from support import scenes

SETTINGS = Settings(mode="FIT")
BONES = (16, 32)
RUNS = 3


def build_flag():
    bpy.ops.wm.read_homefile(use_empty=True, use_factory_startup=True)
    bpy.context.scene.frame_end = 120
    bpy.ops.mesh.primitive_grid_add(x_subdivisions=39, y_subdivisions=29, rotation=(np.pi / 2, 0, 0))
    flag = bpy.context.object
    scenes.paint(flag, "Pole", {vertex.index: 1 for vertex in flag.data.vertices if vertex.co.x < -0.99})
    scenes.modifier(flag, "CLOTH").settings.vertex_group_mass = "Pole"
    bpy.ops.object.effector_add(type="WIND", rotation=(0.4, np.pi / 2, 0))
    scenes.assign(bpy.context.object.field, strength=4000, noise=2, seed=1)


def record(source):
    request = Request(SETTINGS, source)
    with prepared(lambda: offered_plan(request).scheduled(request)) as (plan, state):
        return finish(FitMode().read(Context(request, plan, state, _core.Job(0))))


def timed(work):
    """The result, and the least processor time of a few runs, which other work on the machine disturbs least."""
    seconds = []
    for _ in range(RUNS):
        start = time.process_time()
        result = work()
        seconds.append(time.process_time() - start)
    return result, min(seconds)


def by_bonebake(frames, bones):
    """The rest shape, weights by bone and vertex, matrices by sample and bone, and seconds."""
    vertices, settings = frames.positions.shape[1], replace(SETTINGS, fit_bones=bones)
    positions = frames.positions.reshape(-1, 3)
    fitted, seconds = timed(lambda: _core.fit_bones(vertices, positions, frames.mesh.triangles, settings, _core.Job(1)))
    starts, indices, values = fitted.weights()
    at_rest = fitted.bones().swapaxes(1, 2).astype(np.float64)
    weights = np.zeros((len(at_rest), vertices))
    weights[indices, np.repeat(np.arange(vertices), np.diff(starts))] = values
    poses = fitted.poses().swapaxes(1, 2).reshape(-1, *at_rest.shape)
    return fitted.rest(), weights, poses @ np.linalg.inv(at_rest), seconds


def by_dem_bones(frames, bones):
    from py_dem_bones.portable import solve_skinning

    rest, faces = frames.positions[0], np.split(frames.mesh.corner_vertices, frames.mesh.face_starts[1:-1])
    faces = [face.tolist() for face in faces]
    solved, seconds = timed(lambda: solve_skinning(rest, frames.positions, min(bones, len(rest)), faces=faces))
    return rest, solved.weights, solved.transforms, seconds


def solvers():
    # Idle OpenMP threads spin, which would count against it.
    os.environ["OMP_NUM_THREADS"] = "1"
    try:
        import py_dem_bones  # noqa: F401
    except ImportError as error:
        print(f"Dem Bones is left out, since py-dem-bones of the dependency group `bench` is missing: {error}\n")
        return {"Bonebake": by_bonebake}
    return {"Bonebake": by_bonebake, "Dem Bones": by_dem_bones}


def table(name, frames, chosen):
    samples, vertices, _ = frames.positions.shape
    drawn = np.unique(frames.mesh.corner_vertices)
    diagonal = np.linalg.norm(np.ptp(frames.positions[0, drawn], axis=0))
    print(f"{name}: {vertices:,} vertices, {samples:,} samples\n")
    print("| Solver | Bones | RMS error | Largest error | Processor time |")
    print("|---|--:|--:|--:|--:|")
    for bones in BONES:
        for solver, solve in chosen.items():
            rest, weights, matrices, seconds = solve(frames, bones)
            points = np.c_[rest, np.ones(vertices)]
            played = [np.einsum("vij,vj->vi", np.tensordot(weights, pose[:, :3], (0, 0)), points) for pose in matrices]
            errors = 1000 * np.linalg.norm(played - frames.positions, axis=2)[:, drawn] / diagonal
            rms = np.sqrt(np.mean(errors**2))
            print(f"| {solver} | {len(weights)} | {rms:.2f} | {errors.max():.1f} | {seconds:.2f} s |", flush=True)
    print()


def run(files):
    chosen = solvers()
    for source in files or [None]:
        with quiet():
            if source:
                open_source(source, SETTINGS.gltf_frame_rate)
            else:
                build_flag()
            frames = record(source)
        table(source.name if source else "A generated flag", frames, chosen)
