"""Opens a source file in this Blender."""

import codecs
import contextlib
import io
import os
from collections.abc import Iterator
from pathlib import Path

import addon_utils
import bpy

from ..._core import BakeError
from ..._process import silenced
from . import compat
from .cache_timing import take_alembic_timing, take_usd_timing, usd_library

GLTF_SUFFIXES = (".glb", ".gltf", ".vrm")
USD_SUFFIXES = (".usd", ".usda", ".usdc", ".usdz")
SUFFIXES = (".blend", *GLTF_SUFFIXES, ".fbx", *USD_SUFFIXES, ".abc")


def only_a_clip(name: str) -> str:
    return f"It holds only a clip, so give it with its character: bonebake bake CHARACTER --animations {name}"


def require_importer(path: Path) -> None:
    """Builds of Blender may leave these out."""
    suffix, options = path.suffix.lower(), bpy.app.build_options
    if suffix == ".bvh":
        enable("io_anim_bvh")
    lacks = {
        "USD": suffix in USD_SUFFIXES and not (options.usd and usd_library()),
        "Alembic": suffix == ".abc" and not options.alembic,
        "BVH": suffix == ".bvh" and not addon_utils.check("io_anim_bvh")[1],
    }
    if name := next((name for name, is_missing in lacks.items() if is_missing), None):
        raise BakeError(
            f"This build of Blender has no {name} importer. Use the one from blender.org, or export FBX or glTF."
        )


@contextlib.contextmanager
def quiet() -> Iterator[None]:
    """Keeps Blender's own log, written from C and from Python, out of our output."""
    with silenced(1, 2), contextlib.redirect_stdout(io.StringIO()), contextlib.redirect_stderr(io.StringIO()):
        yield


def as_typed(name: str | os.PathLike[str]) -> Path:
    """Backslashes separate folders, unless a file has them in its name."""
    return Path(name) if os.path.lexists(name) else Path(os.fspath(name).replace("\\", "/"))


def existing_file(name: str | os.PathLike[str]) -> Path:
    path = as_typed(name)
    if path.is_dir():
        raise BakeError(f"'{name}' is a folder. Name a file in it.")
    if not path.is_file():
        raise BakeError(f"There is no file '{name}'. Check the path.")
    return path.resolve()


def is_lfs_pointer(path: Path) -> bool:
    with contextlib.suppress(OSError), path.open("rb") as stream:
        return stream.read(64).removeprefix(codecs.BOM_UTF8).startswith(b"version https://git-lfs.")
    return False


def require_contents(path: Path) -> None:
    if is_lfs_pointer(path):
        raise BakeError(f"'{path.name}' is only a Git LFS pointer to the real file. Run `git lfs pull` to fetch that.")


def open_in_blender(path: Path, gltf_frame_rate: int, run_scripts: bool = False) -> None:
    """Replaces the open scene with the file's."""
    suffix = path.suffix.lower()
    if suffix == ".bvh":
        raise BakeError(f"'{path.name}' has no mesh. {only_a_clip(path.name)}")
    if suffix not in SUFFIXES:
        raise BakeError(f"'{path.name}' is not a file that Bonebake reads. Use one of: {', '.join(SUFFIXES)}.")
    if not bpy.app.background and bpy.data.is_dirty:
        raise BakeError(f"Opening '{path.name}' would discard the open scene's unsaved changes. Save them first.")
    require_importer(path)
    try:
        with quiet():
            if suffix == ".blend":
                bpy.ops.wm.open_mainfile(filepath=str(path), load_ui=False, use_scripts=run_scripts)
            elif suffix == ".fbx":
                _import_fbx(path)
            elif suffix not in GLTF_SUFFIXES:
                _import_cache(path)
            else:
                start_empty("io_scene_gltf2")
                bpy.context.scene.render.fps = gltf_frame_rate
                bpy.ops.import_scene.gltf(filepath=str(path))
    except RuntimeError as error:
        cause = operator_failure(error)
        raise BakeError(f"Blender cannot read '{path.name}' ({cause}). Export or save it again.") from None


def operator_failure(error: Exception) -> str:
    """The line that says why, out of what may be a whole traceback."""
    lines = [line for line in str(error).splitlines() if line.strip() and not line.startswith("Location:")]
    return lines[-1].removeprefix("Error: ").strip().rstrip(".") if lines else "no reason given"


def start_empty(importer: str = "") -> None:
    # Unlike factory settings, this keeps the preferences, and with them this add-on.
    bpy.ops.wm.read_homefile(use_empty=True, use_factory_startup=True)
    if importer:
        enable(importer)


def enable(addon: str) -> None:
    if not addon_utils.check(addon)[1]:
        addon_utils.enable(addon, default_set=True)


def _import_cache(path: Path) -> None:
    start_empty()
    is_alembic = path.suffix.lower() == ".abc"
    if is_alembic:
        take_alembic_timing(path)
    importer = bpy.ops.wm.alembic_import if is_alembic else bpy.ops.wm.usd_import
    if "FINISHED" not in importer(filepath=str(path)):
        raise RuntimeError("the importer gave up")
    if not is_alembic:
        take_usd_timing(path)


def _import_fbx(path: Path) -> None:
    importers = compat.fbx_importers()
    for importer in importers:
        start_empty("io_scene_fbx")
        try:
            importer(filepath=str(path))
        except RuntimeError:
            if importer is importers[-1]:
                raise
        else:
            _mend_alphas()
            _mend_visibility()
            return


def _mend_alphas() -> None:
    """Exporters disagree on what FBX's transparency means. No artist meant a file in which nothing shows."""
    trees = filter(None, map(compat.node_tree_of, bpy.data.materials))
    alphas = [node.inputs["Alpha"] for tree in trees for node in tree.nodes if node.type == "BSDF_PRINCIPLED"]
    if all(each.default_value == 0 and not each.is_linked for each in alphas):
        for each in alphas:
            each.default_value = 1


def _mend_visibility() -> None:
    """Blender hides in the viewport alone what the file hides. Where that is every mesh, it was to see the bones."""
    meshes = [obj for obj in bpy.data.objects if obj.type == "MESH"]
    hidden = [obj for obj in meshes if not obj.visible_get()]
    for obj in hidden:
        obj.hide_render, obj.hide_viewport = len(hidden) < len(meshes), False
        obj.hide_set(False)
