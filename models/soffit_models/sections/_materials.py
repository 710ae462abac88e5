"""Concrete, steel and fibre-reinforced polymer (FRP). Stresses and moduli are in Pa."""

import math
from dataclasses import dataclass

from soffit_models._constants import PCF, PSI

CRUSHING_STRAIN = 0.003
BLOCK_STRESS_FACTOR = 0.85


@dataclass(frozen=True)
class Concrete:
    strength: float
    modulus: float

    @property
    def beta1(self) -> float:
        """Depth of the stress block over that of the neutral axis. ACI 318-19 Table 22.2.2.4.3."""
        return min(0.85, max(0.65, 0.85 - 0.05 * (self.strength / PSI - 4000) / 1000))


@dataclass(frozen=True)
class Steel:
    """Elastic, then perfectly plastic."""

    yield_strength: float
    modulus: float = 29e6 * PSI

    def stress(self, strain: float) -> float:
        return max(-self.yield_strength, min(self.yield_strength, self.modulus * strain))


@dataclass(frozen=True)
class Frp:
    """Elastic until it ruptures. For design, pass values already reduced for the environment."""

    strength: float
    modulus: float

    @property
    def rupture_strain(self) -> float:
        return self.strength / self.modulus

    def stress(self, strain: float) -> float:
        """The stress in a bar. Its compression is not relied on (ACI 440.1R-06)."""
        return self.modulus * max(strain, 0.0)


def concrete_modulus(strength: float, unit_weight: float = 145 * PCF) -> float:
    """Ec = 33 w^1.5 sqrt(f'c) in psi and pcf, ACI 318-19 Eq. 19.2.2.1.a. Takes Pa and N/m^3."""
    return 33 * (unit_weight / PCF) ** 1.5 * math.sqrt(strength / PSI) * PSI


def normal_weight_concrete(strength: float) -> Concrete:
    """Ec = 57000 sqrt(f'c) in psi, or 4733 sqrt(f'c) in MPa. ACI 318 Eq. 19.2.2.1.b. Takes Pa."""
    return Concrete(strength, 57000 * math.sqrt(strength / PSI) * PSI)


def rupture_modulus(strength: float, coefficient: float = 7.5) -> float:
    """fr = 7.5 sqrt(f'c) in psi, ACI 318-19 Eq. 19.2.3.1. Takes and gives Pa."""
    return coefficient * math.sqrt(strength / PSI) * PSI


def balanced_ratio(concrete: Concrete, bars: Steel | Frp) -> float:
    """The bar ratio at which the concrete crushes as the bars rupture or yield.

    rho_b = 0.85 beta1 (f'c / f) E ecu / (E ecu + f), ACI 440.1R-06 Eq. 8-3.
    """
    limit = bars.strength if isinstance(bars, Frp) else bars.yield_strength
    at_crushing = bars.modulus * CRUSHING_STRAIN
    block = BLOCK_STRESS_FACTOR * concrete.beta1 * concrete.strength
    return block / limit * at_crushing / (at_crushing + limit)
