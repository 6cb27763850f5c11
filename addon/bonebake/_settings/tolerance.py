"""Reads the setting `max_error`: a length, or a share of the mesh's diagonal."""

import math
import re
from dataclasses import dataclass

from .._core import BakeError
from .._report import BakeWarning

_METERS = {"um": 1e-6, "µm": 1e-6, "μm": 1e-6, "mm": 1e-3, "cm": 1e-2, "m": 1.0, "in": 0.0254, "ft": 0.3048}
_SHARES = {"%": 1e-2, "‰": 1e-3, "permille": 1e-3}
_TEXT = re.compile(r"((?:[0-9]+(?:[.,][0-9]*)?|[.,][0-9]+)(?:e[-+]?[0-9]+)?)\s*(\D+)")


@dataclass(frozen=True)
class Tolerance:
    amount: float
    unit: str

    def __str__(self) -> str:
        return f"{self.amount:.10g}{self.unit}"

    def one_unit(self, diagonal: float, meter: float) -> float:
        """How long its unit is, in whatever the mesh's diagonal and a meter are given in."""
        return _SHARES[self.unit] * diagonal if self.unit in _SHARES else _METERS[self.unit] * meter

    def raised_to(self, amount: float) -> "Tolerance":
        """Rounded up to three digits, so that typing it in is enough."""
        digit = 10.0 ** (math.floor(math.log10(amount)) - 2)
        return Tolerance(math.ceil(amount / digit) * digit, self.unit)


def read_tolerance(text: str) -> Tolerance | None:
    if not text.strip():
        return None
    match = _TEXT.fullmatch(text.strip().lower())
    if match and match[2] in _METERS | _SHARES:
        amount = float(match[1].replace(",", "."))
        if 1e-20 < amount < 1e20:
            return Tolerance(amount, match[2])
    raise BakeError(
        f"max_error cannot be {text!r:.60}. Give a length above zero with its unit, such as 2mm, 0.5cm or 0.01m, or a "
        "share of the mesh's size, such as 0.1%."
    )


def ambiguity_of(text: str) -> list[BakeWarning]:
    """A comma before three digits may be meant to separate thousands."""
    tolerance = read_tolerance(text)
    if not (tolerance and re.match(r"[1-9][0-9]{0,2},[0-9]{3}(?![0-9])", text.strip())):
        return []
    message = (
        f"max_error '{text}' was read as {tolerance}, with a decimal comma. "
        f"If it separates thousands, give {text.replace(',', '').strip()}."
    )
    return [BakeWarning("ambiguous", "", message)]
