"""What a batch prints: results in the order of the sources, progress, and a summary."""

import os
import sys
import time
import unicodedata
from collections import Counter
from collections.abc import Iterator, Sequence
from typing import Any

from .._console import printable, say, say_json
from .._text import counted
from .task import Task

_REDRAW_EVERY = 0.1  # seconds


class Display:
    def __init__(self, tasks: Sequence[Task], as_json: bool) -> None:
        self._tasks, self._as_json = tasks, as_json
        self._printed = 0
        self._drawn_at = 0.0
        self._status_width = 0

    def update(self) -> None:
        while self._printed < len(self._tasks) and self._tasks[self._printed].is_over:
            self.clear()
            self._printed += 1
            self._print(self._tasks[self._printed - 1])
        if sys.stderr.isatty() and time.monotonic() - self._drawn_at > _REDRAW_EVERY:
            self._drawn_at = time.monotonic()
            self._draw_status()

    def _print(self, task: Task) -> None:
        outcome = {"baked": f"baked in {task.seconds:.1f} s", "skipped": "unchanged"}.get(task.status, task.status)
        say([f"[{self._printed}/{len(self._tasks)}] {task.source.name}: {outcome}"], sys.stderr)
        if task.status == "failed":
            say([f"error: {task.source.name}: {task.message}"], sys.stderr)
        if self._as_json:
            say_json({"ok": task.status != "failed", **task.report, **task.brief()})
        elif task.status == "skipped":
            say([f"Kept '{task.report['name']}' in {task.folder}"])
        else:
            say(task.lines)
        say((f"warning: {warning}" for warning in task.warnings), sys.stderr)

    def _draw_status(self) -> None:
        """One line that is written over with a carriage return, which every console understands."""
        active = [f"{task.source.path.name}: {task.doing}" for task in self._tasks if task.doing and not task.is_over]
        done = f"{sum(task.is_over for task in self._tasks)} of {len(self._tasks)} done"
        line = printable(" | ".join([done, *active]), sys.stderr)
        room = (os.get_terminal_size(sys.stderr.fileno()).columns or 80) - 1
        while _width(line) > room:
            line = line[: min(room, len(line) - 1)]
        self.clear()
        self._status_width = _width(line)
        print(line, end="", file=sys.stderr, flush=True)

    def clear(self) -> None:
        if self._status_width:
            print(f"\r{' ' * self._status_width}\r", end="", file=sys.stderr, flush=True)
            self._status_width = 0


def _width(text: str) -> int:
    return sum(2 if unicodedata.east_asian_width(letter) in "WF" else 1 for letter in text)


def summary_of(tasks: Sequence[Task], seconds: float) -> dict[str, Any]:
    count = Counter(task.status for task in tasks)
    return {
        "ok": count["baked"] + count["skipped"] == len(tasks),
        "sources": len(tasks),
        "baked": count["baked"],
        "skipped": count["skipped"],
        "failed": count["failed"],
        "cancelled": count["waiting"] + count["running"],
        "warnings": sum(len(task.warnings) for task in tasks),
        "seconds": round(seconds, 2),
        "failures": [{"source": t.source.name, "message": t.message} for t in tasks if t.status == "failed"],
    }


def summary_lines(summary: dict[str, Any]) -> Iterator[str]:
    totals = [f"{summary['baked']:,} baked", f"{summary['skipped']:,} unchanged", f"{summary['failed']:,} failed"]
    totals += [f"{summary['cancelled']:,} cancelled"] if summary["cancelled"] else []
    totals += [counted(summary["warnings"], "warning")]
    yield ""
    yield f"{counted(summary['sources'], 'source')} in {summary['seconds']:.1f} s: {', '.join(totals)}"
    yield from (f"  {failure['source']}: {failure['message']}" for failure in summary["failures"])
