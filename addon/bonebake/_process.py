"""Ends a process that has loaded Blender."""

import os
import sys
from typing import NoReturn


def leave(status: int) -> NoReturn:
    sys.stdout.flush()
    sys.stderr.flush()
    # Blender as a module may print or crash while it shuts down, after our work is complete.
    os._exit(status)
