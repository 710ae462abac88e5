"""The neutral axis, and the composite action that it shows."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from soffit_core import Floats
from soffit_models.bridge import Bridge
from soffit_models.loadtest._findings.estimate import Estimate, estimate, pooled
from soffit_models.loadtest._plan.test import LoadTest
from soffit_models.loadtest._snapshots import Snapshot
from soffit_models.structure import Deck


@dataclass(frozen=True)
class NeutralAxis:
    girder: int
    x: float | None
    height: Estimate
    design_height: float | None = None
    composite_action: Estimate | None = None
    """0 where the axis is the bare girder's, 1 where it is the fully composite section's."""


def neutral_axes(test: LoadTest, snapshots: Sequence[Snapshot]) -> list[NeutralAxis]:
    """Wherever a girder has strain gauges at two heights."""
    stacks: dict[tuple[int, float | None], list[int]] = {}
    for index, sensor in enumerate(test.gauges):
        if sensor.kind == "strain" and sensor.height is not None:
            x = None if sensor.x is None else round(sensor.x, 2)
            stacks.setdefault((sensor.girder or 1, x), []).append(index)
    axes = []
    for (girder, _), stack in stacks.items() if snapshots else ():
        heights = np.array([test.gauges[index].height for index in stack])
        measured = np.array([snapshot.measured[stack] for snapshot in snapshots])
        noise = np.array([snapshot.uncertainty[stack] for snapshot in snapshots])
        strains = pooled(measured, noise, int(np.argmin(heights)))
        if strains and np.ptp(heights) > 0 and np.ptp(strains[0]) > 0.1:
            x = test.gauges[stack[0]].x
            axes.append(_against_design(test.bridge, girder, x, _zero_crossing(heights, *strains)))
    return axes


def _zero_crossing(heights: Floats, strains: Floats, noise: Floats) -> Estimate:
    return estimate(lambda values: np.roots(np.polyfit(heights, values, 1))[0], strains, noise)


def _against_design(bridge: Bridge, girder: int, x: float | None, height: Estimate) -> NeutralAxis:
    deck = bridge.structure
    if not isinstance(deck, Deck) or x is None:
        return NeutralAxis(girder, x, height)
    bare, whole = deck.neutral_axis_range(girder - 1, x)
    action = Estimate((height.value - bare) / (whole - bare), height.margin / (whole - bare))
    return NeutralAxis(girder, x, height, whole if deck.composite else bare, action)
