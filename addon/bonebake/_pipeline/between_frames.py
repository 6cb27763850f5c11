"""What a bake plays between its frames: joint-space clips for a pose pass, and jumps for the single pass."""

from dataclasses import dataclass

from .. import _core
from .._engines import has_pose_pass
from .._modes.interface import Recording
from .._output.stored import locate
from .._report import BakeWarning
from .._scene.plan import Plan
from .._settings.schema import Settings
from .._steps import Steps
from .._text import permille
from .measure import compare_between_frames

# These are shares of the diagonal.
_TOLERANCE = 3e-4  # rounding and the moments between probes add to it
_FINEST = 2e-5
_NOTICEABLE = 1e-3
_FAR_OFF = 2e-2

_MOST_POSES = 1 << 22  # of a bone
_MOST_BYTES = 4 * 4096 * 4096  # one texture holds them


@dataclass(frozen=True)
class BetweenFrames:
    clips: bytes = b""  # empty where only the single pass plays
    error: _core.Measurement | None = None  # of the pass that the engine will use


def between_frames(recording: Recording, bake: _core.Bake, room: float = 1) -> Steps[BetweenFrames]:
    """Also marks the bake's jumps, so call it before the recording is released and the files are packed.

    `room` is what a budget has left, as a share of the diagonal.
    """
    context, settings = recording.context, recording.context.request.settings
    if not (settings.export_engine_files and settings.export_mesh):
        # Nothing of ours will play it, but no other measure holds the keys that a file has between its frames.
        if not (recording.has_curves and _has_keys_between_frames(context.plan)):
            return BetweenFrames()
        return BetweenFrames(b"", (yield from compare_between_frames(bake, b"", recording.ground_truth, context.job)))
    wants_clips = settings.export_joint_clips and recording.has_curves and has_pose_pass(settings.engine, bake.layout)
    clips = b""
    if shared := context.shared:
        lent = shared.report.joints
        clips = locate(shared.path, lent.clips.path).read_bytes() if lent and wants_clips else b""
    else:
        is_short = context.plan.samples * len(recording.builder.source.bones) <= _MOST_POSES
        if recording.has_curves and is_short:
            tolerance = max(min(_TOLERANCE, room / 2), _FINEST) if wants_clips else None
            builder = yield from recording.follow_curves(bake, tolerance)
            _core.mark_jumps(bake, builder.jumps())
            clips = builder.file(context.job) if wants_clips else b""
        else:
            _core.mark_jumps(bake, _core.jumps_in_samples(_core.Player(bake), context.job))
        if wants_clips and not 0 < len(clips) <= _MOST_BYTES:
            recording.builder.warnings.append(_too_large())
            clips = b""
    if not recording.has_curves:
        return BetweenFrames()
    return BetweenFrames(clips, (yield from compare_between_frames(bake, clips, recording.ground_truth, context.job)))


def _has_keys_between_frames(plan: Plan) -> bool:
    animations = plan.imported.file.animations if plan.imported else []
    return any(
        animations[clip.animation].keys_between_frames() for clip in plan.clips if animations and clip.animation >= 0
    )


def _too_large() -> BakeWarning:
    message = (
        "The clips are too long to be held in joint space, so the engine blends the textures, which is slower and less "
        "exact between frames. Bake fewer clips at once."
    )
    return BakeWarning("no-joint-clips", "", message)


def between_frames_warnings(
    found: BetweenFrames, settings: Settings, on_frames: float, limit: float | None
) -> list[BakeWarning]:
    """Both are in engine units. What is lost on the frames has its own warning."""
    if (error := found.error) is None:
        return []
    if found.clips:
        allowed = limit or max(_NOTICEABLE * error.diagonal, 2 * on_frames)
        cure = "Look for noise, drivers or shape keys that act there."
    else:
        allowed = max(_FAR_OFF * error.diagonal, 2 * (limit or on_frames))
        cure = _denser_sampling(settings)
    if error.max <= allowed:
        return []
    message = (
        f"Between frames, '{error.object}' is off by up to {permille(error.max / (error.diagonal or 1))} of the mesh's "
        f"size, in '{error.clip}' at frame {error.frame:g}. {cure}"
    )
    return [BakeWarning("between-frames", error.object, message)]


def _denser_sampling(settings: Settings) -> str:
    if settings.share_animation.strip():
        return "Raise frame_subdivisions in the bake whose animation this one shares."
    condition = ", with max_error empty" if settings.max_error.strip() else ""
    return f"Raise frame_subdivisions{condition}, to sample the clips more densely."
