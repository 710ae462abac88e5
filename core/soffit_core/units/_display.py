"""SI values worded in a bridge's own units."""

from dataclasses import dataclass
from typing import Literal

from soffit_core.units._convert import Values, from_si

# By kind of quantity: the unit and its decimals, for US and for SI readers.
_UNITS = {
    "strain": {"us": ("µε", 1), "si": ("µε", 1)},
    "deflection": {"us": ("in", 3), "si": ("mm", 2)},
    "length": {"us": ("ft", 2), "si": ("m", 2)},
    "size": {"us": ("in", 2), "si": ("mm", 0)},
    "force": {"us": ("kip", 1), "si": ("kN", 1)},
    "line load": {"us": ("kip/ft", 2), "si": ("kN/m", 2)},
    "pressure": {"us": ("psf", 0), "si": ("kPa", 2)},
    "moment": {"us": ("kip·ft", 1), "si": ("kN·m", 1)},
    "stress": {"us": ("ksi", 1), "si": ("MPa", 0)},
    "stiffness": {"us": ("kip·ft²", 0), "si": ("MN·m²", 1)},
    "speed": {"us": ("mph", 1), "si": ("km/h", 1)},
    "temperature": {"us": ("°F", 1), "si": ("°C", 1)},
}


@dataclass(frozen=True)
class Display:
    system: Literal["us", "si"]

    def unit(self, kind: str) -> str:
        return _UNITS[kind][self.system][0]

    def value(self, si: Values, kind: str) -> Values:
        return from_si(si, self.unit(kind))

    def number(self, si: float | None, kind: str) -> str:
        """A dash stands for no value."""
        return "–" if si is None else f"{self.value(si, kind):z,.{_UNITS[kind][self.system][1]}f}"

    def text(self, si: float, kind: str) -> str:
        return f"{self.number(si, kind)} {self.unit(kind)}"
