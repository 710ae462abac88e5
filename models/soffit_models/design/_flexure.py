"""Bending of a rectangle with one layer of bars: the clauses, and their lines on the sheet.

The section solver gives the values. The sheet shows the closed forms, for checking by hand.
"""

import math
from dataclasses import dataclass

from soffit_models import sections
from soffit_models.design._sheet import measures as m
from soffit_models.design._sheet.sheet import UNCONFIRMED, Sheet
from soffit_models.sections import Concrete, ElasticSection, Frp, Section, Steel

ACI_440 = "ACI 440.1R-06"
RUPTURE_PHI = 0.55


def frp_phi(ratio: float, balanced: float) -> float:
    """phi = 0.3 + 0.25 rho / rho_b, within 0.55 to 0.65. ACI 440.1R-06 Eq. 8-7."""
    return min(0.65, max(RUPTURE_PHI, 0.3 + 0.25 * ratio / balanced))


def steel_phi(strain: float, yield_strain: float) -> float:
    """From 0.65 at yield to 0.9 at 0.003 beyond it. ACI 318-19 Table 21.2.2."""
    return min(0.9, max(0.65, 0.65 + 0.25 * (strain - yield_strain) / 0.003))


def rupture_block_depth(beta1: float, depth: float, rupture_strain: float) -> float:
    """a = beta1 d ecu / (ecu + efd), in the unit of `depth`. ACI 440.1R-06 Eq. 8-6c."""
    return beta1 * depth * 0.003 / (0.003 + rupture_strain)


def couple(force: float, depth: float, block_depth: float) -> float:
    """Mn = T (d - a/2) in N m. ACI 440.1R-06 Eqs. 8-4a and 8-6b."""
    return force * (depth - block_depth / 2)


def gross_inertia(width: float, thickness: float) -> float:
    """Ig = b h^3 / 12 in m^4, bars left out."""
    return width * thickness**3 / 12


def gross_cracking_moment(rupture: float, width: float, thickness: float) -> float:
    """Mcr = 2 fr Ig / h in N m. ACI 440.1R-06 8.3.2."""
    return 2 * rupture * gross_inertia(width, thickness) / thickness


def two_way_reinforcement(
    ratio: float, modulus: float, cross_ratio: float, cross_modulus: float
) -> tuple[float, float]:
    """One ratio and one modulus for bars that run both ways.

    With S = E1 rho1 + E2 rho2: rho = S / (E1 + E2) and E = S / (rho1 + rho2).
    """
    stiffness = ratio * modulus + cross_ratio * cross_modulus
    return stiffness / (modulus + cross_modulus), stiffness / (ratio + cross_ratio)


def neutral_axis_ratio(ratio: float, modular_ratio: float) -> float:
    """k = sqrt(2 rho n + (rho n)^2) - rho n. ACI 440.1R-06 Eq. 8-12."""
    product = ratio * modular_ratio
    return math.sqrt(2 * product + product**2) - product


@dataclass(frozen=True)
class Stiffness:
    """A rectangle's concrete modulus, inertias and gross cracking moment."""

    modulus: float
    gross: float
    cracked: float
    cracking_moment: float

    @classmethod
    def of(cls, section: Section) -> "Stiffness":
        body = section.rectangles[0]
        rupture = sections.rupture_modulus(body.material.strength)
        return cls(
            body.material.modulus,
            gross_inertia(body.width, body.thickness),
            sections.cracked(section).inertia,
            gross_cracking_moment(rupture, body.width, body.thickness),
        )


def record_section(sheet: Sheet, section: Section, *, per_width: bool) -> None:
    """Name the section's b, d, A, f'c and E, and its bar ratio."""
    body, bars = section.rectangles[0], section.layers[0]
    sheet.step("Width", "b", body.width, m.UNIT_WIDTH if per_width else m.LENGTH)
    sheet.step("Effective depth", "d", bars.depth, m.LENGTH)
    sheet.step("Bars in tension", "A", bars.area, m.AREA_PER_WIDTH if per_width else m.AREA)
    sheet.step("Concrete strength", "f'c", body.material.strength, m.STRESS)
    sheet.step("Bar modulus", "E", bars.material.modulus, m.STRESS)
    sheet.step("Bar ratio", "ρ = A / (b * d)", bars.area / (body.width * bars.depth))


def record_strength(
    sheet: Sheet, section: Section, *, per_width: bool, rupture_strain: float | None = None
) -> float:
    """Follows `record_section`. Gives φMn; `rupture_strain` replaces strength over modulus."""
    concrete, bars = section.rectangles[0].material, section.layers[0].material
    assert isinstance(concrete, Concrete)
    measure = m.MOMENT_PER_WIDTH if per_width else m.MOMENT
    solved = sections.strength(section)
    sheet.cite("ACI 318-19 22.2")
    factor = "β1 = min(0.85, max(0.65, 1.05 - 0.05 * f'c[ksi]))"
    sheet.step("Stress block factor", factor, concrete.beta1)
    if isinstance(bars, Frp):
        _record_frp(sheet, concrete, bars, solved, rupture_strain or bars.rupture_strain)
    else:
        _record_steel(sheet, bars, solved)
    nominal = couple(sheet["A"] * sheet["f"], sheet["d"], sheet["a"])
    sheet.step("Nominal moment", "Mn = A * f * (d - a / 2)", nominal, measure)
    return sheet.step("Design moment", "φMn = φ * Mn", sheet["φ"] * nominal, measure)


def record_cracked(sheet: Sheet, section: Section, *, per_width: bool) -> ElasticSection:
    """Follows `record_section`, and names n, k and Icr."""
    solved, bars = sections.cracked(section), section.layers[0]
    sheet.cite("Elastic cracked section")
    sheet.step("Concrete modulus", "Ec", solved.modulus, m.STRESS)
    sheet.step("Modular ratio", "n = E / Ec", bars.material.modulus / solved.modulus)
    axis = "k = sqrt(2 * ρ * n + (ρ * n)^2) - ρ * n"
    sheet.step("Neutral axis over d", axis, solved.neutral_axis / bars.depth)
    inertia = "Icr = b * d^3 * k^3 / 3 + n * A * d^2 * (1 - k)^2"
    measure = m.INERTIA_PER_WIDTH if per_width else m.INERTIA
    sheet.step("Cracked inertia", inertia, solved.inertia, measure)
    return solved


def _record_frp(
    sheet: Sheet, concrete: Concrete, bars: Frp, solved: sections.Strength, rupture_strain: float
) -> None:
    sheet.cite(f"{ACI_440} 8.2")
    sheet.step("Design strength of the bars", "ffd", bars.strength, m.STRESS)
    formula = "ρb = 0.85 * β1 * f'c / ffd * 0.003 * E / (0.003 * E + ffd)"
    balanced = sheet.step("Balanced ratio", formula, sections.balanced_ratio(concrete, bars))
    if solved.bars_rupture:
        sheet.step("ρ < ρb: the bars rupture", "f = ffd", bars.strength, m.STRESS)
        sheet.step("Design rupture strain", "εfd", rupture_strain, m.STRAIN)
        block = rupture_block_depth(concrete.beta1, sheet["d"], rupture_strain)
        sheet.step("Stress block", "a = β1 * d * 0.003 / (0.003 + εfd)", block, m.LENGTH)
    else:
        stress = "f = sqrt((0.003 * E)^2 / 4 + 0.85 * β1 * f'c * 0.003 * E / ρ) - 0.003 * E / 2"
        sheet.step("ρ ≥ ρb: the concrete crushes", stress, solved.stresses[0], m.STRESS)
        sheet.step("Stress block", "a = A * f / (0.85 * f'c * b)", solved.block_depth, m.LENGTH)
    phi = "φ = min(0.65, max(0.55, 0.3 + 0.25 * ρ / ρb))"
    sheet.step("Resistance factor", phi, frp_phi(sheet["ρ"], balanced))


def _record_steel(sheet: Sheet, bars: Steel, solved: sections.Strength) -> None:
    sheet.step("Yield strength", "fy", bars.yield_strength, m.STRESS)
    sheet.step("Bar stress as the concrete crushes", "f", solved.stresses[0], m.STRESS)
    sheet.step("Stress block", "a = A * f / (0.85 * f'c * b)", solved.block_depth, m.LENGTH)
    strain = solved.strain(sheet["d"])
    sheet.step("Bar strain", "εt = 0.003 * (β1 * d / a - 1)", strain, m.STRAIN)
    sheet.cite(f"ACI 318-19 Table 21.2.2 {UNCONFIRMED}")
    phi = "φ = min(0.9, max(0.65, 0.65 + 0.25 * (εt - fy / E) / 0.003))"
    sheet.step("Resistance factor", phi, steel_phi(strain, bars.yield_strength / bars.modulus))
    sheet.cite("ACI 318-19 22.2")
