"""The vehicles that a bridge is rated for."""

from dataclasses import dataclass, replace
from typing import Literal

from soffit_models import _hl93
from soffit_models._constants import FOOT, KIP
from soffit_models.rating._basis import Basis

Method = Literal["LRFR", "LFR"]
Level = Literal["inventory", "operating", "legal", "permit"]
Kind = Literal["design", "standard", "legal", "emergency", "permit", "escorted"]

METHODS: tuple[Method, ...] = ("LRFR", "LFR")

_DESIGN_LEVELS: tuple[Level, ...] = ("inventory", "operating")
_LEVELS: dict[Kind, dict[Method, tuple[Level, ...]]] = {
    "design": {"LRFR": _DESIGN_LEVELS},
    "standard": {"LFR": _DESIGN_LEVELS},
    "legal": {"LRFR": ("legal",), "LFR": _DESIGN_LEVELS},
    "emergency": {"LRFR": ("legal",), "LFR": _DESIGN_LEVELS},
    "permit": {"LRFR": ("permit",), "LFR": ("operating",)},
    "escorted": {"LRFR": ("permit",), "LFR": ("operating",)},
}


@dataclass(frozen=True)
class Vehicle:
    """Axles run from the front. The last spacing may grow by `stretch`."""

    name: str
    kind: Kind
    axles: tuple[float, ...]
    spacings: tuple[float, ...]
    stretch: float = 0.0

    @property
    def weight(self) -> float:
        return sum(self.axles)

    def levels(self, method: Method) -> tuple[Level, ...]:
        return _LEVELS[self.kind].get(method, ())


def _in_us_units(
    name: str, kind: Kind, kips: tuple[float, ...], feet: tuple[float, ...]
) -> Vehicle:
    return Vehicle(name, kind, tuple(k * KIP for k in kips), tuple(f * FOOT for f in feet))


HL93 = Vehicle("HL-93", "design", *_hl93.TRUCK, stretch=16 * FOOT)
TANDEM = Vehicle("HL-93 tandem", "design", *_hl93.TANDEM)
TYPE_3_3 = _in_us_units("Type 3-3", "legal", (12, 12, 12, 16, 14, 14), (15, 4, 15, 16, 4))
_STANDARD = (
    HL93,
    replace(HL93, name="HS20", kind="standard"),
    _in_us_units("H20", "standard", (8, 32), (14,)),
    _in_us_units("Type 3", "legal", (16, 17, 17), (15, 4)),
    _in_us_units("Type 3S2", "legal", (10, 15.5, 15.5, 15.5, 15.5), (11, 4, 22, 4)),
    TYPE_3_3,
    _in_us_units("SU4", "legal", (12, 8, 17, 17), (10, 4, 4)),
    _in_us_units("SU5", "legal", (12, 8, 8, 17, 17), (10, 4, 4, 4)),
    _in_us_units("SU6", "legal", (11.5, 8, 8, 17, 17, 8), (10, 4, 4, 4, 4)),
    _in_us_units("SU7", "legal", (11.5, 8, 8, 17, 17, 8, 8), (10, 4, 4, 4, 4, 4)),
    _in_us_units("EV2", "emergency", (24, 33.5), (15,)),
    _in_us_units("EV3", "emergency", (24, 31, 31), (15, 4)),
)


def vehicles_of(basis: Basis) -> list[Vehicle]:
    """The standard ones, then the owner's."""
    own = basis.inputs.vehicles
    for vehicle in _STANDARD:
        if vehicle.name in own:
            raise basis.error(
                "rating.vehicles", f"'{vehicle.name}' is a standard vehicle. Rename yours."
            )
    return [*_STANDARD, *(Vehicle(name, v.kind, v.axles, v.spacings) for name, v in own.items())]
