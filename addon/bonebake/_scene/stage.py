"""Borrows the scene to play clips in it, and puts back all that playing changed."""

import contextlib
import math
from collections.abc import Iterable, Iterator
from typing import Any

import bpy
import numpy as np

from .._core import BakeError
from . import compat
from .actions import Performance, Repertoire, channels_playing, channels_used_by, played_paths
from .geometry import read

_ANIMATED_DATA = (
    *("objects", "shape_keys", "armatures", "meshes", "curves", "lattices"),
    *("materials", "node_groups", "cameras", "lights", "worlds", "scenes"),
)
_ROTATIONS = ("rotation_axis_angle", "rotation_euler", "rotation_quaternion")
_POSE_CHANNELS = ("location", "scale", "bbone_", *_ROTATIONS)


class Property:
    """An animatable value, with what it held when it was found."""

    def __init__(self, owner: Any, path: str) -> None:
        if path.endswith('"]'):
            split = path.rindex('["')
            prefix, self.name, self.is_custom = path[:split], bpy.utils.unescape_identifier(path[split + 2 : -2]), True
        else:
            (prefix, _, self.name), self.is_custom = path.rpartition("."), False
        self.holder = owner.path_resolve(prefix) if prefix else owner
        self.saved = self.start = self.get()
        is_bone = isinstance(self.holder, bpy.types.PoseBone) and not self.is_custom
        self.has_rest = is_bone and self.name.startswith(_POSE_CHANNELS)
        self.is_in_pose = is_bone and self.name in ("location", "scale", *_ROTATIONS) and self.holder.id_data == owner
        if self.has_rest:
            definition = self.holder.bl_rna.properties[self.name]
            self.start = (
                tuple(definition.default_array) if getattr(definition, "is_array", False) else definition.default
            )

    def get(self) -> Any:
        value = self.holder[self.name] if self.is_custom else getattr(self.holder, self.name)
        return value if isinstance(value, int | float | str) else tuple(value)

    def start_as(self, curve: Any) -> None:
        """Starts from a curve's first key, since the saved value is merely that of the current frame."""
        value = curve.evaluate(curve.range()[0])
        if isinstance(self.start, tuple):
            self.start = tuple(
                type(old)(value) if at == curve.array_index else old for at, old in enumerate(self.start)
            )
        elif not isinstance(self.start, str):
            self.start = type(self.start)(value)

    def set(self, value: Any) -> None:
        if self.get() == value:
            return
        if self.is_custom:
            self.holder[self.name] = value
            self.holder.id_data.update_tag()
        else:
            setattr(self.holder, self.name, value)


def _properties(owner: Any, paths: set[str]) -> dict[str, Property]:
    found = {}
    # Setting a rotation mode converts the rotations, so it goes first and brings them along.
    modes = sorted(path for path in paths if path.endswith("rotation_mode"))
    rotations = {mode.removesuffix("rotation_mode") + name for mode in modes for name in _ROTATIONS}
    for path in (*modes, *sorted((paths | rotations).difference(modes))):
        # A curve may point at a bone or a property that this owner lacks.
        with contextlib.suppress(ValueError, KeyError, AttributeError, TypeError):
            found[path] = Property(owner, path)
            if path not in paths:
                found[path].start = found[path].saved
    return found


def _start_pose(owner: Any, properties: list[Property]) -> dict[str, Any]:
    """By channel, the values of all bones, since setting them one by one takes longer than evaluating a frame."""
    pose: dict[str, Any] = {}
    numbers = {name: at for at, name in enumerate(owner.pose.bones.keys())} if properties else {}
    for each in properties:
        if each.name not in pose:
            pose[each.name] = read(owner.pose.bones, each.name, np.float32, len(each.start))
        pose[each.name][numbers[each.holder.name]] = each.start
    return {name: values.reshape(-1) for name, values in pose.items()}


class Actor:
    """The animation data of one object or shape key, which can play an action alone and go back."""

    def __init__(self, owner: Any, paths: set[str]) -> None:
        self.owner = owner
        playing = channels_playing(owner)
        self.actions = {channels.action for channels in playing}
        by_path = _properties(owner, paths.union(*(channels.paths for channels in playing)))
        self.properties = list(by_path.values())
        for curve in (curve for channels in reversed(playing) for curve in channels.curves):
            found = by_path.get(curve.data_path)
            if found and not (found.has_rest or curve.mute or curve.is_empty):
                found.start_as(curve)
        self._set_singly = [each for each in self.properties if not each.is_in_pose]
        self._start_pose = _start_pose(owner, [each for each in self.properties if each.is_in_pose])
        animation = owner.animation_data
        self.had_data = animation is not None
        self.action = animation and animation.action
        self.slot = animation and compat.slot_in_use(animation)
        self.last_slot_name = compat.last_slot_name(animation) if animation else ""
        self.use_nla = animation and animation.use_nla
        self.is_borrowed = False

    def play_alone(self, action: Any, slot: Any) -> None:
        self.is_borrowed = True
        animation = self.owner.animation_data or self.owner.animation_data_create()
        animation.use_nla = False
        compat.assign_action(animation, action, slot)
        if animation.action != action:
            raise BakeError(
                f"'{self.owner.name}' is linked, so it cannot play '{action.name}'. Make a library override."
            )
        for each in self._set_singly:
            each.set(each.start)
        for name, values in self._start_pose.items():
            self.owner.pose.bones.foreach_set(name, values)
        self.owner.update_tag()

    def give_back(self) -> None:
        if not self.is_borrowed:
            return
        self.is_borrowed = False
        if self.had_data:
            compat.assign_action(self.owner.animation_data, self.action, self.slot, self.last_slot_name)
            self.owner.animation_data.use_nla = self.use_nla
        else:
            self.owner.animation_data_clear()
        for each in self.properties:
            each.set(each.saved)


class Stage(contextlib.ExitStack):
    """Every change goes on this stack, so leaving it undoes them in reverse, after a failure or a cancel too."""

    def __init__(self) -> None:
        super().__init__()
        self.scene = bpy.context.scene
        self.view_layer = bpy.context.view_layer
        self._actors: dict[Any, Actor] = {}
        self._playing: Performance | None = None
        self._shared_actions: set[Any] = set()

    def change(self, holder: Any, name: str, value: Any) -> None:
        if getattr(holder, name) != value:
            self.callback(setattr, holder, name, getattr(holder, name))
            setattr(holder, name, value)

    def leave_edit_modes(self) -> None:
        """Edit Mode and strip tweaking keep Blender from evaluating what a game would see."""
        active = self.view_layer.objects.active
        if active is not None and active.mode not in ("OBJECT", "POSE"):
            self.change(active, "hide_viewport", False)
            sharing = [obj for obj in self.view_layer.objects if obj.mode == active.mode]
            self.callback(self._enter_mode, active.mode, sharing)
            bpy.ops.object.mode_set(mode="OBJECT")
        # Changing the frame overwrites every keyed value, also one that the user has changed and not yet keyed.
        owners = [owner for kind in _ANIMATED_DATA for owner in getattr(bpy.data, kind)]
        owners += [owner.node_tree for owner in owners if getattr(owner, "node_tree", None)]
        animated = [owner for owner in owners if owner.animation_data]
        keyed = [each for owner in animated for each in _properties(owner, played_paths(owner, drivers=False)).values()]
        self.callback(self._return_to, self.scene.frame_current, self.scene.frame_subframe, keyed)
        for owner in animated:
            self.change(owner.animation_data, "use_tweak_mode", False)

    def _enter_mode(self, mode: str, objects: list[Any]) -> None:
        # Edit Mode takes in whatever is selected, which need not be what was in it.
        strays = [obj for obj in self.view_layer.objects if mode == "EDIT" and obj.select_get() != (obj in objects)]
        for obj in strays:
            obj.select_set(obj in objects)
        bpy.ops.object.mode_set(mode=mode)
        for obj in strays:
            obj.select_set(obj not in objects)

    def _return_to(self, frame: int, subframe: float, keyed: list[Property]) -> None:
        self.scene.frame_set(frame, subframe=subframe)
        for each in keyed:
            each.set(each.saved)
        self.view_layer.update()

    def cast(self, repertoire: Repertoire, objects: Iterable[Any], performances: Iterable[Performance]) -> None:
        """Makes the objects evaluate, and readies all who take part in the performances."""
        armature = self.armature = repertoire.armature
        self.reveal([armature, *objects] if isinstance(armature, bpy.types.Object) else objects)
        paths = {armature: {path for path in repertoire.keyed_paths() if path.startswith("pose.bones[")}}
        chosen = list(performances)
        # A clip must not depend on which others are baked with it.
        for performance in (*chosen, *repertoire.performances()) if chosen else ():
            for owner, channels in {armature: performance.channels, **performance.companions}.items():
                paths.setdefault(owner, set()).update(channels.paths)
                self._shared_actions.add(channels.action)
        self._actors = {owner: Actor(owner, owner_paths) for owner, owner_paths in paths.items()}
        self.callback(self.play, None)

    def reveal(self, objects: Iterable[Any]) -> None:
        """Makes the objects evaluate, in their poses."""
        for obj in objects:
            self._show(obj)
        for data in bpy.data.armatures:
            self.change(data, "pose_position", "POSE")

    def _show(self, obj: Any) -> None:
        """Blender does not deform an object on the frames where the viewport hides it."""
        lists = [holder.fcurves for channels in channels_used_by(obj) for holder in channels.holders]
        for curves in (*lists, *([obj.animation_data.drivers] if obj.animation_data else ())):
            if curve := curves.find("hide_viewport"):
                self.change(curve, "mute", True)
        self.change(obj, "hide_viewport", False)
        if obj.name not in self.scene.collection.objects and not obj.visible_get():
            self.scene.collection.objects.link(obj)
            self.callback(self.scene.collection.objects.unlink, obj)

    def play(self, performance: Performance | None) -> None:
        """Plays one action alone, or with None the scene's own timeline."""
        if performance is self._playing:
            return
        self._playing = performance
        parts = {self.armature: performance.channels, **performance.companions} if performance else {}
        for owner, actor in self._actors.items():
            if owner in parts:
                actor.play_alone(parts[owner].action, parts[owner].slot)
            elif performance and actor.actions & self._shared_actions:
                # Its own action is its part in another clip.
                actor.play_alone(None, None)
            else:
                actor.give_back()

    def seek(self, frame: float) -> Any:
        """Evaluates the scene at a frame, and returns the dependency graph that holds the result."""
        self.scene.frame_set(math.floor(frame), subframe=frame % 1)
        return bpy.context.evaluated_depsgraph_get()

    @contextlib.contextmanager
    def at_rest(self, frame: float, modifiers: Iterable[Any]) -> Iterator[Any]:
        """The scene without the armature's effect. Hooks and lattices follow bones too, hence the rest position."""
        with Stage() as inner:
            inner.change(self.armature.data, "pose_position", "REST")
            for modifier in modifiers:
                inner.change(modifier, "show_viewport", False)
            yield self.seek(frame)
