"""Compares a bake with its glTF as three.js plays it, or with its FBX as Autodesk's SDK converts it."""

import json
import struct
import subprocess
from pathlib import Path

import numpy as np
from mathutils.kdtree import KDTree

from .playback import Playback
from .programs import NODE_MODULES, fbx2gltf, run


def document_of(path):
    data = Path(path).read_bytes()
    return json.loads(data[20 : 20 + struct.unpack_from("<I", data, 12)[0]] if data.startswith(b"glTF") else data)


def converted(fbx, folder, rate=30):
    target = folder / "converted.glb"
    run(fbx2gltf(), "--binary", "--anim-framerate", f"bake{rate}", "--input", fbx, "--output", target)
    return target


def viewed(gltf, moments):
    """The drawn vertices in Blender's axes, for each pair of an animation's number and seconds from its first key."""
    command = ["node", Path(__file__).with_suffix(".mjs"), NODE_MODULES, gltf]
    done = subprocess.run(command, input=json.dumps(moments).encode(), capture_output=True, timeout=900)
    assert done.returncode == 0, done.stderr.decode()
    return np.frombuffer(done.stdout).reshape(len(moments), -1, 3)[..., [0, 2, 1]] * (1, -1, 1)


def apart(ours, theirs):
    """The largest distance from a point of either set to the nearest of the other, so a missing part counts too."""

    def farthest(points, others):
        tree = KDTree(len(others))
        for at, point in enumerate(others.tolist()):
            tree.insert(point, at)
        tree.balance()
        return max(tree.find(point)[2] for point in points.tolist())

    return max(farthest(ours, theirs), farthest(theirs, ours))


def file_error(report, source, most_poses=60, fbx_rate=30, without=None):
    """In permille of the diagonal, on a spread of the samples. Every animation of the file must be a clip."""
    gltf = converted(source, report.xml.parent, fbx_rate) if source.suffix.lower() == ".fbx" else source
    names = [each.get("name") or f"Anim_{at}" for at, each in enumerate(document_of(gltf)["animations"])]
    playback = Playback(report.xml)
    assert len(playback.clips) == len(names), names
    poses = []
    for clip in (each for each in playback.clips if each.name != without):
        (number,) = [at for at, name in enumerate(names) if len(names) == 1 or clip.name in (name, *name.split("|"))]
        poses += [(slot, (number, sample / clip.rate)) for sample, slot in enumerate(clip.slots)]
    slots, moments = zip(*poses[:: -(-len(poses) // most_poses)], strict=True)
    truth = viewed(gltf, moments)
    gaps = [apart(playback.positions(slot)[playback.drawn], each) for slot, each in zip(slots, truth, strict=True)]
    return 1000 * max(gaps) / playback.diagonal
