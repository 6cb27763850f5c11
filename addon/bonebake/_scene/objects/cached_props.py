"""USD has no way to hang a prop from a bone, so exporters give the prop an animated transform of its own."""

from dataclasses import replace

import bpy

from .character import Character, Member, armature_modifiers, lineage, rendered


def with_cached_props(character: Character) -> Character:
    """For a file with one character, to which all that moves must belong."""
    known = {member.object.name for member in character.members} | character.left_out.keys()
    props = [
        Member(obj)
        for obj in set(rendered(bpy.context.view_layer.layer_collection))
        if obj.type == "MESH"
        and obj.name not in known
        and not armature_modifiers(obj)
        and any(each.type == "TRANSFORM_CACHE" for mover in lineage(obj) for each in mover.constraints)
    ]
    return replace(character, members=sorted([*character.members, *props], key=lambda member: member.object.name))
