"""Gives a bake the joint-space clips that its engine's pose pass plays."""

from dataclasses import dataclass

from .. import _core
from .._engines import HAVE_POSE_PASS
from .._modes.interface import Recording
from .._output.stored import locate
from .._report import BakeWarning
from .._steps import Steps
from .._text import permille
from .measure import compare_between_frames

_TOLERANCE = 3e-4  # of the diagonal; rounding and the moments between probes add to it
_FINEST = 2e-5
_NOTICEABLE = 1e-3
_MOST_POSES = 1 << 22  # of a bone
_MOST_BYTES = 8 * 4096 * 4096  # one texture holds them


@dataclass(frozen=True)
class JointSpace:
    clips: bytes
    error: _core.Measurement


def joint_space(recording: Recording, bake: _core.Bake, room: float = 1) -> Steps[JointSpace | None]:
    """`room` is what a budget has left, as a share of the diagonal. Call it before the recording is released."""
    context, settings = recording.context, recording.context.request.settings
    if not (
        settings.export_joint_clips
        and settings.engine in HAVE_POSE_PASS
        and settings.export_engine_files
        and settings.export_mesh
    ):
        return None
    if shared := context.shared:
        lent = shared.report.joints
        clips = locate(shared.path, lent.clips.path).read_bytes() if lent else None
    elif context.plan.samples * len(recording.builder.source.bones) > _MOST_POSES:
        clips = _too_large(recording)
    else:
        clips = yield from recording.joint_clips(bake, max(min(_TOLERANCE, room / 2), _FINEST))
        clips = _too_large(recording) if clips and len(clips) > _MOST_BYTES else clips
    if not clips:
        return None
    error = yield from compare_between_frames(bake, clips, recording.ground_truth, context.job)
    return JointSpace(clips, error)


def _too_large(recording: Recording) -> bytes:
    message = (
        "The clips are too long to be held in joint space, so the engine blends the textures, which is slower and less "
        "exact between frames. Bake fewer clips at once."
    )
    recording.builder.warnings.append(BakeWarning("no-joint-clips", "", message))
    return b""


def between_frames_warnings(joints: JointSpace | None, on_frames: float, limit: float | None) -> list[BakeWarning]:
    """Both are in engine units. What is lost on the frames has its own warning."""
    if joints is None:
        return []
    error = joints.error
    if error.max <= (limit or max(_NOTICEABLE * error.diagonal, 2 * on_frames)):
        return []
    message = (
        f"Between frames, '{error.object}' is off by up to {permille(error.max / (error.diagonal or 1))} of the mesh's "
        f"size, in '{error.clip}' at frame {error.frame:g}. Look for noise, drivers or shape keys that act there."
    )
    return [BakeWarning("between-frames", error.object, message)]
