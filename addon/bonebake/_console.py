"""How the command line prints, and how it words a failure."""

import json
import sys
from collections.abc import Iterable
from typing import Any

from ._core import BakeError

FAILURES = (BakeError, MemoryError, OSError)


class OutputError(Exception):
    """Standard output takes no more."""

    def __init__(self, cause: OSError) -> None:
        message = f"error: Cannot print the result: {cause.strerror}. Send standard output elsewhere."
        # Whoever closes a pipe has read enough.
        self.lines = [] if isinstance(cause, BrokenPipeError) else [message]


def cause_of(error: BaseException) -> str:
    if isinstance(error, MemoryError):
        return "There is not enough memory. Raise frame_range_custom_step, or bake fewer clips or objects."
    if isinstance(error, OSError):
        return f"Cannot read '{error.filename}': {error.strerror}. Check the path and its permissions."
    return str(error)


def printable(line: str, stream: Any) -> str:
    """A name may hold line breaks, terminal codes, or letters that the console cannot show."""
    shown = "".join(letter if letter.isprintable() else repr(letter)[1:-1] for letter in line)
    encoding = stream.encoding or "utf-8"
    return shown.encode(encoding, "backslashreplace").decode(encoding)


def say(lines: Iterable[str], stream: Any = None) -> None:
    stream = stream or sys.stdout
    for line in lines:
        try:
            print(printable(line, stream), file=stream, flush=True)
        except OSError as error:
            if stream is not sys.stderr:  # where nobody is left to tell
                raise OutputError(error) from None


def say_json(fields: dict[str, Any]) -> None:
    say([json.dumps(fields, default=str)])
