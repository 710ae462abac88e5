"""Strengths that the bridge file gives."""

from dataclasses import replace

import numpy as np

from soffit_core import Floats, InputError
from soffit_models.rating._basis import Basis
from soffit_models.rating._girders.dead_load import DeadEffects
from soffit_models.rating._girders.limit import Limit
from soffit_models.rating._line import Effect, Line
from soffit_models.structure import SAME_PLACE

_KEYS = ("sagging", "hogging", "shear", "shear")


def changes_of_strength(basis: Basis) -> list[float]:
    """The `x` at and just either side of each, where the girder needs a station."""
    bounds = [
        x for part in basis.inputs.capacities for x in (part.start, part.end) if x is not None
    ]
    for x in bounds:
        try:
            basis.bridge.require_within("from or to", x, basis.bridge.layout.length, "bridge")
        except InputError as error:
            raise basis.error("rating.capacities", str(error)) from None
    return [x + side * 2 * SAME_PLACE for x in bounds for side in (-1, 0, 1)]


def with_given(basis: Basis, line: Line, limits: list[Limit], dead: DeadEffects) -> list[Limit]:
    """Wherever a strength is given, it replaces the calculated one."""
    limits = list(limits)
    for effect, key in zip(Effect, _KEYS, strict=True):
        given = _along(basis, line, key)
        is_given = np.isfinite(given)
        own = [limit for limit in limits if limit.effect == effect and not limit.is_service]
        if not own and not is_given.all():
            _note_gap(basis, line, effect, ~is_given)
        if is_given.any():
            limits = [limit for limit in limits if limit not in own]
            limits += [replace(o, capacity=np.where(is_given, np.inf, o.capacity)) for o in own]
            limits.append(Limit.of_strength(effect, given, dead))
    return limits


def _along(basis: Basis, line: Line, key: str) -> Floats:
    """Infinite where none is given. Where parts overlap, the later one holds."""
    strengths = np.full(len(line.x), np.inf)
    for part in basis.inputs.capacities:
        start, end = part.start or 0.0, line.spans.length if part.end is None else part.end
        if strength := getattr(part, key):
            strengths[(line.x >= start - SAME_PLACE) & (line.x <= end + SAME_PLACE)] = strength
    return strengths


def _note_gap(basis: Basis, line: Line, effect: Effect, is_missing: np.ndarray) -> None:
    key = _KEYS[effect]
    if key == "shear":
        where = "at all" if is_missing.all() else "along part of the bridge"
        basis.warn(f"Shear is not rated {where}. Give shear under [[rating.capacities]].")
        return
    is_missing = is_missing & (line.influence[:, effect].max(axis=0) > 1e-3 * line.span_length)
    if is_missing.any():
        raise basis.error(
            "rating.capacities",
            f"the strength in {key} is unknown at x = "
            f"{basis.bridge.length_text(line.x[is_missing][0])}. Add [[rating.capacities]] with "
            f'{key}, such as "900 kip*ft", its resistance factor included.',
        )
