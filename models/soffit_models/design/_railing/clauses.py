"""Clauses of report UTC R143 (2010) and AASHTO LRFD Section 13, in newtons and metres."""

import math
from typing import NamedTuple

from soffit_models._constants import INCH


class Impact(NamedTuple):
    force: float
    length: float
    height: float


# AASHTO LRFD (2007) Table A13.2-1.
IMPACTS = {"TL-2": Impact(120.1e3, 1.22, 0.508), "TL-3": Impact(240e3, 1.22, 0.61)}
LEAST_HEIGHT = 27 * INCH
LEAST_CONTACT_SHARE = 0.25
STANDARD_POST_LOAD = 44.5e3


def deck_moment(load: float, load_height: float, deck_thickness: float) -> float:
    """Md = F (He + td/2), about the deck's mid-depth."""
    return load * (load_height + deck_thickness / 2)


def connection_strength(rupture: float, width: float, depth: float, k: float, arm: float) -> float:
    """The post load F at which the corner cracks diagonally, with Md = F arm.

    Md / (d - kd/3) + F/2 = (2/3) fr b (d - kd). This is Soffit's estimate of the report's
    iteration, and is 11% below the one published result.
    """
    return 2 / 3 * rupture * width * depth * (1 - k) / (arm / (depth * (1 - k / 3)) + 0.5)


def stiffening_factor(cracked: float, gross: float) -> float:
    """beta_d = 3.3 Icr / Ig <= 1, in place of ACI 440.1R-06 Eq. 8-13b."""
    return min(1.0, 3.3 * cracked / gross)


def deck_rotation(moment: float, overhang: float, stiffness: float) -> float:
    """t = Md L / (Ec Id), in radians."""
    return moment * overhang / stiffness


def post_bending(load: float, load_height: float, height: float, stiffness: float) -> float:
    """up = F He^3 / (3 Ec Ip) (1 + 1.5 (H/He - 1)): a cantilever's top, loaded below it."""
    return load * load_height**3 / (3 * stiffness) * (1 + 1.5 * (height / load_height - 1))


def top_displacement(height: float, rotation: float, bending: float) -> float:
    """u = H sin(t) + up cos(t)."""
    return height * math.sin(rotation) + bending * math.cos(rotation)


def rail_sway(moment: float, opening: float, stiffness: float) -> float:
    """du = M Lo^2 / (6 Ec Ie): how far one end of a fixed-ended rail moves past the other."""
    return moment * opening**2 / (6 * stiffness)


def rail_shear(moment: float, opening: float) -> float:
    """V = 2 M / Lo."""
    return 2 * moment / opening


def rail_moment_under_impact(force: float, load_length: float, opening: float) -> float:
    """The end moment of a fixed-ended beam under a central patch: w c (3 L^2 - c^2) / (24 L)."""
    patch = min(load_length, opening)
    return force / load_length * patch * (3 * opening**2 - patch**2) / (24 * opening)
