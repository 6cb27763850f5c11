"""Keeps what Godot's editor adds to a bake's files: scenes refer to a resource by its UID."""

import re

_UID = re.compile(rb'\A\[gd_\w+ [^\n\]]*?( uid="[^"\n]*")')
_SECTION = re.compile(rb"^\[(\w+)\]\r?$", re.MULTILINE)
_ENTRY = re.compile(rb"^([\w/]+)=([^\r\n]*)", re.MULTILINE)


def with_additions(suffix: str, existing: bytes, new: bytes) -> bytes:
    if suffix == ".import" and _SECTION.findall(existing)[:1] == [b"remap"]:
        return _import_settings(existing, new)
    if suffix in (".tscn", ".tres") and (uid := _UID.match(existing)):
        new = new.replace(b"]", uid[1] + b"]", 1)
    return new


def _import_settings(existing: bytes, new: bytes) -> bytes:
    """The bake's values go into the file that is there. Godot drops those that its importer does not have."""
    wanted, found = (dict(_ENTRY.findall(text)) for text in (new, existing))
    if found.get(b"importer") != wanted[b"importer"] or (b"uid" not in found and not wanted.keys() <= found.keys()):
        uid = b"uid=%s\n" % found[b"uid"] if b"uid" in found else b""
        return new.replace(b"\n\n[params]", b"\n%s\n[params]" % uid)
    return _ENTRY.sub(lambda entry: b"%s=%s" % (entry[1], wanted.get(entry[1], entry[2])), existing)
