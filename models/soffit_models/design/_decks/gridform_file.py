"""The keys of a `gridform-slab` file."""

import math
from typing import Annotated, Literal, Self

from pydantic import model_validator

from soffit_core.config import Name, Table
from soffit_core.units import PositiveArea, PositiveLength, quantity
from soffit_models import sections
from soffit_models._constants import CONCRETE_UNIT_WEIGHT, INCH, KSI
from soffit_models.design._decks import live_load
from soffit_models.design._decks.slab import (
    DeckFile,
    Mat,
    Slab,
    StressLimit,
    creep_rupture_limit,
)
from soffit_models.design._fields import (
    BarStrength,
    ConcreteStrength,
    Cover,
    Factor,
    Modulus,
    Pressure,
    RuptureStrain,
    between,
)

MANUAL = "Gridform manual"

_LEAST_GAP = 1.5 * INCH
_SHAPE_KEYS = ("depth", "area", "web_thickness", "centroid")
_IN_THE_MANUAL = "the range of the Gridform manual"


class IBars(Table):
    """`centroid` runs from the bar's face that is nearer the concrete's surface."""

    type: Literal["I-1.5", "custom"] = "I-1.5"
    spacing: PositiveLength
    strength: BarStrength = 70.8 * KSI
    modulus: Modulus = 5191 * KSI
    rupture_strain: RuptureStrain | None = None
    depth: PositiveLength = 1.5 * INCH
    area: PositiveArea = 0.4021 * INCH**2
    web_thickness: PositiveLength = 0.16 * INCH
    centroid: PositiveLength = 0.67 * INCH

    @model_validator(mode="after")
    def _has_one_shape(self) -> Self:
        given = self.model_fields_set.intersection(_SHAPE_KEYS)
        if self.type == "custom" and len(given) < len(_SHAPE_KEYS):
            raise ValueError(f"a custom bar needs all of {', '.join(_SHAPE_KEYS)}. Add the rest.")
        if self.type != "custom" and given:
            raise ValueError(f'{min(given)} is fixed for an I-1.5 bar. Set type = "custom".')
        if self.centroid >= self.depth:
            raise ValueError("centroid must be less than the bar's depth.")
        return self

    @property
    def guaranteed_strain(self) -> float:
        if self.rupture_strain:
            return self.rupture_strain
        is_own_bar = self.model_fields_set & {"strength", "modulus"}
        return self.strength / self.modulus if is_own_bar else 0.014


class CrossRods(Table):
    diameter: PositiveLength = 0.5 * INCH
    spacing: PositiveLength = 4 * INCH
    strength: BarStrength = 153 * KSI
    modulus: Modulus = 6930 * KSI

    @property
    def area(self) -> float:
        return math.pi * self.diameter**2 / 4


class Combination(Table):
    """Load factors. The superimposed dead load takes `dead` unless it has its own."""

    name: Name
    limit_state: Literal["strength", "service"] = "strength"
    dead: Factor
    superimposed: Factor | None = None
    live: Factor


_STANDARD_COMBINATIONS = (
    Combination(name="Strength I", dead=1.25, live=1.75),
    Combination(name="Service I", limit_state="service", dead=1.0, live=1.0),
)


class GridformFile(DeckFile):
    thickness: Annotated[
        float,
        quantity("m"),
        between("7 in", "24 in", "m", "as the Gridform manual allows no less than 7 in"),
    ]
    girder_spacing: Annotated[float, quantity("m"), between("4 ft", "15 ft", "m", _IN_THE_MANUAL)]
    top_cover: Cover
    bottom_cover: Cover
    concrete_strength: ConcreteStrength
    exposed: bool = True
    uniform_live_load: Pressure = 0.0
    punching_method: Literal["uw", "aci"] = "uw"
    bars: IBars
    cross_rods: CrossRods = CrossRods()
    combinations: tuple[Combination, ...] = ()

    @model_validator(mode="after")
    def _fits_the_method(self) -> Self:
        gap = self.thickness - self.top_cover - self.bottom_cover - 2 * self.bars.depth
        if gap < _LEAST_GAP * 0.99:
            raise ValueError(
                "the two layers of bars need at least 1.5 in (38 mm) clear between them. Thicken "
                "the slab, or reduce top_cover or bottom_cover."
            )
        if self.net_area <= 0:
            raise ValueError("the cross rods' holes take up all of a bar. Check bars.area.")
        if not self.wheel_moments and not live_load.is_tabulated(self.girder_spacing):
            raise ValueError(
                f"girder_spacing: {live_load.TABLE} is held for 4 to 12 ft only. Add "
                '[wheel_moments] with positive and negative, such as "8.5 kip*ft/ft".'
            )
        return self

    @property
    def environmental_factor(self) -> float:
        return 0.7 if self.exposed else 0.8

    @property
    def net_area(self) -> float:
        return self.bars.area - self.cross_rods.diameter * self.bars.web_thickness

    @property
    def all_combinations(self) -> tuple[Combination, ...]:
        return _STANDARD_COMBINATIONS + self.combinations

    def _slab(self) -> Slab:
        bars, strength = self.bars, self.concrete_strength
        glass = sections.Frp(self.environmental_factor * bars.strength, bars.modulus)
        creep = creep_rupture_limit(glass)
        area = self.net_area / bars.spacing
        bottom, top = (
            Mat(glass, area, bars.spacing, cover + bars.centroid, creep, bars.modulus)
            for cover in (self.bottom_cover, self.top_cover)
        )
        modulus = sections.concrete_modulus(strength, CONCRETE_UNIT_WEIGHT)
        return Slab(
            thickness=self.thickness,
            concrete=sections.Concrete(strength, modulus),
            rupture_modulus=sections.rupture_modulus(strength, coefficient=6),
            bottom=bottom,
            top=top,
            concrete_limit=StressLimit(
                "concrete-stress", "Concrete stress", f"{MANUAL}: 0.45 f'c", 0.45 * strength
            ),
            crack_limit=self.crack_width_limit,
            crack_advisory=not self.crack_width_required,
        )
