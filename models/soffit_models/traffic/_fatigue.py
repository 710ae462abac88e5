"""Fatigue of steel details from measured cycles (AASHTO LRFD 6.6.1.2.5, and Miner's rule)."""

from dataclasses import dataclass

import numpy as np

from soffit_core import InputError, suggest
from soffit_models._constants import KSI
from soffit_models.sections import Steel
from soffit_models.traffic._rainflow import Cycles

# The constant A in ksi³ (Table 6.6.1.2.5-1), and the threshold in ksi (Table 6.6.1.2.5-3).
_CATEGORIES = {
    "A": (250e8, 24.0),
    "B": (120e8, 16.0),
    "B'": (61e8, 12.0),
    "C": (44e8, 10.0),
    "C'": (44e8, 12.0),
    "D": (22e8, 7.0),
    "E": (11e8, 4.5),
    "E'": (3.9e8, 2.6),
}

_IMPOSSIBLE_RANGE = 100 * KSI
_RARE = 1e-4
# Cycles below this share of the threshold do not count among those that an exceedance is rare in.
_SMALL = 0.25


@dataclass(frozen=True)
class Fatigue:
    """Stresses are in Pa. `damage` is Miner's sum over the measured period, where 1 is failure."""

    category: str
    cycles: float
    effective_range: float
    largest_range: float
    threshold: float
    damage: float
    damage_per_year: float
    infinite_life: bool
    """No more than one sizeable cycle in 10,000 has passed the threshold."""
    remaining_years: float | None
    """On the sloping S-N line, even where `infinite_life` holds. None if there was no cycle."""
    impossible_cycles: float
    """Left out as a gauge's faults, for a range above 100 ksi."""


def fatigue(
    cycles: Cycles,
    category: str,
    years_measured: float,
    *,
    years_before: float = 0.0,
    modulus: float = Steel.modulus,
) -> Fatigue:
    """Damage and life from `cycles` of strain, with like traffic in `years_before` and after."""
    if category not in _CATEGORIES:
        raise InputError(f"'{category}' is no fatigue category. {suggest(category, _CATEGORIES)}")
    if years_measured <= 0 or years_before < 0:
        raise InputError("fatigue needs a measured period above zero, and an age of zero or more.")
    constant, threshold = _CATEGORIES[category][0] * KSI**3, _CATEGORIES[category][1] * KSI
    possible = cycles.ranges * modulus <= _IMPOSSIBLE_RANGE
    stresses, counts = cycles.ranges[possible] * modulus, cycles.counts[possible]
    total, cubes = float(counts.sum()), float(counts @ stresses**3)
    per_year = cubes / constant / years_measured
    exceeding, sizeable = (counts[stresses > share * threshold].sum() for share in (1, _SMALL))
    return Fatigue(
        category=category,
        cycles=total,
        effective_range=float(np.cbrt(cubes / total)) if total else 0.0,
        largest_range=float(stresses.max(initial=0)),
        threshold=threshold,
        damage=cubes / constant,
        damage_per_year=per_year,
        infinite_life=bool(exceeding <= _RARE * sizeable),
        remaining_years=max(1 / per_year - years_before - years_measured, 0.0) if total else None,
        impossible_cycles=float(cycles.counts[~possible].sum()),
    )
