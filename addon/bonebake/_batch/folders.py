"""Gives each source of a batch a folder of its own."""

import os
from collections import Counter
from collections.abc import Iterator, Sequence
from pathlib import Path

from .._output.paths import output_folder, safe_stem
from .._text import unique
from .sources import Source
from .stamp import read_stamp


def folders_for(sources: Sequence[Source], output: str) -> list[Path]:
    """Named files are numbered in their order. A file that was found keeps the folder that it has been baked into."""
    taken: set[str] = set()
    folders: dict[int, Path] = {}
    found: dict[int, Path] = {}  # the folder that each would like
    for at, source in enumerate(sources):
        parent, stem = _parent(source, output), safe_stem(Path(source.name).stem)
        if source.subfolder is None:
            folders[at] = parent / unique(stem, taken)
        elif source.refusal:
            folders[at] = parent
        else:
            found[at] = parent / stem

    taken = {_key(folder) for folder in folders.values()}
    owned = dict(pair for parent in {folder.parent for folder in found.values()} for pair in _owned(parent))
    for at, wish in found.items():
        earlier = owned.get((wish.parent, sources[at].path))
        if earlier and _key(earlier) not in taken:
            folders[at] = earlier
            taken.add(_key(earlier))

    # Of newcomers with one name, none gets the plain one, so that nobody mistakes whose it is.
    rivals = Counter(_key(wish) for at, wish in found.items() if at not in folders)
    for at, wish in found.items():
        if at not in folders:
            is_free = rivals[_key(wish)] == 1 and _key(wish) not in taken
            name = str(wish) if is_free else f"{wish}_{Path(sources[at].name).suffix[1:].lower()}"
            folders[at] = Path(unique(name, taken))
    return [folders[at].resolve() for at in range(len(sources))]


def _key(folder: Path) -> str:
    return str(folder).casefold()


def _parent(source: Source, output: str) -> Path:
    if output.startswith("//"):  # beside the source, so its subfolders are mirrored already
        return output_folder(output, Path(os.path.realpath(source.path)))
    return output_folder(output, None).joinpath(*map(safe_stem, (source.subfolder or Path()).parts))


def _owned(parent: Path) -> Iterator[tuple[tuple[Path, Path], Path]]:
    try:
        folders = sorted(parent.iterdir(), reverse=True)
    except OSError:
        return
    for folder in folders:
        if stamp := read_stamp(folder):
            yield (parent, stamp.source), folder
