"""Bond of sand-coated GFRP bars, as Khederzadeh (2014) proposes it or quotes it from the codes.

These formulas are empirical, so here lengths are in mm, stresses in MPa and forces in N.
"""

import math
from typing import Literal

BarEnd = Literal["straight", "headed", "hook"]

PROPOSED_COEFFICIENTS: dict[BarEnd, float] = {"straight": 0.175, "headed": 0.161, "hook": 0.145}
_CSA_ROOT_CAP = 8.0


def proposed_length(end: BarEnd, diameter: float, stress: float, concrete: float) -> float:
    """L = c db ff / sqrt(f'c). Eqs. 3.17 to 3.19. It has no safety factor and needs ample cover."""
    return PROPOSED_COEFFICIENTS[end] * diameter * stress / math.sqrt(concrete)


def csa_cover(diameter: float, cover: float, spacing: float) -> float:
    """dcs: the least of the cover to the bar's centre, 2/3 of the spacing and 2.5 db."""
    return min(cover, 2 / 3 * spacing, 2.5 * diameter)


def csa_s806_length(
    area: float, stress: float, concrete: float, dcs: float, factors: float
) -> float:
    """L = 1.15 K1 K2 K3 K4 K5 ff Ab / (dcs sqrt(f'c)). CSA S806-12, as Eq. 2.3."""
    return 1.15 * factors * stress * area / (dcs * min(math.sqrt(concrete), _CSA_ROOT_CAP))


def csa_s6_length(area: float, stress: float, concrete: float, dcs: float, factors: float) -> float:
    """L = 0.45 K1 K4 ff Ab / (dcs 0.4 sqrt(f'c)). CSA S6-06, as Eq. 2.5."""
    return 0.45 * factors * stress * area / (dcs * 0.4 * min(math.sqrt(concrete), _CSA_ROOT_CAP))


def aci_cover_ratio(diameter: float, cover: float, spacing: float) -> float:
    """C/db <= 3.5, where C is the lesser of the cover to the bar's centre and half the spacing."""
    return min(3.5, cover / diameter, spacing / 2 / diameter)


def aci_length(
    diameter: float, stress: float, concrete: float, cover_ratio: float, alpha: float
) -> float:
    """L = db (alpha ff / (0.083 sqrt(f'c)) - 340) / (13.6 + C/db). ACI 440.1R-06, as Eq. 2.8."""
    return diameter * (alpha * stress / (0.083 * math.sqrt(concrete)) - 340) / (13.6 + cover_ratio)


def jsce_bond_strength(concrete: float) -> float:
    """fbod = 0.28 f'c^(2/3) / 1.3 <= 3.2. JSCE (1997)."""
    return min(3.2, 0.28 * concrete ** (2 / 3) / 1.3)


def jsce_length(diameter: float, stress: float, bond_strength: float, confinement: float) -> float:
    """L = alpha1 ff db / (4 fbod) >= 20 db. JSCE (1997), as Eq. 2.12."""
    return max(20 * diameter, confinement * stress * diameter / (4 * bond_strength))


def hook_length(diameter: float, stress: float, concrete: float) -> float:
    """L = c db / sqrt(f'c), at least 12 db and 230. ACI 440.1R-06 and CSA S806, as Eq. 3.32."""
    return max(hook_coefficient(stress) * diameter / math.sqrt(concrete), 12 * diameter, 230.0)


def hook_coefficient(stress: float) -> float:
    """165 up to 520 MPa, ff / 3.1 up to 1040 MPa, and 330 above."""
    if stress <= 520:
        return 165.0
    return stress / 3.1 if stress < 1040 else 330.0


def cone_breakout_length(force: float, concrete: float, phi: float = 0.65) -> float:
    """L = (P / (9.75 phi sqrt(f'c)))^(2/3) for a headed bar: Eq. 2.15 inverted."""
    return (force / (9.75 * phi * math.sqrt(concrete))) ** (2 / 3)


def head_pullout_length(force: float, diameter: float, concrete: float) -> float:
    """L = P / (4.87 db sqrt(f'c)) for a headed bar. Eq. 3.29."""
    return force / (4.87 * diameter * math.sqrt(concrete))
