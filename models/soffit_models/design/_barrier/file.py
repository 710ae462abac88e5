"""The keys of a `barrier-wall` file."""

import math
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from soffit_core.config import Table
from soffit_core.units import PositiveForce, PositiveLength, PositiveStress, quantity
from soffit_models._constants import CONCRETE_UNIT_WEIGHT
from soffit_models.design._barrier.bond import BarEnd
from soffit_models.design._barrier.loads import (
    DESIGN_LOADS,
    PL_SURFACING,
    DesignLoads,
    Level,
    Place,
)
from soffit_models.design._design import Design, RoundBars
from soffit_models.design._fields import (
    NOT_NEGATIVE,
    ConcreteStrength,
    Cover,
    Factor,
    MomentPerWidth,
    Overhang,
    Slope,
)
from soffit_models.sections import Layer, Section, normal_weight_concrete

BondMethod = Literal["proposed", "csa-s806", "csa-s6", "aci-440", "jsce"]


class WallBars(RoundBars):
    """The bars of the traffic face."""

    vertical_spacing: PositiveLength
    end_vertical_spacing: PositiveLength | None = None
    horizontal_spacing: PositiveLength

    def spacing_at(self, place: Place) -> float:
        return (self.end_vertical_spacing if place == "end" else None) or self.vertical_spacing


class DeckBars(RoundBars):
    """The top bars across the overhang."""

    spacing: PositiveLength


class Deck(Table):
    thickness: PositiveLength
    overhang: Overhang
    effective_depth: PositiveLength
    concrete_strength: ConcreteStrength
    crack_length: PositiveLength | None = None
    crack_angle: Slope = math.radians(40)
    bars: DeckBars

    @model_validator(mode="after")
    def _holds_its_bars(self) -> Self:
        if not self.thickness / 2 <= self.effective_depth < self.thickness:
            raise ValueError("effective_depth must lie between half the thickness and all of it.")
        return self

    def section(self) -> Section:
        bars = self.bars
        layer = Layer(bars.design_material, bars.bar_area / bars.spacing, self.effective_depth)
        concrete = normal_weight_concrete(self.concrete_strength)
        return Section.rectangular(concrete, 1.0, self.thickness, [layer])


class Anchorage(Table):
    """How the vertical bars end in the deck. `cover` runs to the bar's centre."""

    end: BarEnd
    embedment: PositiveLength
    cover: PositiveLength
    method: BondMethod = "csa-s806"
    bar_force: PositiveForce | None = None
    top_bar: bool = False
    s806_size_factor: Factor | None = None
    s6_surface_factor: Factor = 0.8
    jsce_confinement: Annotated[float, Field(ge=0.6, le=1, strict=True)] = 1.0
    jsce_bond_strength: PositiveStress | None = None

    @model_validator(mode="after")
    def _has_such_a_method(self) -> Self:
        if self.end == "headed" and "method" in self.model_fields_set:
            raise ValueError("headed bars are checked for breakout and pull-out. Remove method.")
        if self.end == "hook" and self.method in ("csa-s6", "jsce"):
            raise ValueError("for a hook, method must be proposed, csa-s806 or aci-440.")
        return self


class YieldMoments(Table):
    """Resistances to use in place of those that follow from the bars."""

    beam: Annotated[float, quantity("N*m"), NOT_NEGATIVE] = 0.0
    wall: MomentPerWidth | None = None
    cantilever: MomentPerWidth | None = None
    end_wall: MomentPerWidth | None = None
    end_cantilever: MomentPerWidth | None = None

    def given(self, place: Place) -> tuple[float | None, float | None]:
        if place == "end":
            return self.end_wall or self.wall, self.end_cantilever or self.cantilever
        return self.wall, self.cantilever


class BarrierFile(Design):
    """`effective_depth` is the wall's at the load, and `base_effective_depth` at the deck."""

    level: Level
    height: PositiveLength
    length: PositiveLength
    top_thickness: PositiveLength
    base_thickness: PositiveLength
    effective_depth: PositiveLength
    base_effective_depth: PositiveLength
    concrete_strength: ConcreteStrength
    surfacing: Cover | None = None
    load_width: PositiveLength = 0.25
    bars: WallBars
    deck: Deck | None = None
    anchorage: Anchorage | None = None
    yield_lines: YieldMoments | None = None

    @model_validator(mode="after")
    def _fits_the_methods(self) -> Self:
        if self.yield_lines and self.bars.material == "gfrp":
            raise ValueError(
                "yield lines need bars that yield, and GFRP does not. Remove [yield_lines]: a GFRP "
                "wall is checked for punching."
            )
        if self.anchorage and self.bars.material == "steel":
            raise ValueError("the bond methods are for sand-coated GFRP bars. Remove [anchorage].")
        if self.anchorage and self.deck and self.anchorage.embedment >= self.deck.thickness:
            raise ValueError("anchorage.embedment must be less than deck.thickness.")
        if not self.effective_depth <= self.base_effective_depth < self.base_thickness:
            raise ValueError(
                "base_effective_depth must be at least effective_depth, and less than "
                "base_thickness."
            )
        if self.load_height > self.height:
            raise ValueError(
                f"height: the wall is lower than the load of {self.level}, which acts "
                f"{self.load_height * 1000:.0f} mm above the deck. Raise it, or lower the level."
            )
        if self.length < self.loads.length:
            raise ValueError(
                f"length: the methods need a wall at least as long as the load of {self.level}, "
                f"{self.loads.length:g} m. Give the length between joints."
            )
        return self

    @property
    def loads(self) -> DesignLoads:
        return DESIGN_LOADS[self.level]

    @property
    def weight(self) -> float:
        """Per length."""
        return CONCRETE_UNIT_WEIGHT * self.height * (self.top_thickness + self.base_thickness) / 2

    @property
    def road_level(self) -> float:
        usual = PL_SURFACING if self.level.startswith("PL") else 0.0
        return usual if self.surfacing is None else self.surfacing

    @property
    def load_height(self) -> float:
        return self.loads.height + self.road_level

    def section(self, spacing: float, depth: float) -> Section:
        """A metre of wall with the traffic face's bars at `spacing`, `depth` from the back."""
        layer = Layer(self.bars.design_material, self.bars.bar_area / spacing, depth)
        concrete = normal_weight_concrete(self.concrete_strength)
        return Section.rectangular(concrete, 1.0, self.base_thickness, [layer])

    def base(self, place: Place) -> Section:
        return self.section(self.bars.spacing_at(place), self.base_effective_depth)
