"""End restraint, from a strain gauge near a bearing against one out in the span."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import interpolate

from soffit_core import Floats
from soffit_models.bridge import Bridge, Sensor
from soffit_models.loadtest._findings.estimate import Estimate, estimate, pooled
from soffit_models.loadtest._plan.test import LoadTest
from soffit_models.loadtest._snapshots import Snapshot
from soffit_models.structure import Condition, Loads, end_spring

_NEAR_END = 0.15
_IN_SPAN = (0.3, 0.7)
# Trials run on below 0, so that a free bearing keeps an honest margin.
_TRIALS = np.array([-0.15, 0.0, 0.15, 0.35, 0.6, 0.8, 0.95])


@dataclass(frozen=True)
class EndRestraint:
    girder: int
    span: int
    x: float
    """Of the bearing."""
    fixity: Estimate
    """0 for a free bearing, 1 for a clamped end."""


def end_restraints(test: LoadTest, snapshots: Sequence[Snapshot]) -> list[EndRestraint]:
    """The fixity at which the model gives the measured ratio of the two strains."""
    bridge = test.bridge
    placed = [s for s in snapshots if s.loads is not None and s.is_static]
    found = []
    for span, end in bridge.layout.free_ends if placed else ():
        for pair in _pairs(bridge, test.gauges, span, end):
            measured = np.array([snapshot.measured[pair] for snapshot in placed])
            noise = np.array([snapshot.uncertainty[pair] for snapshot in placed])
            if strains := pooled(measured, noise, 1):
                complete = np.isfinite(measured).all(axis=1)
                cases = [s.loads for s, ok in zip(placed, complete, strict=True) if ok and s.loads]
                sensors = [test.gauges[index] for index in pair]
                ratios = _model_ratios(bridge, sensors, cases, span, end)
                x = float(bridge.layout.supports[span + end])
                fixity = _fixity(ratios, *strains)
                found.append(EndRestraint(sensors[0].girder or 1, span + 1, x, fixity))
    return found


def _pairs(bridge: Bridge, gauges: Sequence[Sensor], span: int, end: int) -> list[list[int]]:
    """On each girder that has both: its lowest gauges near the bearing and out in the span."""
    near: dict[int | None, int] = {}
    far: dict[int | None, int] = {}
    start = bridge.layout.supports[span]
    for index, sensor in sorted(enumerate(gauges), key=lambda pair: pair[1].height or 0.0):
        along = (sensor.probe.x - start) / bridge.spans[span]
        if sensor.kind == "strain" and 0 < along < 1 and abs(along - end) <= _NEAR_END:
            near.setdefault(sensor.girder, index)
        elif sensor.kind == "strain" and _IN_SPAN[0] <= along <= _IN_SPAN[1]:
            far.setdefault(sensor.girder, index)
    return [[index, far[girder]] for girder, index in near.items() if girder in far]


def _model_ratios(
    bridge: Bridge, sensors: Sequence[Sensor], cases: Sequence[Loads], span: int, end: int
) -> Floats:
    assert bridge.structure is not None
    ratios = []
    for fixity in _TRIALS:
        condition = Condition(
            end_restraint={(span, end): end_spring(bridge.structure, span, fixity)}
        )
        model = bridge.model([sensor.probe for sensor in sensors], condition)
        near, far = np.array([model.respond(loads) for loads in cases]).T
        ratios.append(near @ far / (far @ far))
    return np.array(ratios)


def _fixity(ratios: Floats, strains: Floats, noise: Floats) -> Estimate:
    order = np.argsort(ratios)
    curve = interpolate.PchipInterpolator(ratios[order], _TRIALS[order])

    def fixity(pair: Floats) -> float:
        """Straight on beyond the trials, so that an impossible ratio shows as such."""
        ratio = pair[0] / pair[1]
        tried = np.clip(ratio, ratios.min(), ratios.max())
        return float(curve(tried) + curve(tried, nu=1) * (ratio - tried))

    return estimate(fixity, strains, noise)
