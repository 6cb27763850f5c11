"""Bakes an animated character into a static mesh and bone animation textures.

The names in `__all__` are the public interface. Everything that begins with an underscore may change.
"""

from . import _installation, _interrupts
from ._resources import VERSION as __version__

with _interrupts.while_loading():
    _problem = _installation.problem()
if _problem is None:
    from ._api import bake
    from ._core import BakeError
    from ._report import BakeWarning, BudgetInfo, ClipInfo, Cost, LeftOut, LodInfo, MeasuredError, Report, TextureInfo
    from ._ui import register, unregister
else:
    # The import itself succeeds, so that the command can print the line without a traceback.
    def __getattr__(name: str) -> object:
        raise ImportError(_problem) if name in __all__ else AttributeError(name)


__all__ = [
    "BakeError",
    "BakeWarning",
    "BudgetInfo",
    "ClipInfo",
    "Cost",
    "LeftOut",
    "LodInfo",
    "MeasuredError",
    "Report",
    "TextureInfo",
    "__version__",
    "bake",
    "register",
    "unregister",
]
