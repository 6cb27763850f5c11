"""Collects a bake's source, with the materials and layers of the meshes that are read into it."""

from typing import Any

import numpy as np

from ..._report import BakeWarning
from ..._settings.schema import Settings
from ..._source import IDENTITY, Layer, Material, Mesh, Source
from ..._text import unique
from ..materials.base_color import base_color
from ..materials.images import Picture, picture_of
from ..plan import Plan
from .geometry import read_mesh


class SourceBuilder:
    def __init__(self, plan: Plan, settings: Settings) -> None:
        no_poses = np.empty((0, 4, 3), np.float32)
        self.source = Source(plan.lead.name, [], IDENTITY[None][:0], no_poses, {}, [], [], plan.takes(), None)
        self.materials: list[Any] = []  # Blender's, or None for an empty slot, beside source.materials
        self.pictures: dict[int, Picture] = {}  # by material
        self.uv_names: list[tuple[str, str, str]] = []  # object, its map, the joined mesh's map
        self.warnings: list[BakeWarning] = []
        self._keeps_materials = settings.mesh_materials

    def material_numbers(self, evaluated: Any) -> list[int]:
        """By slot of an object, whose materials join the others."""
        if not self._keeps_materials:
            return [0]
        slots = [slot.material and slot.material.original for slot in evaluated.material_slots] or [None]
        self.materials += [material for material in dict.fromkeys(slots) if material not in self.materials]
        return [self.materials.index(material) for material in slots]

    def read_drawn(self, obj: Any, mesh: Any, depsgraph: Any) -> Mesh:
        return read_mesh(mesh, self.material_numbers(obj.evaluated_get(depsgraph)))

    def finish(self) -> None:
        """Once every part has been read."""
        self._line_up_layers()
        self._read_materials()

    def _line_up_layers(self) -> None:
        """The core joins layers by name. The ones that render must meet in the first set, whatever they are called."""
        drawn = [part.target or part for part in self.source.parts]
        for kind in ("uv_maps", "colors"):
            first_name = None
            for each in drawn:
                layers: list[Layer] = getattr(each.mesh, kind)
                taken: set[str] = set()
                for at, layer in enumerate(layers):
                    first_name = first_name or layer.name
                    layers[at] = Layer(unique(layer.name if at else first_name, taken), layer.values)
                    if kind == "uv_maps":
                        self.uv_names.append((each.name, layer.name, layers[at].name))

    def _read_materials(self) -> None:
        if not any(self.materials):
            self.materials.clear()
        for index, material in enumerate(self.materials):
            color, image = base_color(material) if material else ((0.8, 0.8, 0.8, 1.0), None)
            name = material.name if material else "Default"
            self.source.materials.append(Material(name, np.array(color, np.float32), ""))
            if image is None:
                continue
            if picture := picture_of(image):
                self.pictures[index] = picture
            else:
                message = f"The file of the image '{image.name}' is missing, so '{name}' has no texture. Relink it."
                self.warnings.append(BakeWarning("missing-image", "", message))
