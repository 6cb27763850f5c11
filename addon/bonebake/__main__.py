import os
import sys
from typing import NoReturn

from . import _problem


def leave(status: int) -> NoReturn:
    sys.stdout.flush()
    sys.stderr.flush()
    # Blender as a module may print or crash while it shuts down, after our work is complete.
    os._exit(status)


def run() -> NoReturn:
    if _problem:
        print(f"error: {_problem}", file=sys.stderr)
        leave(1)
    from ._cli.main import main  # which needs bpy

    leave(main(sys.argv[1:]))


if __name__ == "__main__":
    run()
