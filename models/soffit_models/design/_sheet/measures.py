"""Kinds of quantity, each with the unit in which US and SI readers expect it."""

import math
from dataclasses import dataclass
from typing import Literal

from soffit_core.units import from_si

Units = Literal["us", "si"]

MM, MPA = 1e-3, 1e6

_DIGITS = 4
_TYPESET = {"^2": "²", "^3": "³", "^4": "⁴", "*": "·", "microstrain": "µε"}


@dataclass(frozen=True)
class Measure:
    us: str
    si: str

    def unit(self, units: Units) -> str:
        return self.us if units == "us" else self.si

    def label(self, units: Units) -> str:
        """The unit as it is printed."""
        return typeset(self.unit(units))

    def number(self, value: float, units: Units) -> float:
        """`value`, which is in base SI units, in this measure's unit."""
        unit = self.unit(units)
        return from_si(value, unit) if unit else value

    def figures(self, value: float, units: Units) -> str:
        return significant(self.number(value, units))

    def show(self, value: float, units: Units) -> str:
        return f"{self.figures(value, units)} {self.label(units)}".rstrip()


def significant(number: float) -> str:
    """Four significant figures, or all the whole ones, with no exponent."""
    if abs(number) < 1e-12:
        return "0"
    decimals = max(0, _DIGITS - 1 - math.floor(math.log10(abs(number))))
    text = f"{number:.{decimals}f}"
    return text.rstrip("0").rstrip(".") if decimals else text


def typeset(text: str) -> str:
    for plain, printed in _TYPESET.items():
        text = text.replace(plain, printed)
    return text


NUMBER = Measure("", "")
ANGLE = Measure("deg", "deg")
STRAIN = Measure("microstrain", "microstrain")
LENGTH = Measure("in", "mm")
SPAN = Measure("ft", "m")
AREA = Measure("in^2", "mm^2")
DECK_AREA = Measure("ft^2", "m^2")
FIRST_MOMENT = Measure("in^3", "mm^3")
INERTIA = Measure("in^4", "mm^4")
FORCE = Measure("kip", "kN")
WEIGHT = Measure("lb", "kg")
MOMENT = Measure("kip*ft", "kN*m")
STRESS = Measure("ksi", "MPa")
PRESSURE = Measure("psf", "kPa")
UNIT_WEIGHT = Measure("pcf", "kN/m^3")
LINE_LOAD = Measure("kip/ft", "kN/m")
UNIT_WIDTH = Measure("in/ft", "mm/m")
AREA_PER_WIDTH = Measure("in^2/ft", "mm^2/m")
INERTIA_PER_WIDTH = Measure("in^4/ft", "mm^4/m")
MOMENT_PER_WIDTH = Measure("kip*ft/ft", "kN*m/m")
