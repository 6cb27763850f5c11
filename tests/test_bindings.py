"""Whatever arrays the module is given, it raises and does not crash."""

import copy
from functools import reduce

import numpy as np
import pytest

from bonebake import BakeError, _core
from bonebake._scene.gather import gather
from bonebake._scene.stage import Stage
from bonebake._scene.survey import Request, take_survey
from bonebake._scene.witness import Witness
from bonebake._settings.schema import Settings
from bonebake._source import Piece
from bonebake._steps import finish

MESH = (
    "positions",
    "face_starts",
    "face_materials",
    "face_smooth",
    "corner_vertices",
    "corner_normals",
    "sharp_edges",
    "triangles",
)
ARRAYS = [
    *("poses", "armature_world", "bones.0.rest", "materials.0.color", "parts.0.world"),
    *(f"parts.0.mesh.{name}" for name in MESH),
    *(f"parts.0.weights.{name}" for name in ("starts", "bones", "values")),
]


@pytest.fixture
def source(knight):
    with Stage() as stage:
        survey = take_survey(Request(Settings(), clips=["Run"]))
        stage.cast(survey.repertoire, [], [survey.clips[0].performance])
        return finish(gather(Witness(stage), survey, Settings(), _core.Job(1), False)).source


def bake(source):
    return _core.bake(source, Settings(), _core.Job(1))[0]


def changed(source, path, change):
    result = copy.deepcopy(source)
    *owners, name = path.split(".")
    owner = reduce(lambda held, key: held[int(key)] if key.isdigit() else getattr(held, key), owners, result)
    setattr(owner, name, change(getattr(owner, name)))
    return result


def poisoned(array):
    array.reshape(-1)[-1] = np.nan if array.dtype.kind == "f" else np.iinfo(array.dtype).max
    return array


def test_every_array_is_checked(source):
    assert bake(source).description.animation_grid.bones == 13
    for path in ARRAYS:
        faults = [lambda a: a[..., None], lambda a: a.astype(np.complex64), lambda a: a.tolist()]
        faults += [] if path.endswith("face_smooth") else [poisoned]
        faults += [] if path.endswith(("sharp_edges", "triangles")) else [lambda a: a[:-1].copy()]
        for fault in faults:
            with pytest.raises((BakeError, TypeError)):
                bake(changed(source, path, fault))


@pytest.mark.parametrize(
    ("path", "value"),
    [
        ("bones.0.parent", 0),
        ("bones.0.parent", 99),
        ("parts.0.anchor", 99),
        ("takes.0.samples", 0),
        ("takes.0.first_sample", 2**63),
        ("takes.0.rate", float("nan")),
        ("reference_sample", 10**6),
        ("takes", []),
        ("parts", []),
    ],
)
def test_every_index_is_checked(source, path, value):
    with pytest.raises(BakeError):
        bake(changed(source, path, lambda _: value))


def test_playback_checks_its_arguments(source):
    baked = bake(source)
    player = _core.Player(baked)
    meter = _core.ErrorMeter(player)
    piece = Piece(np.zeros((3, 3), np.float32), np.array([[0, 1, 3]], np.uint32), np.eye(4, dtype=np.float32))
    for call in (
        lambda: player.positions(10**6),
        lambda: player.corner_normals(0),
        lambda: _core.Player(baked).play((9, 0.0)),
        lambda: meter.add(5, 0, [[], []]),
        lambda: meter.add(0, 0, []),
        lambda: meter.add(0, 0, [[piece], []]),
        lambda: meter.bind(0, []),
        lambda: meter.bind(7, []),
    ):
        with pytest.raises((BakeError, IndexError)):
            call()
