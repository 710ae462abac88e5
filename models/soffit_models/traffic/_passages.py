"""What a crossing says of the vehicle and of the bridge."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from soffit_core import SECOND, Floats
from soffit_models.bridge import Bridge, Sensor
from soffit_models.traffic._axles import Axles, fit_axles
from soffit_models.traffic._crossing import Crossing
from soffit_models.traffic._lines import (
    MeasuredLine,
    design_tracks,
    girder_stacks,
    measured_tracks,
    roadway,
)
from soffit_models.traffic._weighing import Weight, section_sums, weigh

_MOST_SECTIONS = 3
_LEAST_PRESENT = 0.95
# Below this strain, noise would scatter the shares and the neutral axis.
_LEAST_STRAIN = 15e-6
_WORST_MISFIT_FOR_SPEED = 0.35
_LONGEST_TRUCK = 25.0
_ASTRIDE = 0.6


@dataclass(frozen=True)
class Passage:
    """In SI units. Whatever the gauges cannot tell is None, or left out of its table."""

    start: int
    end: int
    complete: bool
    peaks: dict[str, float]
    shares: dict[int, float]
    """By girder, of the bottom strains at the section with most gauges."""
    neutral_axes: dict[int, float]
    """By girder, above its underside."""
    lane: int | None = None
    """Counted from the left edge."""
    direction: Literal["forward", "back"] | None = None
    speed: float | None = None
    weight: Weight | None = None
    maybe_several: bool = False
    """The load was astride two lanes, or longer than a truck, as two vehicles would be."""

    def is_overload(self, limit: float) -> bool:
        """Whether all of the weight's band is above `limit`, in newtons."""
        return self.weight is not None and self.weight.low > limit


class PassageReader:
    """Reads crossings whose channels are sensor ids, in plain strain with tension positive.

    It keeps no state. Without `lines` from a load test, it gives no weights.
    """

    def __init__(self, bridge: Bridge, lines: Sequence[MeasuredLine] = ()) -> None:
        self._bridge = bridge
        by_size = sorted(girder_stacks(bridge).items(), key=lambda item: -len(item[1]))
        self._stacks = dict(by_size)
        lowest = [stack[0] for _, section in by_size for stack in section.values()]
        # A gauge that a load compresses is over a pier or in a top flange.
        design = design_tracks(bridge, lowest) if lowest else None
        sagging = design.patterns.max(axis=0) > -design.ordinates.min(axis=(0, 1)) if design else []
        places = [round(gauge.x or 0, 1) for gauge in lowest]
        kept = list(dict.fromkeys(x for x, ok in zip(places, sagging, strict=True) if ok))
        used = [n for n, x in enumerate(places) if sagging[n] and x in kept[:_MOST_SECTIONS]]
        self._gauges, self._sections = [lowest[n] for n in used], np.array(places)[used]
        self._design = design and replace(design, ordinates=design.ordinates[:, :, used])
        self._measured = measured_tracks(bridge, self._gauges, lines)

    def read(self, crossing: Crossing) -> Passage:
        histories = _histories(crossing, self._gauges)
        passage = Passage(
            crossing.start,
            crossing.end,
            crossing.complete,
            crossing.peaks,
            self._shares(histories),
            self._neutral_axes(crossing),
        )
        live = np.isfinite(histories[0])
        if not (self._design and crossing.complete and live.any() and histories[:, live].max() > 0):
            return passage
        peaks, patterns = histories[:, live].max(axis=0), self._design.patterns[:, live]
        track = int(np.argmax(patterns @ peaks / np.linalg.norm(patterns, axis=1)))
        if len({gauge.girder for gauge, ok in zip(self._gauges, live, strict=True) if ok}) > 1:
            passage = self._with_lane(passage, float(self._design.y[track]))
        seconds = (crossing.times - crossing.times[0]) / SECOND
        girders = self._bridge.girders.count if self._bridge.girders else 0
        share = np.full(len(live), 1 / (girders or max(map(len, self._stacks.values()))))
        weighed = self._measured and weigh(
            seconds, histories, self._measured, self._sections, share
        )
        axles: Axles | None
        if weighed:
            passage, axles = replace(passage, weight=weighed[0]), weighed[1]
        else:
            lines = section_sums(self._design.ordinates[track][:, live], self._sections[live])
            sums = section_sums(histories[:, live], self._sections[live])
            axles = fit_axles(seconds, sums, self._design.x, lines)
        if axles is None or axles.misfit > _WORST_MISFIT_FOR_SPEED:
            return passage
        if len(set(self._sections[live])) > 1:
            passage = replace(passage, direction="forward" if axles.velocity > 0 else "back")
        several = passage.maybe_several or bool(axles.length > _LONGEST_TRUCK)
        return replace(passage, speed=float(abs(axles.velocity)), maybe_several=several)

    def _with_lane(self, passage: Passage, y: float) -> Passage:
        left, right, lanes = roadway(self._bridge)
        if not right:
            return passage
        edges = np.linspace(left, right, lanes + 1)[1:-1]
        astride = bool(np.any(np.abs(edges - y) < _ASTRIDE))
        return replace(passage, lane=int(np.sum(y > edges)) + 1, maybe_several=astride)

    def _shares(self, histories: Floats) -> dict[int, float]:
        columns = np.flatnonzero(self._sections == self._sections[:1])
        strains = histories[:, columns]
        if len(columns) < 2 or not strains.max() > _LEAST_STRAIN:
            return {}
        total = strains.sum(axis=1)
        loaded = strains[total >= total.max() / 2].sum(axis=0)
        girders = [self._gauges[column].girder or 1 for column in columns]
        return (
            dict(zip(girders, (loaded / loaded.sum()).tolist(), strict=True))
            if total.max() > 0
            else {}
        )

    def _neutral_axes(self, crossing: Crossing) -> dict[int, float]:
        axes: dict[int, float] = {}
        first_stacks: dict[int, list[Sensor]] = {}
        for section in self._stacks.values():
            for girder, stack in section.items():
                if stack[0].height != stack[-1].height:
                    first_stacks.setdefault(girder, stack)
        for girder, stack in first_stacks.items():
            strains = _histories(crossing, stack)
            if np.isnan(strains).any() or np.abs(strains[:, 0]).max() < _LEAST_STRAIN:
                continue
            slope, bottom = np.polyfit([s.height or 0 for s in stack], strains[:, 0] @ strains, 1)
            if abs(slope) * (stack[-1].height or 0) > 0.1 * abs(bottom):
                axes[girder] = float(-bottom / slope)
        return axes


def _histories(crossing: Crossing, gauges: Sequence[Sensor]) -> Floats:
    """With short gaps filled. A gauge that is absent, flat or often missing is all NaN."""
    histories = np.full((len(crossing.times), len(gauges)), np.nan)
    elapsed = crossing.times - crossing.times[0]
    for column, gauge in enumerate(gauges):
        if gauge.id in crossing.names:
            values = crossing.values[:, crossing.names.index(gauge.id)]
            present = np.isfinite(values)
            if present.mean() >= _LEAST_PRESENT and np.ptp(values[present]):
                histories[:, column] = np.interp(elapsed, elapsed[present], values[present])
    return histories
