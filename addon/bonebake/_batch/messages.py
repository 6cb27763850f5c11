"""A batch and its workers talk in lines of JSON, over each worker's standard input and output.

To a worker:   bake (options, source, folder), then answer (refusal) to its claim.
From a worker: progress (task), claim (outputs), then baked (inputs, report, lines) or failed (message).
Those last two also say whether the worker is_sound, and so fit for another source.
"""

from collections.abc import Iterator
from pathlib import Path
from typing import IO, Any

from .stamp import from_json, to_json

Message = dict[str, Any]

# Blender prints to the same pipe until the worker has taken it over.
_MARK = b"\x1ebonebake "
_ROOT = Path(Path(__file__).resolve().anchor)


def send(stream: IO[bytes], kind: str, **fields: object) -> None:
    stream.write(b"\n%s%s\n" % (_MARK, to_json({"kind": kind, **fields}, _ROOT)))
    stream.flush()


def receive(stream: IO[bytes]) -> Iterator[Message]:
    """Ends when the other process does, even in the middle of a line."""
    for line in stream:
        if line.startswith(_MARK) and line.endswith(b"\n"):
            yield from_json(line.removeprefix(_MARK), _ROOT)
