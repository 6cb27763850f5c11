"""Writes small glTF files by hand, so that no exporter tidies them."""

import base64
import json
import math

import numpy as np

_SHAPES = {1: "SCALAR", 3: "VEC3", 4: "VEC4", 16: "MAT4"}
_COMPONENTS = {np.float32: 5126, np.uint16: 5123}
_FACES = [0, 2, 1, 0, 1, 3, 1, 2, 3, 2, 0, 3]
_CORNERS = np.array([(0, 0, 0), (0.4, 0, 0), (0, 0.5, 0), (0, 0.1, 0.3)])


def about_z(angle):
    return (0, 0, math.sin(angle / 2), math.cos(angle / 2))


class GltfFile:
    """Three joints up the Y axis, under the node Armature, and a skinned Body with a tetrahedron on each."""

    def __init__(self, scale=1):
        self.data = b""
        self.document = {"asset": {"version": "2.0"}, "scene": 0, "scenes": [{"nodes": []}]}
        self.nodes = {}
        self.node("Armature", None, scale=[scale] * 3)
        for at in range(3):
            self.node(f"Joint{at}", f"Joint{at - 1}" if at else "Armature", translation=[0, bool(at) / scale, 0])
        binds = np.tile(np.diag([1 / scale] * 3 + [1]), (3, 1, 1))
        binds[:, 3, 1] = -np.arange(3) / scale
        joints = [self.nodes[f"Joint{at}"] for at in range(3)]
        skin = self.add("skins", joints=joints, inverseBindMatrices=self.accessor(binds.reshape(3, 16)))
        mesh = self.mesh(
            3,
            JOINTS_0=self.accessor([(at, min(at + 1, 2), 0, 0) for at in range(3) for _ in _CORNERS], np.uint16),
            WEIGHTS_0=self.accessor([(0.75, 0.25, 0, 0)] * 12),
        )
        self.node("Body", None, mesh=mesh, skin=skin)

    def add(self, kind, **fields):
        self.document.setdefault(kind, []).append(fields)
        return len(self.document[kind]) - 1

    def accessor(self, rows, kind=np.float32):
        values = np.array(rows, kind).reshape(len(rows), -1)
        view = self.add("bufferViews", buffer=0, byteOffset=len(self.data), byteLength=values.nbytes)
        self.data += values.tobytes() + bytes(-values.nbytes % 4)
        return self.add(
            "accessors",
            bufferView=view,
            componentType=_COMPONENTS[kind],
            count=len(values),
            type=_SHAPES[values.shape[1]],
            min=values.min(axis=0).tolist(),
            max=values.max(axis=0).tolist(),
        )

    def mesh(self, pieces=1, size=1, **attributes):
        positions = np.concatenate([_CORNERS * size + (0, at, 0) for at in range(pieces)])
        indices = self.accessor([corner + 4 * at for at in range(pieces) for corner in _FACES], np.uint16)
        attributes["POSITION"] = self.accessor(positions)
        return self.add("meshes", primitives=[{"attributes": attributes, "indices": indices}])

    def node(self, name, parent, **fields):
        self.nodes[name] = self.add("nodes", name=name, **fields)
        siblings = self[parent].setdefault("children", []) if parent else self.document["scenes"][0]["nodes"]
        siblings.append(self.nodes[name])

    def __getitem__(self, name):
        return self.document["nodes"][self.nodes[name]]

    def animate(self, name, *channels):
        """Each channel is a node, a path, {seconds: value}, and an interpolation unless that is linear."""
        samplers, targets = [], []
        for node, path, keys, *interpolation in channels:
            is_spline = interpolation == ["CUBICSPLINE"]
            values = [row for rows in keys.values() for row in rows] if is_spline else list(keys.values())
            times = self.accessor(list(keys))
            samplers.append(
                {"input": times, "output": self.accessor(values), "interpolation": (*interpolation, "LINEAR")[0]}
            )
            targets.append({"sampler": len(targets), "target": {"node": self.nodes[node], "path": path}})
        self.add("animations", name=name, samplers=samplers, channels=targets)
        return self

    def bend(self, name="Bend", joint="Joint1"):
        return self.animate(name, (joint, "rotation", {0: about_z(0), 0.25: about_z(1)}))

    def save(self, path):
        uri = f"data:application/octet-stream;base64,{base64.b64encode(self.data).decode()}"
        path.write_text(json.dumps(self.document | {"buffers": [{"uri": uri, "byteLength": len(self.data)}]}))
        return path
