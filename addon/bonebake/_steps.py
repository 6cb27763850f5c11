"""Long work is a generator of progress, so that a window can run it a little at a time and stop it by closing it."""

import contextlib
import gc
from collections.abc import Callable, Generator, Iterator
from concurrent.futures import Future, ThreadPoolExecutor, wait
from typing import Any, NamedTuple, TypeVar

from . import _core

T = TypeVar("T")


class Progress(NamedTuple):
    task: str
    fraction: float


Steps = Generator[Progress, None, T]


def finish(steps: Steps[T], watch: Callable[[Progress], None] = lambda _: None) -> T:
    try:
        while True:
            watch(next(steps))
    except StopIteration as done:
        result: T = done.value
        return result
    finally:
        steps.close()


class Background:
    """Runs work that does not touch Blender on another thread. Leaving before the work is done cancels the job."""

    def __init__(self, job: _core.Job) -> None:
        self.job = job
        self._thread = ThreadPoolExecutor(1)
        self._started: list[Future[Any]] = []

    def __enter__(self) -> "Background":
        return self

    def __exit__(self, *_: object) -> None:
        if not all(future.done() for future in self._started):
            self.job.cancel()
        self._thread.shutdown()

    def start(self, work: Callable[[], T]) -> Future[T]:
        self._started.append(self._thread.submit(work))
        return self._started[-1]

    def wait_for(self, task: str, future: Future[T]) -> Steps[T]:
        while wait([future], timeout=0.02).not_done:
            yield Progress(task, self.job.progress)
        return future.result()


def in_background(task: str, job: _core.Job, work: Callable[[], T]) -> Steps[T]:
    with Background(job) as background:
        return (yield from background.wait_for(task, background.start(work)))


@contextlib.contextmanager
def without_garbage_collection() -> Iterator[None]:
    """Listing many thousands of curves would set off collections that take longer than the listing."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()
