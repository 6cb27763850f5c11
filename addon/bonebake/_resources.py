"""Finds the data folders, which lie inside an installed package and at the top of a checkout."""

import tomllib
from pathlib import Path

_PACKAGE = Path(__file__).resolve().parent

MANIFEST = tomllib.loads((_PACKAGE / "blender_manifest.toml").read_text(encoding="utf-8"))
VERSION: str = MANIFEST["version"]
GENERATOR = f"Bonebake {VERSION}"


def data_folder(name: str) -> Path:
    return _PACKAGE / name if (_PACKAGE / name).is_dir() else _PACKAGE.parents[1] / name
