"""Inside a worker process: bakes one source after another, for as long as the batch keeps its pipe open."""

import contextlib
import os
import sys
import threading
import time
from collections.abc import Iterator, Sequence
from dataclasses import asdict, replace
from pathlib import Path
from queue import SimpleQueue
from typing import IO, NoReturn

from .._console import FAILURES, cause_of
from .._core import BakeError
from .._output.commit import OutputFile
from .._output.journal import digest_of
from .._pipeline.bake import bake_steps
from .._scene.imported.reading import open_source
from .._steps import Progress, finish
from .._summary import report_lines
from .fingerprints import Fingerprints, Input
from .inputs import inputs_of
from .messages import Message, receive, send
from .options import BatchOptions

_PROGRESS_EVERY = 0.2  # seconds


def serve() -> NoReturn:
    worker = _Worker(*_take_pipes())
    while True:
        worker.do_next()


def _take_pipes() -> tuple[IO[bytes], IO[bytes]]:
    """Leaves Blender and a source's scripts nothing to read, and the log to print to."""
    pipes = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    if sys.platform == "win32":
        import msvcrt

        for pipe in pipes:
            msvcrt.setmode(pipe.fileno(), os.O_BINARY)
    with Path(os.devnull).open("rb") as nothing:
        os.dup2(nothing.fileno(), 0)
    os.dup2(2, 1)
    return pipes


class _Worker:
    def __init__(self, incoming: IO[bytes], outgoing: IO[bytes]) -> None:
        self._outgoing = outgoing
        self._inbox: SimpleQueue[Message] = SimpleQueue()
        self._writing = threading.Lock()
        self._told = 0.0
        threading.Thread(target=self._listen, args=(incoming,), daemon=True).start()

    def _listen(self, incoming: IO[bytes]) -> None:
        try:
            for message in receive(incoming):
                self._inbox.put(message)
        finally:
            # The batch is over or was killed. Only files that are being written are worth finishing.
            with self._writing:
                os._exit(0)

    def _send(self, kind: str, **fields: object) -> None:
        with contextlib.suppress(OSError):  # the batch is gone, which `_listen` sees too
            send(self._outgoing, kind, **fields)

    def do_next(self) -> None:
        task = self._inbox.get()
        try:
            self._bake(BatchOptions.from_fields(task["options"]), task["source"], task["folder"])
        except FAILURES as error:
            self._send("failed", message=cause_of(error), is_sound=isinstance(error, BakeError))
        except Exception as error:
            message = f"The bake stopped on {error!r}. Bake this file by itself to see where."
            self._send("failed", message=message, is_sound=False)

    def _bake(self, options: BatchOptions, source: Path, folder: Path) -> None:
        self._send("progress", task="Opening")
        # Files count as they were before the bake, so that one saved meanwhile is baked next time. Folders count as
        # they are after it, since Blender fills its caches as it plays.
        prints, request = Fingerprints(), options.request(source)
        prints.of_file(source)
        request = replace(request, reading=open_source(source, options.settings.gltf_frame_rate, options.run_scripts))
        inputs = [Input(source.name), *inputs_of(request)]
        for each in inputs:
            prints.of_file(each.place(source))
        report = finish(bake_steps(request, folder, self._permission), self._tell).report
        self._send(
            "baked",
            inputs=[(each, prints.of_input(each, source)) for each in inputs],
            report=asdict(report),
            lines=list(report_lines(report)),
            is_sound=True,
        )

    def _tell(self, progress: Progress) -> None:
        if time.monotonic() - self._told > _PROGRESS_EVERY:
            self._told = time.monotonic()
            self._send("progress", task=f"{progress.task} {progress.fraction:.0%}")

    @contextlib.contextmanager
    def _permission(self, files: Sequence[OutputFile]) -> Iterator[None]:
        self._send("claim", outputs=[(file.path, digest_of(file.data)) for file in files])
        if refusal := self._inbox.get()["refusal"]:
            raise BakeError(refusal)
        with self._writing:
            yield
