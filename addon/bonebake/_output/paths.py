"""Decides where each file of a bake goes. A user's text never becomes more than one file name."""

import os
import re
import unicodedata
from collections.abc import Collection
from pathlib import Path, PureWindowsPath

import bpy

from .._core import BakeError
from .._settings.choices import ReportPlace
from .._settings.schema import Settings
from .._text import unique

_FORBIDDEN = re.compile(r'[<>:"/\\|?*\x00-\x1f\x7f-\x9f\u2028\u2029]|\.{2,}')
_WINDOWS_DEVICES = re.compile(r"(con|prn|aux|nul|com\d|lpt\d)(\.|$)", re.IGNORECASE)
_LONGEST_STEM = 200  # bytes; most file systems allow 255, and a file being written has a longer name


def safe_stem(text: str) -> str:
    """A name that every platform accepts."""
    # A name from the file system need not be UTF-8.
    stem = _FORBIDDEN.sub("_", unicodedata.normalize("NFC", text.encode(errors="replace").decode()))
    stem = stem.encode()[:_LONGEST_STEM].decode(errors="ignore").strip(". ")
    return f"_{stem}" if not stem or _WINDOWS_DEVICES.match(stem) else stem


def _native(text: str) -> Path:
    if os.name != "nt" and PureWindowsPath(text).drive.endswith(":") and PureWindowsPath(text).root:
        raise BakeError(f"'{text}' is a Windows path, which this system lacks. Choose another folder.")
    return Path(text.replace("\\", "/")).expanduser()


def output_folder(chosen: str | os.PathLike[str], source: Path | None) -> Path:
    """A leading // stands for the folder of the source, or of the open .blend."""
    text = os.fspath(chosen)
    if not text:
        raise BakeError("No output folder is set. Choose one.")
    if not text.startswith("//"):
        return _native(text).resolve()
    if source is None and not bpy.data.filepath:
        raise BakeError(
            f"The folder '{text}' is relative to a .blend that is not saved yet. Save it, or choose a folder."
        )
    return ((source or Path(bpy.data.filepath)).parent / _native(text[2:].lstrip("/\\"))).resolve()


class Destinations:
    def __init__(self, folder: Path, settings: Settings, name: str, sources: Collection[Path] = ()) -> None:
        """Textures and pictures take a number where their names are those of `sources`."""

        def inside(path: str) -> Path:
            return (folder / _native(path[2:].lstrip("/\\") if path.startswith("//") else path)).resolve()

        self._settings, self.name, self.sources = settings, name, sources
        self._taken: set[str] = set()
        self.stem = safe_stem(name)
        self.mesh_folder = inside(settings.export_mesh_file_path)
        self.texture_folder = inside(settings.export_tex_file_path)
        beside_mesh = settings.export_xml_mode == ReportPlace.MESHPATH
        self.xml = (self.mesh_folder if beside_mesh else inside(settings.export_xml_file_path)) / (
            self._stem("<BakeName>" if beside_mesh else settings.export_xml_file_name) + ".xml"
        )

    def _stem(self, pattern: str, texture: str = "") -> str:
        # In one pass, so that a name which looks like a tag stays a name.
        values = {"<BakeName>": self.name, "<TextureName>": texture}
        return safe_stem(re.sub("|".join(values), lambda tag: values[tag[0]], pattern or "<BakeName>"))

    def mesh(self, level: int) -> Path:
        suffix = f".{self._settings.export_mesh_format.lower()}"
        ending = f"_LOD{level}{suffix}" if level else suffix
        return self.mesh_folder / (self._stem(self._settings.export_mesh_file_name) + ending)

    def texture(self, name: str, suffix: str) -> Path:
        return self._image(self.texture_folder, name, suffix)

    def picture(self, name: str, suffix: str) -> Path:
        return self._image(self.mesh_folder, name, suffix)

    def _image(self, folder: Path, name: str, suffix: str) -> Path:
        pattern = self._settings.export_tex_file_name
        stem = self._stem(pattern if "<TextureName>" in pattern else f"{pattern}_<TextureName>", name)
        while self.is_source(path := folder / (unique(stem, self._taken) + suffix)):
            pass
        return path

    def is_source(self, path: Path) -> bool:
        """A missing one counts too, or the next bake would read this one's file as its own image."""
        return any(path == each or is_same_file(path, each) for each in self.sources)

    def folders_in_use(self) -> list[Path]:
        settings = self._settings
        folders = (self.mesh_folder, self.texture_folder, self.xml.parent)
        used = (settings.export_mesh, settings.export_tex, settings.export_xml)
        return [folder for folder, is_used in zip(folders, used, strict=True) if is_used]


def from_relative(folder: Path, path: str) -> Path:
    return Path(os.path.normpath(folder / path))


def is_same_file(one: Path, other: Path) -> bool:
    try:
        return one.samefile(other)
    except (OSError, ValueError):
        return False


def relative_to(folder: Path, path: Path) -> str:
    try:
        return Path(os.path.relpath(path, folder)).as_posix()
    except ValueError:  # on another Windows drive
        return path.as_posix()
