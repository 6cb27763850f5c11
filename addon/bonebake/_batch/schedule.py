"""Decides which sources need baking, and hands those to workers."""

import contextlib
import os
import time
from collections import deque
from collections.abc import Callable, Sequence
from dataclasses import asdict
from pathlib import Path
from queue import Empty, SimpleQueue

from .._console import FAILURES, cause_of
from .._core import BakeError
from .._scene.blender.files import existing_file
from .fingerprints import Fingerprints
from .messages import Message
from .options import BatchOptions
from .process import WorkerProcess
from .stamp import Stamp, read_stamp, write_stamp
from .task import Task

_TICK = 0.2  # seconds. On Windows, Ctrl+C does not end a wait


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


class Schedule:
    """`on_change` is called often. It may raise to stop the batch, which leaves no worker and no part of a bake."""

    def __init__(self, tasks: Sequence[Task], options: BatchOptions, on_change: Callable[[], None]) -> None:
        self._tasks, self._options, self._on_change = tasks, options, on_change
        self._events: SimpleQueue[tuple[WorkerProcess, Message]] = SimpleQueue()
        self._workers: dict[WorkerProcess, Task | None] = {}
        self._owners: dict[str, tuple[Task, str | None]] = {}  # by path: who wrote what there; None for a source

    def skip_unchanged(self, force: bool) -> None:
        """Before any bake, so that no new source can overwrite the files of one that is skipped."""
        prints = Fingerprints()
        for task in self._tasks:
            task.started, task.doing = time.monotonic(), "Checking"
            self._on_change()
            try:
                self._check(task, force, prints)
            except FAILURES as error:
                self._fail(task, cause_of(error))
            task.doing = ""

    def _check(self, task: Task, force: bool, prints: Fingerprints) -> None:
        if task.source.refusal:
            raise BakeError(task.source.refusal)
        task.file = existing_file(task.source.name)
        task.recipe = self._options.recipe(task.file, task.folder)
        self._owners[_key(task.file)] = task, None
        stamp = None if force else read_stamp(task.folder)
        if stamp and stamp.holds(task.recipe, task.file, prints):
            self._owners |= {_key(path): (task, digest) for path, digest in stamp.outputs}
            task.status, task.report, task.seconds = "skipped", stamp.report, time.monotonic() - task.started

    def bake_the_rest(self, jobs: int, share_cores: bool) -> None:
        waiting = deque(task for task in self._tasks if not task.is_over)
        options = asdict(self._options)
        if share_cores and min(jobs, len(waiting)) > 1:
            options["settings"]["threads"] = max(1, cores() // min(jobs, len(waiting)))
        try:
            while waiting or self._busy():
                while waiting and len(self._busy()) < jobs:
                    self._start(waiting.popleft(), options)
                if not waiting:
                    for worker in self._idle():
                        self._retire(worker)
                self._on_change()
                self._take_event()
                self._answer_claims()
        finally:
            self._wind_down()
        self._on_change()

    def _busy(self) -> dict[WorkerProcess, Task]:
        return {worker: task for worker, task in self._workers.items() if task}

    def _idle(self) -> list[WorkerProcess]:
        return [worker for worker, task in self._workers.items() if not task]

    def _start(self, task: Task, options: Message) -> None:
        task.status, task.doing, task.started = "running", "Starting", time.monotonic()
        try:
            worker = next(iter(self._idle()), None) or WorkerProcess(self._events)
        except FAILURES as error:
            self._fail(task, cause_of(error))
            return
        self._workers[worker] = task
        worker.send("bake", options=options, source=task.file, folder=task.folder)

    def _retire(self, worker: WorkerProcess) -> None:
        del self._workers[worker]
        worker.stop()

    def _take_event(self) -> None:
        try:
            worker, message = self._events.get(timeout=_TICK)
        except Empty:
            return
        task = self._workers.get(worker)
        if task is None:  # the end of one that was retired
            return
        match message["kind"]:
            case "progress":
                task.doing = message["task"]
                return
            case "claim":
                task.outputs, task.doing = message["outputs"], "Writing files"
                return
            case "baked":
                self._succeed(task, message)
            case "failed":
                self._fail(task, message["message"])
            case "ended":
                self._fail(task, worker.cause_of_end())
        self._workers[worker] = None
        # What a file's scripts have done to Python outlasts the file.
        ran_scripts = self._options.run_scripts and task.file.suffix.lower() == ".blend"
        if ran_scripts or not message.get("is_sound"):
            self._retire(worker)

    def _answer_claims(self) -> None:
        for worker, task in self._busy().items():
            if task.outputs is None or task.may_write:
                continue
            # Outside its folder a source may meet others. There the earlier one wins, whichever is quicker.
            is_outside = not all(path.is_relative_to(task.folder) for path, _ in task.outputs)
            if is_outside and not all(earlier.is_over for earlier in self._tasks[: self._tasks.index(task)]):
                continue
            refusal = next(filter(None, (self._clash(path, digest) for path, digest in task.outputs)), "")
            if refusal:
                task.outputs = None
            else:
                self._owners |= {_key(path): (task, digest) for path, digest in task.outputs}
                task.may_write = True
            worker.send("answer", refusal=refusal)

    def _clash(self, path: Path, digest: str) -> str:
        owner, theirs = self._owners.get(_key(path), (None, digest))
        if owner is None or theirs == digest:
            return ""
        if theirs is None:
            return f"The bake would overwrite the source '{owner.source.name}'. Choose another name or folder."
        if owner.status == "failed":
            return ""
        return (
            f"'{path}' is also written by '{owner.source.name}'. Rename one of the sources and keep <BakeName> in the "
            "file names, or keep the export_*_file_path settings inside each source's folder."
        )

    def _succeed(self, task: Task, message: Message) -> None:
        stamp = Stamp(task.source.path, task.recipe, message["inputs"], task.outputs or [], message["report"])
        try:
            write_stamp(task.folder, stamp)
        except FAILURES as error:
            self._fail(task, cause_of(error))
            return
        task.status, task.seconds = "baked", time.monotonic() - task.started
        task.report, task.lines = message["report"], message["lines"]

    def _fail(self, task: Task, cause: str) -> None:
        task.status, task.message, task.seconds = "failed", cause, time.monotonic() - task.started
        if not task.source.refusal and (stamp := read_stamp(task.folder)):
            with contextlib.suppress(*FAILURES):  # the cause above is the one to tell
                write_stamp(task.folder, Stamp(stamp.source))

    def _wind_down(self) -> None:
        """Kills the workers, but first hears out those that are writing, so that their bakes are whole and stamped."""
        try:
            for worker, task in list(self._workers.items()):
                if not (task and task.may_write):
                    self._retire(worker)
            while self._busy():
                self._take_event()
        finally:
            for worker, task in self._workers.items():
                worker.stop(let_finish_writing=task is not None)


def _key(path: Path) -> str:
    # The files may go on to a system that ignores letter case.
    return str(path).casefold()
