"""Nominal strengths of steel I girders by AASHTO LRFD, 9th edition. Any consistent units.

An unbraced length of 0 is a flange that is held all along.
"""

import math

import numpy as np

from soffit_core import Floats
from soffit_models._constants import PSI
from soffit_models.rating._girders.steel_section import Plastic, SteelSection

_STRONGEST = 70_001 * PSI
_MOST_SKEW = math.radians(20.01)


def flexure(section: SteelSection, unbraced: Floats, cb: Floats, skew: float) -> Floats:
    """Of the bare girder: by Appendix A6 where 6.10.6.2.3 allows it, and else by 6.10.8."""
    flanges = section.compressed.lateral_inertia / section.stretched.lateral_inertia
    is_stocky = _compressed_web_slenderness(section) < 5.7 * _root(section) and flanges >= 0.3
    if is_stocky and section.yield_strength <= _STRONGEST and abs(skew) <= _MOST_SKEW:
        return _by_appendix_a6(section, unbraced, cb)
    return _by_flange_stress(section, unbraced, cb)


def composite_flexure(section: SteelSection, plastic: Plastic) -> float | None:
    """Eq. 6.10.7.1.2-1 and -2. None unless it is compact (6.10.6.2.2) and ductile (6.10.7.3)."""
    depth_ratio = plastic.axis_depth / plastic.total_depth
    is_compact = 2 * plastic.web_in_compression / section.shape.web_thickness <= 3.76 * _root(
        section
    )
    if not is_compact or section.yield_strength > _STRONGEST or depth_ratio > 0.42:
        return None
    return plastic.moment * min(1.0, 1.07 - 0.7 * depth_ratio)


def shear(section: SteelSection, stiffener_spacing: float | None) -> float:
    """6.10.9.2 and 6.10.9.3.3: C times 0.58 Fy D tw, with no tension field."""
    depth = section.web_depth
    k = 5.0
    if stiffener_spacing and stiffener_spacing <= 1.5 * depth:
        k += 5 / (stiffener_spacing / depth) ** 2
    slenderness = section.web_slenderness / (_root(section) * math.sqrt(k))
    share = min(1.0, 1.12 / slenderness if slenderness <= 1.40 else 1.57 / slenderness**2)
    return share * 0.58 * section.yield_strength * depth * section.shape.web_thickness


def moment_gradient(end_ratio: Floats) -> Floats:
    """Cb by Eq. 6.10.8.2.3-7, from f1 / f2."""
    return np.minimum(1.75 - 1.05 * end_ratio + 0.3 * end_ratio**2, 2.3)


def _by_appendix_a6(section: SteelSection, unbraced: Floats, cb: Floats) -> Floats:
    """A6.3.2, A6.3.3 and A6.4."""
    fy, modulus, flange = section.yield_strength, section.modulus, section.compressed
    sxc, sxt = section.compressed_modulus, section.stretched_modulus
    plateau = _plastified(section, fy * sxc)
    fyr = max(min(0.7 * fy, fy * sxt / sxc), 0.5 * fy)
    kc = min(max(4 / math.sqrt(section.web_slenderness), 0.35), 0.76) if section.is_welded else 0.76
    limits = (0.38 * _root(section), 0.95 * math.sqrt(modulus * kc / fyr))
    local = _falling(flange.width / (2 * flange.thickness), limits, plateau, fyr * sxc)

    rt = _flange_radius(section)
    lever = section.shape.depth - (flange.thickness + section.stretched.thickness) / 2
    torsion = section.torsion_constant / (sxc * lever)
    ratio = fyr / modulus
    lr = 1.95 * rt / ratio * math.sqrt(torsion + math.sqrt(torsion**2 + 6.76 * ratio**2))
    slenderness = np.maximum(unbraced, lr) / rt
    elastic = math.pi**2 * modulus / slenderness**2 * np.sqrt(1 + 0.078 * torsion * slenderness**2)
    inelastic = np.interp(unbraced, (rt * _root(section), lr), (plateau, fyr * sxc))
    lateral = cb * np.where(unbraced <= lr, inelastic, elastic * sxc)
    return np.minimum(lateral, min(local, _plastified(section, fy * sxt)))


def _plastified(section: SteelSection, yield_moment: float) -> float:
    """Rpc Myc or Rpt Myt: A6.2."""
    plastic, noncompact = section.plastic_moment, 5.7 * _root(section)
    dc, dcp = section.web_in_compression, section.plastic_web_in_compression
    first_yield = section.yield_strength * min(
        section.compressed_modulus, section.stretched_modulus
    )
    compact = min(
        _root(section) / (0.54 * plastic / first_yield - 0.09) ** 2, noncompact * dcp / dc
    )
    if 2 * dcp / section.shape.web_thickness <= compact:
        return plastic
    limits = (compact * dc / dcp, noncompact)
    return min(
        plastic, _falling(_compressed_web_slenderness(section), limits, plastic, yield_moment)
    )


def _by_flange_stress(section: SteelSection, unbraced: Floats, cb: Floats) -> Floats:
    """6.10.8.2 and 6.10.8.3, with the web's load shedding of 6.10.1.10.2."""
    fy, modulus, flange = section.yield_strength, section.modulus, section.compressed
    fyr = 0.7 * fy
    web_ratio = 2 * section.web_in_compression * section.shape.web_thickness / flange.area
    excess = max(_compressed_web_slenderness(section) - 5.7 * _root(section), 0.0)
    rb = 1 - web_ratio / (1200 + 300 * web_ratio) * excess
    limits = (0.38 * _root(section), 0.56 * math.sqrt(modulus / fyr))
    local = _falling(flange.width / (2 * flange.thickness), limits, fy, fyr)

    rt = _flange_radius(section)
    lr = math.pi * rt * math.sqrt(modulus / fyr)
    inelastic = np.interp(unbraced, (rt * _root(section), lr), (fy, fyr))
    lateral = cb * inelastic * (lr / np.maximum(unbraced, lr)) ** 2
    compression = rb * np.minimum(lateral, local) * section.compressed_modulus
    return np.minimum(compression, fy * section.stretched_modulus)


def _falling(slenderness: float, limits: tuple[float, float], high: float, low: float) -> float:
    """`high` up to the first limit, then on the straight line through `low` at the second."""
    if slenderness <= limits[0]:
        return high
    return high - (high - low) * (slenderness - limits[0]) / (limits[1] - limits[0])


def _flange_radius(section: SteelSection) -> float:
    """rt: Eq. A6.3.3-10."""
    web = section.web_in_compression * section.shape.web_thickness
    return section.compressed.width / math.sqrt(12 * (1 + web / (3 * section.compressed.area)))


def _compressed_web_slenderness(section: SteelSection) -> float:
    return 2 * section.web_in_compression / section.shape.web_thickness


def _root(section: SteelSection) -> float:
    return math.sqrt(section.modulus / section.yield_strength)
