"""Matches a character's bones with those of a clip file, by their names."""

import re
from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass

from ... import _core
from ..._core import BakeError
from ..._report import BakeWarning
from ..._text import listed

_NAMESPACE = re.compile(r"^.*[:|]|^mixamorig\d*", re.IGNORECASE)
_FIRST_WORD = re.compile(r"^[^\W_]+[_ .-]+(?=.)")


@dataclass(frozen=True)
class Matching:
    matches: list[_core.NodeMatch]  # by the character's nodes
    unmoved: list[str]  # the character's bones that move vertices and have no twin
    unused: list[str]  # the file's keyed bones that have none

    def warnings(self, file_names: Sequence[str]) -> list[BakeWarning]:
        sides = [
            f"{listed(self.unmoved, 40)} of the character only follow their parents" * bool(self.unmoved),
            f"{listed(self.unused, 40)} of the clips are not played" * bool(self.unused),
        ]
        message = (
            f"Some bones do not match in {listed(file_names)}: {', and '.join(filter(None, sides))}. "
            "If one is the same bone under another name, rename it."
        )
        return [BakeWarning("unmatched-bones", "", message)] if any(sides) else []


def match_bones(
    character: _core.SourceFile,
    skinning: Collection[int],
    aliases: Mapping[str, str],
    clips: _core.SourceFile,
    name: str,
) -> Matching:
    """`skinning` holds the character's nodes that move vertices, and `aliases` other names for some of its nodes.

    `name` is that of the clips' file.
    """
    ours, theirs = ([node.name for node in file.nodes] for file in (character, clips))
    with_mesh = {mesh.node for mesh in clips.meshes}
    keyed = {at for each in clips.animations for at, is_keyed in enumerate(each.keyed) if is_keyed} - with_mesh

    def best_twins(names: list[str]) -> dict[int, int]:
        found = (
            _paired(own, skinning, other, keyed)
            for own in _spellings(names, skinning)
            for other in _spellings(theirs, keyed)
        )
        return max(found, key=lambda each: len(each.keys() & skinning))

    by_name, by_alias = best_twins(ours), best_twins([aliases.get(each, "") for each in ours])
    are_namesakes = len(by_name.keys() & skinning) >= len(by_alias.keys() & skinning)
    twins = by_name if are_namesakes else by_alias
    unmoved, unused = sorted(set(skinning) - twins.keys()), sorted(keyed - set(twins.values()))
    if 2 * (matched := len(skinning) - len(unmoved)) < min(len(skinning), len(keyed)) or not matched:
        raise BakeError(
            f"'{name}' is for another skeleton: it has {listed((theirs[at] for at in unused), 4) or 'no other bones'}, "
            f"and the character has {listed((ours[at] for at in unmoved), 4)}. Use clips that were made for this "
            "character, or give the bones the same names."
        )
    # What carries the bones, or ends a chain of them, is no loss.
    parents = [node.parent for node in clips.nodes]
    has_twin_above: list[bool] = []
    for parent in parents:
        has_twin_above.append(parent >= 0 and (has_twin_above[parent] or parent in twins.values()))
    lost = [
        at
        for at in unused
        if has_twin_above[at] and not (theirs[at].lower().endswith(("end", "nub")) and at not in parents)
    ]
    matches = [_core.NodeMatch(twins.get(at, -1), at in skinning, are_namesakes) for at in range(len(ours))]
    return Matching(matches, [ours[at] for at in unmoved], [theirs[at] for at in lost])


def _spellings(names: list[str], bones: Collection[int]) -> list[list[str]]:
    """Without their namespace, and then also without a first word that most bones share, as in `Hero_Hips`."""
    plain = [_NAMESPACE.sub("", name).lstrip("_") for name in names]
    words = Counter(word[0] for at in bones if (word := _FIRST_WORD.match(plain[at])))
    shared = [word for word, count in words.most_common(1) if 2 * count > len(bones)]
    return [[re.sub(r"[\W_]", "", name.removeprefix(word)).casefold() for name in plain] for word in ("", *shared)]


def _paired(ours: list[str], skinning: Collection[int], theirs: list[str], keyed: Collection[int]) -> dict[int, int]:
    """Bones choose first, since a mesh often has the name of one."""
    free: dict[str, list[int]] = {}
    for at in sorted(range(len(theirs)), key=lambda at: at not in keyed):
        free.setdefault(theirs[at], []).append(at)
    order = sorted(range(len(ours)), key=lambda at: at not in skinning)
    return {at: free[ours[at]].pop(0) for at in order if ours[at] and free.get(ours[at])}
