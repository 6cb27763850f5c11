"""The script that a worker starts with, in Python or in Blender. Its last argument is the package's name."""

import importlib
import importlib.util
import sys
from pathlib import Path


def _package(name: str) -> str:
    """Blender has loaded an enabled add-on already. Otherwise it is this copy, wherever Python would look."""
    folder = Path(__file__).resolve().parents[1]
    loaded = getattr(sys.modules.get(name), "__file__", None)
    if loaded and Path(loaded).resolve().parent == folder:
        return name
    spec = importlib.util.spec_from_file_location("bonebake", folder / "__init__.py")
    assert spec and spec.loader
    module = sys.modules[spec.name] = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    return spec.name


if __name__ == "__main__":
    importlib.import_module(f"{_package(sys.argv[-1])}._batch.worker").serve()
