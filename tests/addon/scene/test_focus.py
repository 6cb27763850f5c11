"""Blender evaluates no more than a bake needs, and nothing that it needs is left out."""

import bpy
import pytest

import bonebake
from bonebake._scene.state.scene_state import SceneState
from support import scenes
from support.outcomes import bake_exactly, bake_with_loss


@pytest.fixture
def watch(monkeypatch):
    """Calls a function after each frame that a bake sets, and gives the list of its answers."""

    def start(look):
        answers, seek = [], SceneState.seek

        def watched(state, frame):
            depsgraph = seek(state, frame)
            answers.append(look())
            return depsgraph

        monkeypatch.setattr(SceneState, "seek", watched)
        return answers

    return start


def constrained(frames=40, **target):
    rig, body = scenes.character(clip=None)
    scenes.action(rig, "Bend", scenes.bend(end=frames))
    scenes.constrain(rig.pose.bones["Bone2"], "DAMPED_TRACK", **(target or {"target": scenes.link("Aim")}))
    return rig, body


def test_another_character_is_hidden_for_the_bake_alone(tmp_path, watch):
    other = scenes.character("Other", "Other Body", "Wave")
    rig, _ = constrained()
    for obj in other:
        obj.select_set(True)
    hidden = watch(lambda: all(obj.hide_viewport for obj in other))
    bake_exactly(tmp_path, objects=[rig.name], clips=["Bend"])
    assert hidden and all(hidden)
    assert all(obj.select_get() and obj.visible_get() for obj in other)


def test_a_character_that_the_rig_follows_is_evaluated(tmp_path):
    other = scenes.character("Other", "Other Body", None)
    scenes.drive(other.rig.pose.bones["Bone0"], "location", "frame / 10", 0)
    rig, _ = constrained(target=other.body, subtarget="Bone1")
    bake_exactly(tmp_path, objects=[rig.name])


def test_a_cached_simulation_beside_the_character_is_left_alone(tmp_path, watch):
    other = scenes.character("Other", "Other Body", "Wave")
    scenes.modifier(other.body, "CLOTH")
    rig, _ = constrained()
    hidden = watch(lambda: any(obj.hide_viewport for obj in other))
    bonebake.bake(output=tmp_path, objects=[rig.name])
    assert hidden and not any(hidden)


def test_meshes_are_deformed_only_on_the_poses_that_are_measured(tmp_path, watch):
    _, body = constrained()
    deformed = watch(lambda: body.modifiers[0].show_viewport)
    bake_exactly(tmp_path)
    assert len(deformed) > 40 and sum(deformed) < 10 and body.modifiers[0].show_viewport


def test_a_mesh_that_a_prop_rides_on_is_deformed_on_every_frame(tmp_path):
    _, body = constrained()
    scenes.box(parent=body, parent_type="VERTEX_3", parent_vertices=(30, 31, 37))
    bake_exactly(tmp_path)


def test_a_lossy_bake_is_sampled_and_measured_in_one_pass(tmp_path, watch):
    constrained()
    frames = watch(lambda: bpy.context.scene.frame_current)
    report = bake_with_loss(tmp_path, "influences", influences=1)
    assert report.error.poses == 40 and len(frames) < 45


def test_a_lossy_bake_too_large_to_remember_is_measured_in_a_second_pass(tmp_path, monkeypatch):
    monkeypatch.setattr("bonebake._scene.meshes.ground_truth._ROOM", 5000)
    constrained()
    assert bake_with_loss(tmp_path, "influences", influences=1).error.poses == 40
