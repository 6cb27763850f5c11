"""Makes the cheapest bake that stays within `max_error`. The core proposes one, and Blender has the last word."""

import math
from contextlib import suppress
from dataclasses import replace
from functools import partial

import bpy
import numpy as np

from .. import _core
from .._core import BakeError
from .._report import BudgetInfo, Cost
from .._scene.clips import Clip
from .._scene.gather import Gathered, gather
from .._scene.survey import Survey
from .._scene.witness import Witness
from .._settings.schema import Settings
from .._settings.tolerance import Tolerance
from .._steps import Steps, in_background
from .attempt import Attempt, encode
from .diagnose import explain_error
from .measure import EXACT

_MOST_INFLUENCES = 12
_LARGEST_SIDE = 16384
_STORAGE = ("skinning_", "section_", "animation_")  # the settings for how a bake is held, by how their names begin
_SHARES = (1.0, 0.7, 0.3)  # of the slack, for one search after another
_HEADROOM = 0.999  # of the limit: mesh files and engines round a little more than the bake in memory

_ROTATIONS = {
    "AXES": "three axes",
    "TWO_AXES": "two axes",
    "PACKED": "packed quaternion",
    "AXIS_ANGLE": "axis and angle",
}
_SCALES = {"NONE": "", "UNIFORM": " and uniform scale", "PER_AXIS": " and scale"}


def without_size_limits(settings: Settings) -> Settings:
    """Only the bake that is written has to fit, and not the one of every frame that it is found from."""
    return replace(settings, animation_tex_max_width=_LARGEST_SIDE, animation_tex_max_height=_LARGEST_SIDE)


class BudgetSearch:
    """`gathered` holds every frame of the survey's clips."""

    def __init__(
        self,
        tolerance: Tolerance,
        witness: Witness,
        survey: Survey,
        gathered: Gathered,
        settings: Settings,
        job: _core.Job,
    ) -> None:
        self._tolerance, self._witness, self._survey, self._gathered = tolerance, witness, survey, gathered
        self._settings, self._job = settings, job

    def run(self, may_add_influences: bool) -> Steps[Attempt]:
        """Raises where even the best bake misses. What it returns was measured within the tolerance."""
        best = yield from self._best(may_add_influences)
        made = yield from self._cheapest(best)
        made.bake.description.budget = _core.Budget(str(self._tolerance), self._limit(best), best.bake.description)
        return made

    def _unit(self, made: Attempt) -> float:
        meter = self._settings.unit_scale / bpy.context.scene.unit_settings.scale_length
        return self._tolerance.one_unit(made.comparison.result().diagonal, meter)

    def _limit(self, made: Attempt) -> float:
        """In engine units."""
        return self._tolerance.amount * self._unit(made)

    def _in_full(self, settings: Settings) -> Steps[Attempt]:
        roomy = without_size_limits(settings)
        encoder = partial(_core.bake, self._gathered.source, roomy, self._job)
        made = yield from encode(self._witness, self._survey, roomy, self._job, encoder)
        yield from made.comparison.compare(every_pose=True)
        return made

    def _best(self, may_add_influences: bool) -> Steps[Attempt]:
        settings = self._settings
        made = yield from self._in_full(settings)
        is_default = settings.influences == Settings.influences and not settings.skinning_textures
        if self._misses(made) and may_add_influences and is_default and _needed(made) > settings.influences:
            with suppress(BakeError):  # the layout has no room for more
                more = replace(settings, influences=_needed(made))
                made = yield from self._in_full(more)
                self._settings = more
        if self._misses(made):
            raise self._refusal(made)
        return made

    def _misses(self, made: Attempt) -> bool:
        return made.comparison.result().max > self._limit(made)

    def _refusal(self, best: Attempt) -> BakeError:
        description = best.bake.description
        error = description.error = best.comparison.result()
        if not self._unit(best):
            return BakeError("The mesh has no size, so max_error cannot be a share of it. Give a length, such as 2mm.")
        reachable = self._tolerance.raised_to(error.max / self._unit(best))
        causes = explain_error(self._survey, self._settings, description, best.losses, best.comparison.by_object())
        causes.sort(key=lambda cause: cause.object != error.object)
        cure = f", or mend this: {causes[0].message}" if causes else "."
        return BakeError(
            f"No bake stays within {self._tolerance}: the best that the settings allow is off by {reachable}, on "
            f"'{error.object}' in '{error.clip}'. Raise max_error to that{cure}"
        )

    def _standard(self, best: Attempt) -> Steps[Attempt]:
        """What the core takes for Blender. Against a lossy bake, coming closer to Blender would count as an error."""
        if max(best.comparison.by_object()) <= EXACT:
            return best
        storage = {name: value for name, value in vars(Settings()).items() if name.startswith(_STORAGE)}
        try:
            exact = yield from self._in_full(replace(self._settings, **storage, influences=_needed(best)))
        except BakeError:  # it is too large
            return best
        return min(exact, best, key=lambda each: each.comparison.result().rms)

    def _cheapest(self, best: Attempt) -> Steps[Attempt]:
        standard = yield from self._standard(best)
        # What the standard is off by is spent already, vertex by vertex.
        spent = standard.comparison.by_vertex() * standard.comparison.result().diagonal
        slack = np.maximum(self._limit(best) * _HEADROOM - spent, 0)
        for share in _SHARES:
            proposal = yield from self._propose(best, standard, slack * share)
            if proposal is None:
                break
            if made := (yield from self._prove(proposal, best)):
                return made
        made = yield from self._measured(best, self._survey, _core.Economies())
        if self._misses(made):
            raise self._refusal(made)
        return made

    def _propose(self, best: Attempt, standard: Attempt, slack: np.ndarray) -> Steps[_core.Proposal | None]:
        settings = without_size_limits(self._settings)
        # The default takes in every control bone, and those should not cost samples.
        hold_sockets = settings.socket_bones.strip() != "*"
        arguments = (self._gathered.source, settings, best.bake, standard.bake, slack.astype(np.float32), hold_sockets)
        return in_background("Searching for savings", self._job, lambda: _core.propose(*arguments, self._job))

    def _prove(self, proposal: _core.Proposal, best: Attempt) -> Steps[Attempt | None]:
        """Gives clips that miss more samples, until none does. None where one misses with all its frames."""
        counts = proposal.intervals
        full = best.bake.description.clips
        limit = self._limit(best)
        while True:
            clips = _resampled(self._survey.clips, full, counts)
            made = yield from self._measured(best, replace(self._survey, clips=clips), proposal.economies)
            results = zip(made.comparison.by_clip(), made.bake.description.clips, full, strict=True)
            # An excerpt's samples are those of the whole range, which comes last.
            missed = {
                index if counts[index] else len(counts) - 1
                for index, (error, clip, whole) in enumerate(results)
                if error > limit * (_HEADROOM if len(counts[index]) > 1 else 1)
                or not math.isclose(clip.duration, whole.duration)
            }
            if not missed:
                return made
            if any(len(counts[index]) == 1 for index in missed):
                return None
            for index in missed:
                del counts[index][0]

    def _measured(self, best: Attempt, survey: Survey, economies: _core.Economies) -> Steps[Attempt]:
        gathered = yield from gather(self._witness, survey, self._settings, self._job, every_pose=False)
        gathered.source.materials = self._gathered.source.materials  # they have been told their pictures' files
        encoder = partial(_core.bake, gathered.source, self._settings, self._job, economies)
        made = yield from encode(self._witness, survey, self._settings, self._job, encoder)
        for clip, whole in zip(made.bake.description.clips, best.bake.description.clips, strict=True):
            clip.checked = _intervals(whole)
        yield from made.comparison.compare(every_pose=True)
        return made


def _needed(made: Attempt) -> int:
    return min(max(made.losses.influences_needed), _MOST_INFLUENCES)


def _intervals(clip: _core.Clip) -> int:
    return clip.samples if clip.loop else clip.samples - 1


def _resampled(clips: list[Clip], full: list[_core.Clip], counts: list[list[int]]) -> list[Clip]:
    """Cuts each clip into the first of its counts of intervals. It keeps its ends, and loops if it did in full."""
    result = []
    for index, clip in enumerate(clips):
        owner = index if clip.excerpt_from is None else -1
        kept, frames = (counts[owner][0], _intervals(full[owner])) if _intervals(full[owner]) else (1, 1)
        result.append(
            replace(
                clip,
                samples=(clip.samples - 1) * kept // frames + 1,
                step=clip.step * (frames / kept),
                rate=clip.rate * (kept / frames),
                looping="LOOP" if full[index].loop else "ONCE",
                excerpt_from=clip.excerpt_from and clip.excerpt_from * kept // frames,
            )
        )
    return result


def budget_info(description: _core.Description) -> BudgetInfo | None:
    budget, encoding = description.budget, description.encoding
    if budget is None:
        return None
    return BudgetInfo(
        asked=budget.asked,
        limit=budget.limit,
        precision=description.animation_grid.precision,
        encoding=_ROTATIONS.get(encoding.linear, encoding.linear.lower()) + _SCALES[encoding.scale],
        chosen=Cost(
            description.animation_grid.bones,
            description.samples,
            description.influences,
            description.animation_bytes,
            description.skinning_bytes,
        ),
        full=Cost(
            budget.full_bones,
            budget.full_samples,
            budget.full_influences,
            budget.full_animation_bytes,
            budget.full_skinning_bytes,
        ),
    )
