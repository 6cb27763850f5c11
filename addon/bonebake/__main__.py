import sys
from typing import NoReturn

from . import _problem
from ._process import leave


def run() -> NoReturn:
    if _problem:
        print(f"error: {_problem}", file=sys.stderr)
        leave(1)
    from ._cli.main import main  # which needs bpy

    leave(main(sys.argv[1:]))


if __name__ == "__main__":
    run()
