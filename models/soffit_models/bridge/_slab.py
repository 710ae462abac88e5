"""The `[deck]` table."""

from functools import cached_property
from typing import Annotated, Self

from pydantic import Field, model_validator

from soffit_core.config import Table
from soffit_core.units import Length, PositiveLength, PositiveStress
from soffit_models.bridge._designs import DeckDesign
from soffit_models.design import DeckStrip
from soffit_models.sections import normal_weight_concrete


class Slab(Table):
    width: PositiveLength
    roadway: PositiveLength | None = None
    thickness: PositiveLength
    concrete_strength: PositiveStress | None = None
    modulus: PositiveStress | None = None
    poisson_ratio: Annotated[float, Field(ge=0, lt=0.5)] = 0.2
    composite: bool
    haunch: Annotated[Length, Field(ge=0)] = 0.0
    end_diaphragms: bool = False
    design: DeckDesign | None = None

    @model_validator(mode="after")
    def _complete(self) -> Self:
        if self.concrete_strength is None and self.modulus is None:
            raise ValueError('add concrete_strength, such as "4 ksi", or the deck\'s modulus.')
        if self.roadway is not None and self.roadway > self.width + 1e-6:
            raise ValueError("roadway is wider than the deck. Correct one of them.")
        if self.thickness > self.width / 4:
            raise ValueError("thickness is over a quarter of the width. Check their units.")
        if self.design and self.strip:
            self.design.require_same("thickness", self.thickness, self.strip.thickness)
            strength = self.strip.concrete.strength
            self.design.require_same("concrete_strength", self.concrete_strength, strength)
        return self

    @cached_property
    def strip(self) -> DeckStrip | None:
        return self.design.design.strip() if self.design else None

    @property
    def elastic_modulus(self) -> float:
        """As given, or 57,000 sqrt(f'c) in psi: ACI 318-19 Eq. 19.2.2.1.b, normal weight."""
        return self.modulus or normal_weight_concrete(self.concrete_strength or 0).modulus
