"""Lets a bake play the animation textures of an earlier one."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from .. import _core
from .._core import BakeError
from .._output.commit import OutputFile
from .._output.paths import output_folder
from .._report import BakeWarning
from .._scene.files import existing_file
from .._scene.survey import Request
from .._text import listed, permille
from .measure import EXACT
from .stored import load_textures, locate


@dataclass
class Lender:
    bake: _core.Bake  # without its mesh
    report: Path

    def lent(self) -> dict[str, Path]:
        """The animation textures and the socket table, by their SHA-256."""
        about = self.bake.description
        animation = [texture for texture in about.textures if texture.index >= len(about.skinning)]
        records = [about.socket_file, *map(about.record_of, animation)]
        return {each.sha256: locate(self.report, each.path).resolve() for each in records if each.path}

    def files(self) -> set[Path]:
        about = self.bake.description
        records = [about.mesh_file, about.socket_file, *(lod.file for lod in about.lods)]
        records += [about.record_of(texture) for texture in about.textures]
        return {self.report, *((self.report.parent / each.path).resolve() for each in records if each.path)}


def find_lender(request: Request) -> Lender | None:
    chosen = request.settings.share_animation.strip()
    if not chosen:
        return None
    report = existing_file(output_folder(chosen, request.source))
    stored = load_textures(report)
    if stored.bake.description.format == 0:
        raise BakeError(f"'{report.name}' is the BAT Baker's, and names no bones. Bake that character with Bonebake.")
    if stored.changed:
        raise BakeError(f"{listed(stored.changed)} changed after '{report.name}' was baked. Bake that character again.")
    return Lender(stored.bake, report)


def without_lent(files: Sequence[OutputFile], lender: Lender, name: str) -> list[OutputFile]:
    """Leaves out what the earlier bake has written already, such as an engine's import settings for its textures."""
    theirs, earlier = lender.files(), lender.bake.description
    beside_theirs = {path.parent for path in theirs}
    same_name = name.casefold() == earlier.name.casefold()
    for file in files:
        if file.path in theirs or (same_name and file.path.parent in beside_theirs and file.path.suffix == ".xml"):
            raise BakeError(
                f"The bake would overwrite files of '{lender.report.name}', whose animation it shares. "
                "Choose another mesh_name or folder."
            )
    lent = lender.lent().values()
    return [file for file in files if not (file.path.with_suffix("") in lent and file.path.exists())]


def sharing_warnings(description: _core.Description, gap: float, explained: list[BakeWarning]) -> list[BakeWarning]:
    """`explained` holds the usual causes of the error, which know nothing of where the textures came from."""
    error, lender = description.error, description.shared_from
    assert error is not None
    size = error.diagonal or 1
    cost = f"; the error is up to {permille(error.max / size)} of the mesh's size" if error.poses else ""
    warnings = [each for each in explained if each.code != "unexplained"]
    if gap > EXACT * size and (error.max > EXACT * size or not error.poses):
        message = (
            f"The bones of '{description.armature}' lie up to {permille(gap / size)} from those of '{lender}'{cost}. "
            "Give both the same rest pose, place and size, or empty share_animation."
        )
        warnings.append(BakeWarning("shared-skeleton", description.armature, message))
    elif warnings != explained:
        message = (
            f"The textures of '{lender}' do not move this character as Blender does{cost}. Compare their keys in "
            f"'{error.clip}' at frame {error.frame:g}, and see whether '{lender}' was baked exactly."
        )
        warnings.append(BakeWarning("shared-motion", description.armature, message))
    if not error.poses:
        message = (
            f"'{description.armature}' has no animation of its own, so it plays the clips of '{lender}' and its error "
            "is not measured. To measure it, give it the same actions."
        )
        warnings.append(BakeWarning("not-measured", description.armature, message))
    return warnings
