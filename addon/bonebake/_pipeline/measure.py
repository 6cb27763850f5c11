"""Plays a bake back and compares it with its ground truth."""

import contextlib
from functools import partial

from .. import _core
from .._modes.interface import GroundTruth, Measured
from .._report import EXACT
from .._scene.meshes.ground_truth import spread_over
from .._steps import Progress, Steps, in_background

_TASK = "Measuring the error"
_OFF_SAMPLE = 0.43  # neither the middle, where an ease is on the straight line, nor a third, where keys are made
_AT_ONCE = 1 << 19  # vertices and triangles: enough to keep every core busy, in little memory
_POSES_AT_ONCE = 16


def measure(result: _core.BakeResult, truth: GroundTruth, job: _core.Job, may_lose: bool = True) -> Steps[Measured]:
    meter = yield from compare(result.bake, truth, job, may_lose)
    return Measured(result.bake, result.losses, meter)


def compare(bake: _core.Bake, truth: GroundTruth, job: _core.Job, may_lose: bool = True) -> Steps[_core.ErrorMeter]:
    """On every pose, unless nothing suggests a loss and a spread of them shows none."""
    meter = _core.ErrorMeter(_core.Player(bake))
    true_poses, clips = truth(bake.layout, meter), bake.layout.clips
    compared: set[tuple[float, int | None]] = set()
    for every_pose in (True,) if may_lose else (False, True):
        poses, size = [], 0
        for index, clip in enumerate(clips):
            for at in sorted({*(_moments(clip) if every_pose else spread_over(clip.samples)), *true_poses.keys(index)}):
                # Clips may share slots, but past its last sample each loop goes its own way.
                place = (clip.first_slot + at, index if at > clip.samples - 1 else None)
                if place in compared or (pose := true_poses.at(index, at)) is None:
                    continue
                compared.add(place)
                poses.append(pose)
                yield (progress := Progress(_TASK, (index + at / clip.samples) / len(clips)))
                if (size := size + pose.size) >= _AT_ONCE:
                    yield from _add(meter, poses, job, progress)
                    poses, size = [], 0
        yield from _add(meter, poses, job, Progress(_TASK, 1))
        if max(meter.by_object()) <= EXACT * (meter.result().diagonal or 1):
            break
    return meter


def compare_between_frames(
    bake: _core.Bake, clips: bytes, truth: GroundTruth, job: _core.Job
) -> Steps[_core.Measurement]:
    """Plays joint-space clips, or the textures where there are none, at moments that lie on no sample."""
    player, played = _core.Player(bake), bake.layout.clips
    meter = _core.ErrorMeter(player, _core.read_joint_clips(clips) if clips else None)
    true_poses = truth(bake.layout, meter)
    roughest = [] if clips else (yield from in_background(_TASK, job, partial(_core.roughest_steps, player, job)))
    for index, clip in enumerate(played):
        # Joint-space clips have more keys where the motion is rough, so they may as well miss elsewhere.
        steps = spread_over(clip.samples - 1) if clips else roughest[index]
        moments = [at + _OFF_SAMPLE for at in steps] if clip.samples > 1 else [0]
        moments += sorted(true_poses.keys_between_frames(index))
        # A few at a time, since each pose holds the whole mesh.
        for first in range(0, len(moments), _POSES_AT_ONCE):
            found = (true_poses.at(index, at) for at in moments[first : first + _POSES_AT_ONCE])
            yield (progress := Progress(_TASK, index / len(played)))
            yield from _add(meter, [pose for pose in found if pose is not None], job, progress)
    return meter.result()


def _add(meter: _core.ErrorMeter, poses: list[_core.TruePose], job: _core.Job, progress: Progress) -> Steps[None]:
    with contextlib.closing(in_background(_TASK, job, partial(meter.add, poses, job))) as steps:
        yield from (progress for _ in steps)


def _moments(clip: _core.Clip) -> list[float]:
    """In samples from the clip's start: its own, and the frames between them that it is checked on."""
    return sorted({*range(clip.samples), *(frame * clip.intervals / clip.checked for frame in range(clip.checked))})


def measure_level(
    full: _core.Bake, level: _core.Bake, truth: GroundTruth, job: _core.Job
) -> Steps[tuple[_core.Measurement, _core.SurfaceError]]:
    meter = yield from compare(level, truth, job)
    return meter.result(), (yield from in_background(_TASK, job, partial(_core.surface_error, full, level, job)))
