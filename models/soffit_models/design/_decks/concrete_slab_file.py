"""The keys of a `concrete-slab` file."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from soffit_core.config import Name, Table
from soffit_core.units import (
    PositiveArea,
    PositiveForce,
    PositiveLength,
    PositiveStress,
    UnitWeight,
)
from soffit_models import sections
from soffit_models._constants import FOOT, PCF, STEEL_UNIT_WEIGHT
from soffit_models.design._decks import live_load
from soffit_models.design._decks.slab import (
    DeckFile,
    Mat,
    Slab,
    StressLimit,
    creep_rupture_limit,
)
from soffit_models.design._design import RoundBars
from soffit_models.design._fields import ConcreteStrength, Cover, Factor, Impact, Pressure
from soffit_models.design._sheet.sheet import GIVEN

_ALLOWABLE_STRESS = "AASHTO Standard Specifications 8.15.2"

Price = Annotated[float, Field(ge=0, strict=True)]


class BarMat(RoundBars):
    spacing: PositiveLength
    cover: Cover
    allowable_stress: PositiveStress | None = None
    modular_ratio: Annotated[float, Field(ge=0.5, le=20, strict=True)] | None = None
    unit_weight: UnitWeight | None = None

    @model_validator(mode="after")
    def _is_possible(self) -> Self:
        if self.spacing <= self.diameter:
            raise ValueError("spacing must be more than the bars' diameter.")
        if (self.allowable_stress or 0) > self.strength:
            raise ValueError("allowable_stress cannot be more than the bars' strength.")
        return self

    @property
    def weight(self) -> float:
        """Per area of deck."""
        usual = STEEL_UNIT_WEIGHT if self.material == "steel" else 125 * PCF
        return (self.unit_weight or usual) * self.bar_area / self.spacing


class CostItem(Table):
    """Other reinforcement, such as distribution bars or fibres. `weight` is per area of deck."""

    name: Name
    weight: Pressure
    price: Price


class Cost(Table):
    """Prices are for the weight `per`, and the total is for `area` of deck."""

    currency: Name = "USD"
    per: PositiveForce
    area: PositiveArea
    top_bars: Price
    bottom_bars: Price
    other: tuple[CostItem, ...] = ()


class ConcreteSlabFile(DeckFile):
    method: Literal["both", "allowable-stress", "strength"] = "both"
    concrete_strength: ConcreteStrength
    allowable_concrete_stress: PositiveStress | None = None
    wheel_load: PositiveForce = live_load.DESIGN_WHEEL
    impact: Impact = 0.3
    dead_load_factor: Factor = 1.4
    live_load_factor: Factor = 1.7
    top_bars: BarMat
    bottom_bars: BarMat
    cost: Cost | None = None

    @model_validator(mode="after")
    def _fits_the_method(self) -> Self:
        if (
            sum(mat.cover + mat.diameter for mat in (self.top_bars, self.bottom_bars))
            >= self.thickness
        ):
            raise ValueError("the two mats and their covers do not fit in the thickness.")
        if (self.allowable_concrete_stress or 0) > self.concrete_strength:
            raise ValueError("allowable_concrete_stress cannot be more than concrete_strength.")
        if not self.wheel_moments and not 2 * FOOT <= self.effective_span <= 24 * FOOT:
            raise ValueError(
                "girder_spacing: the wheel moment formula holds for effective spans of 2 to 24 ft "
                "(0.6 to 7.3 m). Add [wheel_moments] with positive and negative."
            )
        return self

    @property
    def effective_span(self) -> float:
        return self.girder_spacing - self.flange_width / 2

    def _slab(self) -> Slab:
        strength = self.concrete_strength
        concrete = sections.Concrete(strength, sections.concrete_modulus(strength))
        return Slab(
            thickness=self.thickness,
            concrete=concrete,
            rupture_modulus=sections.rupture_modulus(strength),
            bottom=self._mat(self.bottom_bars, concrete),
            top=self._mat(self.top_bars, concrete),
            concrete_limit=self._allowable(
                "concrete", self.allowable_concrete_stress, strength, "f'c"
            ),
            crack_limit=self.crack_width_limit,
            crack_advisory=not self.crack_width_required,
        )

    def _mat(self, bars: BarMat, concrete: sections.Concrete) -> Mat:
        material = bars.design_material
        if isinstance(material, sections.Frp):
            limit = creep_rupture_limit(material, bars.allowable_stress)
        else:
            limit = self._allowable("steel", bars.allowable_stress, bars.strength, "fy")
        modulus = bars.modular_ratio * concrete.modulus if bars.modular_ratio else material.modulus
        area, inset = bars.bar_area / bars.spacing, bars.cover + bars.diameter / 2
        return Mat(material, area, bars.spacing, inset, limit, modulus)

    def _allowable(
        self, material: str, given: float | None, strength: float, symbol: str
    ) -> StressLimit:
        clause = GIVEN if given else f"{_ALLOWABLE_STRESS}: 0.4 {symbol}"
        naming = f"{material}-stress", f"{material.capitalize()} stress", clause
        return StressLimit(*naming, given or 0.4 * strength, advisory=self.method == "strength")
