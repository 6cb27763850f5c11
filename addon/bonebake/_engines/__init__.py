"""Writes what an engine needs to play a bake. Each module here fills the templates of one folder of shaders/."""

from collections.abc import Callable

from .._settings.choices import Engine
from . import godot, other, three, unity, unreal
from .exported import ExportedBake

HAVE_POSE_PASS = {Engine.THREE}
# Each gives text by path, relative to the mesh's folder.
ENGINES: dict[Engine, Callable[[ExportedBake], dict[str, str]]] = {
    Engine.UNREAL: unreal.files,
    Engine.UNITY: unity.files,
    Engine.OTHER: other.files,
    Engine.GODOT: godot.files,
    Engine.THREE: three.files,
}
