"""Long work is a generator of progress, so that a window can run it a little at a time and stop it by closing it."""

import contextlib
import gc
from collections.abc import Callable, Generator, Iterator
from concurrent.futures import ThreadPoolExecutor, wait
from typing import NamedTuple, TypeVar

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


def in_background(task: str, job: _core.Job, work: Callable[[], T]) -> Steps[T]:
    """Runs work that does not touch Blender on another thread."""
    with ThreadPoolExecutor(1) as pool:
        future = pool.submit(work)
        try:
            while wait([future], timeout=0.02).not_done:
                yield Progress(task, job.progress)
        except BaseException:
            job.cancel()
            raise
        return future.result()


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
