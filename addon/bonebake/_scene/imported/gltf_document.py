"""A glTF's JSON, and the files that it names."""

import contextlib
import json
import struct
from collections.abc import Iterator
from pathlib import Path
from typing import Any
from urllib.parse import quote, unquote

from ..._core import BakeError
from ..._process import scratch_folder
from ..blender.files import require_contents


def gltf_text(path: Path) -> bytes:
    """The JSON of a .gltf or a .glb."""
    with path.open("rb") as stream:
        header = stream.read(20)
        if len(header) < 20 or not header.startswith(b"glTF"):
            return header + stream.read()
        (length,) = struct.unpack_from("<I", header, 12)
        return stream.read(min(length, path.stat().st_size))


def named_files(document: Any, kind: str) -> Iterator[tuple[dict[str, Any], str]]:
    """Each of the "buffers" or "images" that is a file, with its path from the document's folder."""
    entries = document.get(kind) if isinstance(document, dict) else None
    for entry in entries if isinstance(entries, list) else ():
        uri = entry.get("uri") if isinstance(entry, dict) else None
        if uri and isinstance(uri, str) and not uri.startswith("data:"):
            yield entry, unquote(uri.replace("\\", "/"))


def document_of(path: Path) -> Any:
    """None where it is no JSON, which Blender's importer will say."""
    try:
        return json.loads(gltf_text(path))
    except (ValueError, RecursionError):
        return None


def files_of(path: Path) -> list[str]:
    document = document_of(path)
    return [name for kind in ("buffers", "images") for _, name in named_files(document, kind)]


@contextlib.contextmanager
def importable(path: Path) -> Iterator[Path]:
    """The file, or a copy in plain UTF-8 where an editor has saved it otherwise: Blender reads nothing else."""
    document = document_of(path)
    for _, name in named_files(document, "buffers"):
        if not (path.parent / name).is_file():
            raise BakeError(f"'{path.name}' keeps its meshes in '{name}', which is missing. Put that file beside it.")
        require_contents(path.parent / name)
    if document is None or json.detect_encoding(gltf_text(path)) == "utf-8":
        yield path
        return
    for entry, name in (*named_files(document, "buffers"), *named_files(document, "images")):
        entry["uri"] = quote((path.parent / name).as_posix(), safe="/:", errors="surrogateescape")
    with scratch_folder() as folder:
        (folder / path.name).write_text(json.dumps(document), encoding="ascii")
        yield folder / path.name
