"""The bake itself. The panel, the operator, the command line and scripts all run these steps."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from .. import _core
from .._core import BakeError
from .._modes.run import bake_recorded, refuse_unusable
from .._output.commit import OutputFile, commit
from .._output.files import FromBlender, Rendered, render
from .._output.gltf import glb
from .._output.packing import Packer
from .._report import BakeWarning, ClipInfo, Report
from .._scene.focus import hide_bystanders
from .._scene.gather import Gathered, gather, is_still
from .._scene.stage import Stage
from .._scene.survey import Request, take_survey
from .._scene.witness import Witness
from .._settings.schema import Settings
from .._settings.tolerance import read_tolerance
from .._steps import Background, Progress, Steps, in_background, without_garbage_collection
from .attempt import encode_as_set, measure
from .budget import BudgetSearch, budget_info, without_size_limits
from .diagnose import engine_warnings, explain_error, settings_may_lose
from .lods import further_levels, lod_info, measure_levels
from .made import Made, Site
from .measure import public_error
from .sharing import find_lender, sharing_warnings, without_lent


@dataclass
class Outcome:
    """The report, and what it takes to show the result in Blender."""

    report: Report
    bake: _core.Bake
    rendered: Rendered
    report_folder: Path  # where the XML's paths start from, whether or not it was written
    materials: list[Any]
    error_by_vertex: Any  # relative to the diagonal


def check_settings(settings: Settings) -> None:
    """Refuses what cannot work for any scene, such as an impossible layout."""
    _core.plan(settings, 1, 1, 2)
    if settings.mode != "BONE":
        refuse_unusable(settings)
    elif read_tolerance(settings.max_error) and settings.share_animation.strip():
        raise BakeError("Shared textures leave a budget nothing to choose. Empty max_error, or share_animation.")


def bake_steps(request: Request, folder: Path, write: Callable[[list[OutputFile]], None] = commit) -> Steps[Outcome]:
    check_settings(request.settings)
    with Background(_core.Job(request.settings.threads)) as background:
        site = Site(folder, request.settings, Packer(background, request.settings))
        return (yield from _bake_at(site, request, background.job, write))


def _bake_at(site: Site, request: Request, job: _core.Job, write: Callable[[list[OutputFile]], None]) -> Steps[Outcome]:
    settings = request.settings
    with Stage() as stage:
        with without_garbage_collection():
            stage.leave_edit_modes()
        result = yield from (_bake_bones if settings.mode == "BONE" else bake_recorded)(stage, request, site, job)
        bake, gathered, lender, destinations = result.bake, result.gathered, result.lender, site.destinations
        made = FromBlender(site.pictures, gathered.source.materials, None, lent=lender.lent() if lender else {})
        if settings.export_mesh_format == "GLB":
            made.glb = glb(bake, gathered, destinations.mesh(".glb").stem)
            for level, alone in enumerate(further_levels(bake), 1):
                made.lod_glbs.append(glb(alone, gathered, destinations.mesh(".glb", level).stem))

    description = bake.description
    for_engine = engine_warnings(settings, description, _place_uv_maps(bake, gathered))
    warnings = [*result.warnings, *gathered.warnings, *for_engine]
    description.warnings = [_core.Warning(each.code, each.object, each.message) for each in warnings]
    packed = yield from site.packer.finish(bake)
    rendered = yield from in_background(
        "Writing files", job, lambda: render(bake, packed, settings, destinations, made)
    )
    yield Progress("Writing files", 1)
    if any(file.path == request.source for file in rendered.files):
        raise BakeError(f"The bake would overwrite its own source, '{request.source}'. Choose another name or folder.")
    if lender:
        rendered.files = without_lent(rendered.files, lender, description.name)
    write(rendered.files)
    report = _report(description, rendered, destinations.xml if settings.export_xml else None, warnings)
    return Outcome(report, bake, rendered, destinations.xml.parent, gathered.materials, result.error_by_vertex)


def _bake_bones(stage: Stage, request: Request, site: Site, job: _core.Job) -> Steps[Made]:
    settings = request.settings
    tolerance = read_tolerance(settings.max_error)
    lender = find_lender(request)
    with without_garbage_collection():
        survey = take_survey(request)
        site.open(survey.name)
        objects = [obj for member in survey.all_members for obj in (member.object, member.target) if obj]
        stage.cast(survey.repertoire, objects, [clip.performance for clip in survey.clips if clip.performance])
    hide_bystanders(stage, [survey.character.armature, *objects])
    witness = Witness(stage, keeps_all=bool(tolerance or survey.levels))
    every_pose = bool(tolerance or lender or survey.levels) or settings_may_lose(settings)
    roomy = without_size_limits(settings) if tolerance else settings
    gathered = yield from gather(witness, survey, roomy, job, every_pose)
    site.add_pictures(gathered)
    moves = not (lender and is_still(gathered.source))
    if tolerance:
        search = BudgetSearch(tolerance, witness, survey, gathered, settings, job)
        result = yield from search.run(may_add_influences=not request.influences_given)
    else:
        result = yield from encode_as_set(witness, survey, gathered, settings, job, lender, moves)
    gathered.source.poses = gathered.source.poses[:0].copy()  # makes room for a long take's files
    site.packer.start(result.bake)
    if moves and not tolerance:
        yield from measure(result, survey, settings, bool(lender))
    comparison, description = result.comparison, result.bake.description
    yield from measure_levels(result.bake, witness, survey, job, moves)
    description.error = comparison.result()
    # A loss within the budget is what the user asked for.
    causes = [] if tolerance else explain_error(survey, settings, description, result.losses, comparison.by_object())
    if lender:
        causes = sharing_warnings(description, result.losses.skeleton_gap, causes)
    return Made(result.bake, gathered, [*causes, *survey.warnings], comparison.by_vertex(), lender)


def _place_uv_maps(bake: _core.Bake, gathered: Gathered) -> list[tuple[str, str]]:
    """Notes the set that each source map went to, and returns the maps that found none."""
    description = bake.description
    sets = {name: index for index, name in enumerate(bake.uv_names())}
    sets = {name: index for name, index in sets.items() if index not in description.data_uv_sets}
    description.uv_maps = [
        _core.UvPlacement(owner, name, sets.get(joined, -1)) for owner, name, joined in gathered.uv_names
    ]
    return [(owner, name) for owner, name, joined in gathered.uv_names if joined not in sets]


def _report(
    description: _core.Description, rendered: Rendered, xml: Path | None, warnings: list[BakeWarning]
) -> Report:
    assert description.error is not None
    return Report(
        name=description.name,
        mode=description.mode,
        xml=xml,
        mesh=rendered.mesh,
        files=tuple(file.path for file in rendered.files),
        armature=description.armature,
        objects=tuple(each.name for each in description.objects),
        vertices=sum(each.vertices for each in description.objects),
        bones=description.animation_grid.bones,
        influences=description.influences,
        clips=tuple(ClipInfo(c.name, c.first_slot, c.samples, c.rate, c.duration, c.loop) for c in description.clips),
        textures=tuple(rendered.textures),
        error=public_error(description.error),
        warnings=tuple(warnings),
        lods=tuple(map(lod_info, description.lods, rendered.lod_meshes)),
        shared_from=description.shared_from,
        budget=budget_info(description),
    )
