"""Poses Blender's objects as the file has them, for the modes that record what Blender evaluates."""

from typing import Any

import bpy
from mathutils import Matrix

from ..._source import IDENTITY
from ..blender import compat
from ..clips.clip import Moment
from ..state.scene_state import SceneState
from .imported_file import ImportedFile


class FilePoser:
    """Until the state is restored, the objects follow nothing but `show`."""

    def __init__(self, imported: ImportedFile, objects: list[Any], state: SceneState) -> None:
        self._imported = imported
        self._objects = {obj: imported.meshes[obj] for obj in objects if obj in imported.meshes}
        meshes = imported.file.meshes
        self._deformed = {obj for obj, at in self._objects.items() if meshes[at].is_skinned or meshes[at].has_morphs}
        self._is_skinned = {obj: meshes[at].is_skinned for obj, at in self._objects.items()}
        # Only under a parent can an object take a matrix that shears.
        origin = bpy.data.objects.new("Bonebake Origin", None)
        state.callback(bpy.data.objects.remove, origin)
        for obj in self._objects:
            self._release(obj, origin, state)

    def _release(self, obj: Any, origin: Any, state: SceneState) -> None:
        for name in ("matrix_basis", "matrix_parent_inverse"):
            state.callback(setattr, obj, name, getattr(obj, name).copy())
        for name in ("parent_type", "parent_bone"):
            state.callback(setattr, obj, name, getattr(obj, name))
        state.change(obj, "parent", origin)
        obj.parent_type, obj.matrix_basis = "OBJECT", Matrix()
        if animation := obj.animation_data:
            state.callback(compat.assign_action, animation, animation.action, compat.slot_in_use(animation))
            animation.action = None
            state.change(animation, "use_nla", False)
        for modifier in obj.modifiers:
            state.change(modifier, "show_viewport", False)
        own = obj.data.copy()
        state.callback(bpy.data.meshes.remove, own)
        state.change(obj, "data", own)
        obj.shape_key_clear()
        if obj in self._deformed:
            # It does nothing, but tells the rigid mode to watch the mesh.
            state.callback(obj.modifiers.remove, obj.modifiers.new("Bonebake", "ARMATURE"))

    def show(self, moment: Moment, is_first: bool) -> None:
        file = self._imported.file
        pose = file.pose(self._imported.moment(moment))
        for obj, at in self._objects.items():
            place = IDENTITY if self._is_skinned[obj] else file.place(at, pose)[0]
            if obj in self._deformed or is_first:
                points = (file.deformed if self._is_skinned[obj] else file.morphed)(at, pose)
                obj.data.attributes["position"].data.foreach_set("vector", points.reshape(-1))
                obj.data.update()
            obj.matrix_parent_inverse = Matrix(place.T.tolist())
