"""The `bonebake` command. Exits with 0 on success, 1 where a bake is refused or fails, and 2 for wrong usage."""

import argparse
import dataclasses
import json
import sys
from collections.abc import Callable, Sequence
from typing import Any

from .._api import bake, choose_settings, open_request
from .._batch.command import bake_batch
from .._batch.options import BatchOptions
from .._batch.sources import is_folder
from .._console import FAILURES, cause_of, say, say_json
from .._pipeline.inspect import inspect, inspection_lines
from .._pipeline.verify import verify
from .._resources import VERSION
from .._scene.blender.files import existing_file
from .._settings import presets
from .._settings.declare import specs
from .._settings.schema import Settings
from .._summary import error_lines, lod_line, report_lines
from .._text import listed, permille


def main(argv: Sequence[str]) -> int:
    try:
        arguments = _parser().parse_args(argv)
    except SystemExit as stop:
        return int(stop.code or 0)
    try:
        return int(arguments.run(arguments))
    except KeyboardInterrupt:
        say(["error: The bake was cancelled."], sys.stderr)
    except BrokenPipeError:
        pass  # whoever read the output has stopped
    except FAILURES as error:
        say([f"error: {cause_of(error)}"], sys.stderr)
        if getattr(arguments, "json", False):
            say_json({"ok": False, "message": cause_of(error)})
    return 1


def _as_json(result: Any, ok: bool = True) -> list[str]:
    return [json.dumps({"ok": ok, **dataclasses.asdict(result)}, default=str)]


def _bake(arguments: argparse.Namespace) -> int:
    if len(arguments.sources) > 1 or is_folder(arguments.sources[0]):
        return _bake_many(arguments)
    report = bake(arguments.sources[0], arguments.output, **_choices(arguments))
    say(_as_json(report) if arguments.json else report_lines(report))
    say((f"warning: {warning.message}" for warning in report.warnings), sys.stderr)
    return 0


def _bake_many(arguments: argparse.Namespace) -> int:
    def take_order() -> BatchOptions:
        choices = _choices(arguments)
        objects, clips, run_scripts = (choices.pop(name) for name in ("objects", "clips", "run_scripts"))
        settings, given = choose_settings(**choices)
        return BatchOptions(settings, objects, clips, "influences" in given, run_scripts)

    options = {"jobs": arguments.jobs, "force": arguments.force, "as_json": arguments.json}
    share_cores = "threads" not in dict(arguments.set)
    return 0 if bake_batch(arguments.sources, arguments.output, take_order, share_cores=share_cores, **options) else 1


def _inspect(arguments: argparse.Namespace) -> int:
    found = inspect(open_request(arguments.source, **_choices(arguments)))
    say(_as_json(found) if arguments.json else inspection_lines(found))
    return 0


def _verify(arguments: argparse.Namespace) -> int:
    verdict = verify(existing_file(arguments.report), existing_file(arguments.source), arguments.run_scripts)
    lines = [*error_lines(verdict.error), *(lod_line(lod.found) for lod in verdict.lods)]
    say(_as_json(verdict, verdict.holds) if arguments.json else lines)
    changed = f"{listed(verdict.changed_files)} changed after the bake" if verdict.changed_files else ""
    if verdict.reported and not verdict.holds:
        cause = changed or "the source changed after the bake, or an older Bonebake misread it"
        promise = permille(verdict.reported.max_relative)
        if missed := next((lod.reported for lod in verdict.lods if not lod.holds), None):
            promise = (
                f"{permille(missed.error.max_relative)} for '{missed.name}', and "
                f"{permille(missed.surface_max_relative)} off the surface"
            )
        say([f"error: The bake reported {promise}, so {cause}. Bake again."], sys.stderr)
    elif changed:
        say([f"warning: {changed}."], sys.stderr)
    return 0 if verdict.holds else 1


def _presets(_: argparse.Namespace) -> int:
    known = presets.known()
    width = max(map(len, known))
    say(f"{name:{width}}  {presets.summary(path)}".rstrip() for name, path in known.items())
    return 0


def _choices(arguments: argparse.Namespace) -> dict[str, Any]:
    names = ("preset", "objects", "clips", "influences", "mode", "bones", "refit", "max_error", "run_scripts")
    return {"settings": dict(arguments.set), **{name: getattr(arguments, name) for name in names}}


def _assignment(text: str) -> tuple[str, str]:
    key, equals, value = text.partition("=")
    if not equals:
        raise argparse.ArgumentTypeError(f"'{text}' is not KEY=VALUE")
    return key.strip(), value


def _count(text: str) -> int:
    if not text.strip().isdecimal() or int(text) < 1:
        raise argparse.ArgumentTypeError(f"'{text}' is not a whole number from 1 up")
    return int(text)


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="bonebake",
        description="Bakes an animated character into a static mesh and bone animation textures.",
        allow_abbrev=False,
    )
    parser.add_argument("--version", action="version", version=f"Bonebake {VERSION}")
    commands = parser.add_subparsers(required=True, metavar="COMMAND")

    def command(name: str, run: Callable[[argparse.Namespace], int], help: str) -> argparse.ArgumentParser:
        sub = commands.add_parser(name, help=help, description=help, allow_abbrev=False)
        sub.set_defaults(run=run)
        return sub

    baking = command("bake", _bake, "bake .blend, .glb, .gltf or .fbx files")
    baking.add_argument(
        "sources",
        nargs="+",
        metavar="SOURCE",
        help="a file or a folder; several files or any folder are a batch, where each file gets its own folder in DIR",
    )
    baking.add_argument("-o", "--output", required=True, metavar="DIR", help="the folder for the files")
    baking.add_argument(
        "-j",
        "--jobs",
        type=_count,
        default=1,
        metavar="N",
        help="how many files of a batch to bake at once (default: 1)",
    )
    baking.add_argument("--force", action="store_true", help="also bake the files of a batch that have not changed")
    inspecting = command("inspect", _inspect, "list what would be baked and what would be lost")
    inspecting.add_argument("source", metavar="SOURCE")
    verifying = command("verify", _verify, "measure a bake's files against their source, on every frame")
    verifying.add_argument("report", metavar="REPORT.xml")
    verifying.add_argument("source", metavar="SOURCE")
    command("presets", _presets, "list the presets")

    for sub in (baking, inspecting):
        several: dict[str, Any] = {"nargs": "+", "action": "extend", "default": []}
        sub.add_argument("--preset", default=presets.DEFAULT, metavar="NAME|FILE", help="default: %(default)s")
        sub.add_argument("--objects", metavar="NAME", help="the armature, or some of its meshes", **several)
        sub.add_argument("--clips", metavar="PATTERN", help="clip names, with * and ? as wildcards", **several)
        sub.add_argument(
            "--influences",
            type=int,
            choices=range(1, 13),
            metavar="N",
            help="bones for each vertex, 1 to 12 (default: 4)",
        )
        modes = [mode.lower() for mode in specs(Settings)["mode"].choices or ()]
        sub.add_argument("--mode", type=str.lower, choices=modes, help="what is stored for each frame (default: bone)")
        sub.add_argument("--bones", type=int, metavar="N", help="how many bones --mode fit solves (default: 32)")
        sub.add_argument(
            "--no-refit",
            dest="refit",
            action="store_false",
            default=None,
            help="keep each vertex's strongest weights, and do not fit them to the animation",
        )
        sub.add_argument(
            "--max-error",
            metavar="2mm|0.1%",
            help="make the cheapest bake within this length, or this share of the mesh's diagonal",
        )
        sub.add_argument(
            "--set",
            type=_assignment,
            action="append",
            default=[],
            metavar="KEY=VALUE",
            help="change a setting of the preset",
        )
    for sub in (baking, inspecting, verifying):
        sub.add_argument("--run-scripts", action="store_true", help="let a .blend run its Python drivers and scripts")
        sub.add_argument("--json", action="store_true", help="print one line of JSON for each source")
    return parser
