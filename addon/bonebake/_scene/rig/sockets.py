"""Finds the bones that a game can attach things to."""

from fnmatch import fnmatchcase

from ..._core import BakeError
from ..._source import Bone
from ..._text import listed, nearest


def socket_bones(bones: list[Bone], patterns: str) -> list[int]:
    names = {at: bone.name for at, bone in enumerate(bones) if not bone.segment}
    chosen: set[int] = set()
    whole_name = patterns in names.values()  # it may hold a comma
    for pattern in [patterns] if whole_name else filter(None, map(str.strip, patterns.split(","))):
        found = {at for at, name in names.items() if name == pattern}
        found = found or {at for at, name in names.items() if fnmatchcase(name.casefold(), pattern.casefold())}
        if not found and pattern != "*":
            raise BakeError(
                f"No bone matches the socket '{pattern}'{nearest(pattern, names.values())}. "
                f"The bones are {listed(names.values(), 12)}."
            )
        chosen |= found
    return sorted(chosen)
