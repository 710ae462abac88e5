"""Strengths of steel I girders by the AASHTO Standard Specifications, 17th edition. SI units.

The printed constants take psi, and keep their printed form here.
"""

import math

import numpy as np

from soffit_core import Floats
from soffit_models._constants import PSI
from soffit_models.rating._girders.steel_lrfd import moment_gradient
from soffit_models.rating._girders.steel_section import Plastic, SteelSection


def flexure(section: SteelSection, unbraced: Floats, end_ratio: Floats) -> Floats:
    """10.48.1 where it is compact and closely braced; otherwise 10.48.2 and 10.48.4."""
    shape, flange, fy = section.shape, section.compressed, section.yield_strength
    sxc = section.compressed_modulus
    local = min(fy, (4400 * flange.thickness / flange.width) ** 2 * PSI) * sxc
    is_braced = unbraced <= 20e6 * PSI * flange.area / (fy * shape.depth)
    lateral = moment_gradient(end_ratio) * _lateral_buckling(section, np.maximum(unbraced, 1e-3))
    buckling = np.where(is_braced, local, np.minimum(lateral, local))
    noncompact = np.minimum(_shedding(section, buckling) * buckling, fy * section.stretched_modulus)

    ry = math.sqrt((flange.lateral_inertia + section.stretched.lateral_inertia) / shape.area)
    is_close = unbraced / ry <= (3.6 - 2.2 * np.maximum(end_ratio, 0)) * 1e6 * PSI / fy
    return np.where(is_close & _is_compact(section), section.plastic_moment, noncompact)


def composite_flexure(
    section: SteelSection, plastic: Plastic, first_yield: Floats
) -> Floats | None:
    """10.50.1.1.2, for a simple span. None unless it is compact."""
    beta = 0.9 if section.yield_strength <= 36_001 * PSI else 0.7
    ratio = plastic.axis_depth / (beta * plastic.total_depth / 7.5)
    web = 2 * plastic.web_in_compression / section.shape.web_thickness
    if ratio > 5 or web > 19_230 / _root(section) or section.yield_strength > 70_001 * PSI:
        return None
    return plastic.moment - (plastic.moment - 0.85 * first_yield) * max(ratio - 1, 0) / 4


def _is_compact(section: SteelSection) -> bool:
    """Eq. 10-93 to 10-95."""
    flange = section.compressed.width / section.compressed.thickness * _root(section)
    depth = max(section.web_depth, 2 * section.plastic_web_in_compression)
    web = depth / section.shape.web_thickness * _root(section)
    both_near = flange > 0.75 * 4110 and web > 0.75 * 19_230
    interacts = both_near and web + 4.68 * flange > 33_650
    is_mild = section.yield_strength <= 70_001 * PSI
    return flange <= 4110 and web <= 19_230 and is_mild and not interacts


def _lateral_buckling(section: SteelSection, unbraced: Floats) -> Floats:
    """Mr with Cb = 1 and no cap: Eq. 10-103c for a stocky web, and 10-103d to g otherwise."""
    depth, iyc = section.shape.depth, section.compressed.lateral_inertia
    if section.web_in_compression / section.shape.web_thickness <= _web(section) / _root(section):
        twist = np.sqrt(0.772 * section.torsion_constant / iyc + 9.87 * (depth / unbraced) ** 2)
        return 91e6 * PSI * iyc / unbraced * twist
    yield_moment = section.yield_strength * section.compressed_modulus
    lp = 9500 * section.compressed.width / math.sqrt(12) / _root(section)
    lr = math.sqrt(572e6 * PSI * iyc * depth / yield_moment)
    share = np.interp(unbraced, (min(lp, lr), lr), (1.0, 0.5))
    return yield_moment * share * (lr / np.maximum(unbraced, lr)) ** 2


def _shedding(section: SteelSection, moment: Floats) -> Floats:
    """Rb: Eq. 10-103b."""
    dc, tw = section.web_in_compression, section.shape.web_thickness
    excess = dc / tw - _web(section) / np.sqrt(moment / section.compressed_modulus / PSI)
    return 1 - 0.002 * dc * tw / section.compressed.area * np.maximum(excess, 0)


def _web(section: SteelSection) -> float:
    """Lambda, of 10.48.4.1."""
    return 15_400 if section.web_in_compression <= 0.5001 * section.web_depth else 12_500


def _root(section: SteelSection) -> float:
    return math.sqrt(section.yield_strength / PSI)
