"""The worst effect of one lane's live load on a simple span, from its influence line."""

from collections.abc import Callable

import numpy as np

from soffit_core import Floats
from soffit_models import _hl93
from soffit_models.design._hybrid.file import Loads

Influence = Callable[[Floats], Floats]
Vehicle = tuple[tuple[float, ...], tuple[float, ...]]

_POINTS = 400
_BESIDE = np.array([-1e-9, 1e-9])


def moment_line(x: float, span: float) -> Influence:
    return lambda at: np.minimum(at * (span - x), x * (span - at)) / span


def shear_line(x: float, span: float, relief: float = 0.0) -> Influence:
    """V - relief M, so that both come from the same position of the load."""
    return lambda at: (at > x) - at / span - relief * moment_line(x, span)(at)


def worst_effect(loads: Loads, line: Influence, x: float, span: float) -> float:
    """The largest positive effect at `x` of a vehicle with impact, plus the lane load."""
    own = loads.axles, loads.axle_spacings
    vehicles: list[Vehicle] = [own] if loads.axles else [_hl93.TRUCK, _hl93.TANDEM]
    axles = max(_vehicle_effect(vehicle, line, x, span) for vehicle in vehicles)
    return (1 + loads.impact) * axles + _lane_effect(loads, line, span)


def worst_deflection(loads: Loads, line: Influence, span: float) -> float:
    """The truck, or a quarter of it with the lane: AASHTO LRFD 3.6.1.3.2. Given axles add to it."""
    if loads.axles:
        return worst_effect(loads, line, span / 2, span)
    truck = (1 + loads.impact) * _vehicle_effect(_hl93.TRUCK, line, span / 2, span)
    return max(truck, truck / 4 + _lane_effect(loads, line, span))


def _vehicle_effect(vehicle: Vehicle, line: Influence, x: float, span: float) -> float:
    axles, spacings = vehicle
    offsets = np.cumsum([0.0, *spacings])
    # Each axle in turn stands at each of these places, with the vehicle facing each way.
    places = np.concatenate([np.linspace(0, span, 41), x + _BESIDE])
    apart = np.subtract.outer(offsets, offsets)
    at = places[:, None, None] + np.concatenate([apart, -apart])
    ordinates = np.where((at >= 0) & (at <= span), line(at), 0.0)
    return max(0.0, float((ordinates @ np.array(axles)).max()))


def _lane_effect(loads: Loads, line: Influence, span: float) -> float:
    middles = (np.arange(_POINTS) + 0.5) * span / _POINTS
    return loads.lane * span * float(np.maximum(line(middles), 0).mean())
