"""Reads which bone of a VRM is which. A VRM has no clips, and names its bones as it likes."""

from pathlib import Path

from ..blender.files import GLTF_SUFFIXES
from ..imported.gltf_document import document_of

_TRUNK = {"hips": "Hips", "spine": "Spine", "chest": "Spine1", "upperChest": "Spine2", "neck": "Neck", "head": "Head"}
_LIMBS = {
    "Shoulder": "Shoulder",
    "UpperArm": "Arm",
    "LowerArm": "ForeArm",
    "Hand": "Hand",
    "UpperLeg": "UpLeg",
    "LowerLeg": "Leg",
    "Foot": "Foot",
    "Toes": "ToeBase",
}
_FINGERS = {"Thumb": "Thumb", "Index": "Index", "Middle": "Middle", "Ring": "Ring", "Little": "Pinky"}


def stock_names(path: Path | None) -> dict[str, str]:
    """By a node's name, the one that Mixamo and HumanIK give that bone. Empty for any other file."""
    if not path or path.suffix.lower() not in GLTF_SUFFIXES:
        return {}
    document = document_of(path)
    try:
        extensions = document["extensions"]
        is_version_1 = "VRMC_vrm" in extensions
        bones = extensions["VRMC_vrm" if is_version_1 else "VRM"]["humanoid"]["humanBones"]
        by_role = bones if is_version_1 else {each["bone"]: each for each in bones}
        nodes = {role: each["node"] for role, each in by_role.items() if each.get("node", -1) >= 0}
        return {
            document["nodes"][nodes[role]].get("name") or f"Node_{nodes[role]}": name
            for role, name in _names_by_role(is_version_1).items()
            if role in nodes
        }
    except (LookupError, TypeError, AttributeError):
        return {}


def _names_by_role(is_version_1: bool) -> dict[str, str]:
    limbs = dict(_LIMBS)
    for finger, name in _FINGERS.items():
        is_renamed = is_version_1 and finger == "Thumb"
        joints = ("Metacarpal", "Proximal", "Distal") if is_renamed else ("Proximal", "Intermediate", "Distal")
        limbs |= {finger + joint: f"Hand{name}{at}" for at, joint in enumerate(joints, 1)}
    return _TRUNK | {side + role: side.title() + name for side in ("left", "right") for role, name in limbs.items()}
