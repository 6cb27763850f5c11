"""What differs by mode. Each answers the questions in interface.py, and the pipeline never asks which it is."""

from .._core import Mode
from .bones import BoneMode
from .fit import FitMode
from .interface import BakeMode
from .rigid import RigidMode
from .sequence import SequenceMode
from .vertex import VertexMode

MODES: dict[Mode, BakeMode] = {
    Mode.BONE: BoneMode(),
    Mode.VERTEX: VertexMode(),
    Mode.RIGID: RigidMode(),
    Mode.SEQUENCE: SequenceMode(),
    Mode.FIT: FitMode(),
}
