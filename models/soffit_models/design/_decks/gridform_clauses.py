"""Clauses of Bank, Oliva and Brunton (2011), Strongwell Gridform Slab Design Manual, version 2.

Arguments and results are in newtons and metres.
"""

import math

from soffit_models import _hl93
from soffit_models._constants import KSI, PSI
from soffit_models.design._sheet.measures import MM, MPA

TYRE_PERIMETER = 2 * sum(_hl93.TYRE)
PUNCHING_PHI = 0.75


def shrinkage_ratio(area: float, thickness: float, spacing: float) -> float:
    """2 A / (h s): both layers, on the gross section."""
    return 2 * area / (thickness * spacing)


def least_shrinkage_ratio(design_strength: float, modulus: float) -> float:
    """0.0018 (60 / ffd)(29000 / Ef) in ksi, within 0.0014 to 0.0036. ACI 440.1R-06 Eq. 10-1."""
    ratio = 0.0018 * (60 * KSI / design_strength) * (29000 * KSI / modulus)
    return min(0.0036, max(0.0014, ratio))


def least_area(concrete: float, spacing: float, depth: float, design_strength: float) -> float:
    """max(4.9 sqrt(f'c), 330) s d / ffd in psi, for one bar. ACI 440.1R-06 Eq. 8-8."""
    return max(4.9 * math.sqrt(concrete / PSI), 330) * PSI * spacing * depth / design_strength


def aci_punching(concrete: float, patch_perimeter: float, depth: float, k: float) -> float:
    """Vc = 10 sqrt(f'c) (u + 4 d) k d in psi and inches. ACI 440.1R-06 Eq. 9-8."""
    return 10 * math.sqrt(concrete / PSI) * PSI * (patch_perimeter + 4 * depth) * k * depth


def wisconsin_punching(
    concrete: float, patch_perimeter: float, depth: float, ratio: float
) -> float:
    """V = 4.5 (rho f'c)^(1/3) d^(3/4) (u + 12 d) in N, mm and MPa. Jacobson's equation."""
    perimeter = patch_perimeter + 12 * depth
    return 4.5 * (ratio * concrete / MPA) ** (1 / 3) * (depth / MM) ** 0.75 * perimeter / MM
