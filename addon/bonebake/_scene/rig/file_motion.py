"""Reads an imported character's weights and poses from its file, and measures a bake against that file."""

from functools import partial
from typing import Any

import bpy
import numpy as np

from ... import _core
from ..._settings.choices import ReferencePose
from ..._settings.schema import Settings
from ..._source import Bone, EvaluatedMesh, Floats, Mesh, Morph, Part, Source, Weights
from ..._steps import Steps, in_background
from ..blender.arrays import columns, transformed_points
from ..blender.geometry import triangles_of
from ..clips.clip import Moment
from ..imported.imported_file import ImportedFile
from ..meshes.ground_truth import TruePoses
from ..plan import Plan
from ..state.scene_state import SceneState
from .refit_targets import RefitTargets
from .sampling import property_names, whole_matrices
from .skeleton import Skeleton

_ON_SAMPLE = 1e-3  # samples


class FileMotion:
    def __init__(self, plan: Plan, imported: ImportedFile, state: SceneState) -> None:
        self._plan, self._imported = plan, imported
        self._objects = [member.object for member in plan.all_members]
        self._meshes = [imported.meshes[obj] for obj in self._objects]
        if plan.character.armature:
            armature = plan.character.armature.evaluated_get(state.seek(plan.reference.frame))
            place = columns(armature.matrix_world)[None]
            self._rig = _core.FileRig(imported.file, self._meshes, Skeleton(armature).bones, place)
        else:
            self._rig = _core.FileRig(imported.file, self._meshes)
        self._morphs = [(at, key) for at, obj in enumerate(self._objects) for key in plan.deformers.morphs.get(obj, ())]
        for morph in self._morphs:
            self._rig.add_morph(*morph)
        bones = [Bone(*each) for each in self._rig.bones()]
        first_morph = len(bones) - len(self._morphs)
        self.bones, self.morph_bones = bones[:first_morph], bones[first_morph:]

    def mend(self, parts: list[Part]) -> None:
        """Gives the parts that were read from Blender the file's own vertices, weights and morph targets."""
        file, reference = self._imported.file, self._imported.moment(self._plan.reference)
        meshes, bases = file.meshes, file.pose(reference).morphs
        for at, part in enumerate(parts):
            part.mesh = Mesh.from_arrays(self._rig.mesh(at, part.mesh, reference))
            part.weights, part.anchor = Weights(*self._rig.weights(at), part.weights.mask[:0]), self._rig.anchor(at)
            if self._objects[at] in self._plan.deformers.dual_quaternions:
                part.dual_quaternion_shares = meshes[self._meshes[at]].dual_quaternion_shares()
        for bone, (at, key) in enumerate(self._morphs, len(self.bones)):
            mesh = self._meshes[at]
            name = meshes[mesh].target_names[key]
            parts[at].morphs.append(Morph(name, *meshes[mesh].target(key), bone, bases[mesh][key]))

    def sample(self, plan: Plan, source: Source, settings: Settings, job: _core.Job) -> Steps[None]:
        moments = list(plan.moments)
        if settings.frame_ref_mode != ReferencePose.REST:
            source.reference_sample = len(moments)
            moments.append(plan.reference)
        source.poses, worlds = yield from self.poses_at(moments, job)
        source.armature_world, *by_part = (whole_matrices(worlds[:, at]) for at in range(worlds.shape[1]))
        for part, world in zip(source.parts, by_part, strict=True):
            part.world = world
        posed = plan.character.armature.pose.bones if plan.character.armature else bpy.data.objects
        for name in property_names(settings):  # no importer animates these
            values = [posed[bone.name].get(name) if bone.name in posed else 0 for bone in source.bones]
            row = np.array([each if isinstance(each, int | float) else 0 for each in values], np.float32)
            source.properties[name] = np.tile(row, len(moments))
        targets = RefitTargets(plan, settings, source)
        for sample in source.observed_samples:
            pose = self._imported.file.pose(self._imported.moment(moments[sample]))
            targets.note(sample, partial(self._in_own_space, source, sample, pose))

    def poses_at(self, moments: list[Moment], job: _core.Job) -> Steps[tuple[Floats, Floats]]:
        """The bones' matrices, and by moment those of the armature and the parts."""
        poses = np.empty((len(moments) * (len(self.bones) + len(self.morph_bones)), 4, 3), np.float32)
        worlds = np.empty((len(moments), 1 + len(self._meshes), 4, 3), np.float32)
        work = partial(
            self._rig.sample, list(map(self._imported.moment, moments)), poses, worlds.reshape(-1, 4, 3), job
        )
        yield from in_background("Sampling clips", job, work)
        return poses, worlds

    def _in_own_space(self, source: Source, sample: int, pose: _core.FilePose, obj: Any) -> Floats:
        at = self._objects.index(obj)
        to_own = np.linalg.pinv(source.parts[at].world[sample].T)
        return transformed_points(self._imported.file.deformed(self._meshes[at], pose), to_own)

    def __call__(self, layout: _core.Layout, meter: _core.ErrorMeter) -> TruePoses:
        imported, file, clips = self._imported, self._imported.file, layout.clips
        numbers = {obj.name: at for at, obj in enumerate(self._objects)}
        parts = [numbers[each.source or each.name] for each in layout.objects]
        for index, (part, baked) in enumerate(zip(parts, layout.objects, strict=True)):
            if baked.source:
                meter.bind(index, [self._reference(part)])

        def pose(clip: int, at: float) -> _core.TruePose:
            frame = clips[clip].source_start + at * clips[clip].source_step
            posed = file.pose(imported.moment(Moment(None, frame, self._plan.clips[clip].animation)))
            return _core.TruePose(
                clip, at, [[EvaluatedMesh(file.deformed(self._meshes[part], posed))] for part in parts]
            )

        def keys(index: int, between_frames: bool = False) -> list[float]:
            clip, animation = clips[index], self._plan.clips[index].animation
            if animation < 0:
                return []
            played = file.animations[animation]
            between = set(played.keys_between_frames())
            frames = map(imported.frame_at, between if between_frames else set(played.keys) - between)
            samples = ((frame - clip.source_start) / clip.source_step for frame in frames)
            return [at for at in samples if 0 < at < clip.samples - 1 and abs(at - round(at)) > _ON_SAMPLE]

        return TruePoses(pose, keys, partial(keys, between_frames=True))

    def _reference(self, part: int) -> EvaluatedMesh:
        file, mesh, moment = self._imported.file, self._meshes[part], self._imported.moment(self._plan.reference)
        triangles = triangles_of(self._objects[part].data)
        if self._plan.reference_pose != ReferencePose.REST:
            return EvaluatedMesh(file.deformed(mesh, file.pose(moment)), triangles)
        return EvaluatedMesh(file.morphed(mesh, file.pose(moment)), triangles, self._rig.placement(part, moment)[0])
