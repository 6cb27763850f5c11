"""Generated characters of any size: tubes around chains of bones that fan out from a root."""

import math

import bpy
import numpy as np

from bonebake._scene.blender import compat
from support import scenes

CHAINS, SIDES = 5, 16
LINEAR = 1


def _direction(chain):
    angle = math.tau * chain / CHAINS
    return np.array([math.cos(angle), math.sin(angle), 0.6])


def skinned(bones, vertices):
    """`bones` is one more than a multiple of five."""
    links = (bones - 1) // CHAINS
    layout = {"Root": ((0, 0, 0), (0, 0, 0.2), None)}
    points, faces, along = [], [], []
    rings = vertices // (CHAINS * SIDES)
    for chain in range(CHAINS):
        way = _direction(chain)
        for link in range(links):
            parent = f"{chain}.{link - 1}" if link else "Root"
            layout[f"{chain}.{link}"] = (tuple(way * link / links), tuple(way * (link + 1) / links), parent)
        across = np.cross(way, (0, 0, 1))
        around = [across * math.cos(angle) + (0, 0, math.sin(angle)) for angle in np.arange(SIDES) * math.tau / SIDES]
        for ring in range(rings):
            first = len(points)
            points += [tuple(way * ring / rings + 0.08 * offset) for offset in around]
            along.append((chain, links * ring / rings, range(first, first + SIDES)))
            sides = [(first + side, first + (side + 1) % SIDES) for side in range(SIDES)]
            faces += [(a - SIDES, b - SIDES, b, a) for a, b in sides if ring]
    rig, body = scenes.armature(layout), scenes.mesh("Body", points, faces)
    groups = {name: body.vertex_groups.new(name=name) for name in layout}
    for chain, place, ring in along:
        link, share = int(place), place % 1
        groups[layout[f"{chain}.{link}"][2]].add(ring, 1 - share, "REPLACE")
        groups[f"{chain}.{link}"].add(ring, share + 0.01, "REPLACE")
    body.data.uv_layers.new()
    body.data.shade_smooth()
    scenes.modifier(body, "ARMATURE", object=rig)
    body.parent = rig
    return rig


def animate(rig, name, frames, random):
    """As motion capture has it: a key on every frame, for each bone's rotation and the root's location."""
    action = scenes.action(rig, name, {})
    (holder,) = compat.curve_holders(action, compat.slot_in_use(rig.animation_data))
    keys = np.empty((frames, 2), np.float32)
    keys[:, 0] = np.arange(1, frames + 1)
    linear = [LINEAR] * frames

    def add(path, index, middle, swing):
        points = holder.fcurves.new(path, index=index).keyframe_points
        points.add(frames)
        keys[:, 1] = middle + swing * np.sin(keys[:, 0] * random.uniform(0.05, 0.3) + random.uniform(0, math.tau))
        points.foreach_set("co", keys.reshape(-1))
        points.foreach_set("interpolation", linear)

    for index in range(3):
        add(scenes.bone_path("Root", "location"), index, 0, 0.2)
    for bone in rig.pose.bones:
        for index in range(4):
            add(scenes.bone_path(bone.name), index, index == 0, 0.08)


def keyframed(bones=41, vertices=7000, clips=76, frames=30):
    rig, random = skinned(bones, vertices), np.random.default_rng(1)
    bpy.context.scene.render.fps = 30
    for clip in range(clips):
        animate(rig, f"Clip {clip}", frames, random)
    return rig


def controlled():
    """With inverse kinematics and bendy bones, which only Blender evaluates."""
    rig = keyframed(clips=2, frames=40)
    for chain in range(CHAINS):
        target = scenes.link(f"Target {chain}", location=tuple(0.8 * _direction(chain)))
        scenes.constrain(rig.pose.bones[f"{chain}.7"], "IK", target=target, chain_count=4)
        for link in range(4):
            rig.data.bones[f"{chain}.{link}"].bbone_segments = 8
    return rig
