"""Crawl and speed passes side by side: the dynamic allowance."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from soffit_core import Floats
from soffit_models.bridge import Sensor
from soffit_models.loadtest._passes import FASTEST_CRAWL, PassResult
from soffit_models.loadtest._reading import NotJudged, Reading

_SAME_PATTERN = 0.98
_SHORTER_AT_SPEED = 0.5


@dataclass(frozen=True, eq=False)
class Run:
    """A pass, reduced to what can be compared with no model."""

    result: PassResult
    readings: tuple[Reading, ...]
    is_crawl: bool

    @property
    def case(self) -> str:
        return self.result.crossing.id

    @property
    def pattern(self) -> Floats:
        """The peaks as shares of their kind's largest, which says where the truck drove."""
        return np.array([r.share if not r.sensor.is_deck_gauge else 0.0 for r in self.readings])


@dataclass(frozen=True)
class DynamicAllowance:
    """The peak at speed over the static peak, less 1, at the gauge that responds most."""

    case: str
    sensor: Sensor
    value: float
    uncertainty: float
    """95%, from the noise and from the scatter between the crawls."""
    crawls: tuple[str, ...] = ()
    """Those that gave the static peak. With none, the fit of the model gave it."""


def classify_runs(passes: Sequence[PassResult], readings: Sequence[Reading]) -> list[Run]:
    """With no speed known, a pass is at speed if it takes under half as long as the slowest."""
    longest = max((_duration(result) for result in passes), default=0.0)
    return [
        Run(
            result,
            tuple(reading for reading in readings if reading.case == result.crossing.id),
            result.speed <= FASTEST_CRAWL
            if result.speed
            else _duration(result) >= _SHORTER_AT_SPEED * longest,
        )
        for result in passes
    ]


def same_path(first: Run, second: Run) -> bool:
    """The same trucks on the same line, by the test file or else by the pattern of peaks."""
    trucks = [run.result.crossing.trucks for run in (first, second)]
    if trucks[0] != trucks[1]:
        return False
    if trucks[0] and all(truck.y is not None for truck in trucks[0]):
        return True
    sizes = np.linalg.norm(first.pattern) * np.linalg.norm(second.pattern)
    return bool(first.pattern @ second.pattern > _SAME_PATTERN * sizes)


def dynamic_allowances(runs: Sequence[Run]) -> list[DynamicAllowance]:
    allowances = []
    for fast in (run for run in runs if not run.is_crawl):
        crawls = [run for run in runs if run.is_crawl and same_path(run, fast)]
        if allowance := _allowance(fast, crawls):
            allowances.append(allowance)
    return allowances


def _allowance(fast: Run, crawls: list[Run]) -> DynamicAllowance | None:
    candidates = [
        index
        for index, reading in enumerate(fast.readings)
        if reading.not_judged != NotJudged.FAULTY
        and not reading.sensor.is_deck_gauge
        and all(run.readings[index].measured for run in (fast, *crawls))
    ]
    if not candidates or not (crawls or fast.result.expected is not None):
        return None
    reference = crawls[0] if crawls else fast
    index = max(candidates, key=lambda i: (reference.readings[i].share, -i))
    reading = fast.readings[index]
    # Peak against peak, so that the noise lifts both alike.
    statics = [run.readings[index].peak or 0.0 for run in crawls] or [reading.measured or 0.0]
    static = float(np.mean(statics))
    scatter = float(np.std(statics, ddof=1)) if len(statics) > 1 else 0.0
    ratio = (reading.peak or 0.0) / static
    return DynamicAllowance(
        fast.case,
        reading.sensor,
        ratio - 1,
        abs(2 * ratio * np.hypot(1.5 * reading.noise, scatter) / static),
        tuple(run.case for run in crawls),
    )


def _duration(result: PassResult) -> float:
    """How long the response stays above a quarter of its peak."""
    size = np.sqrt(np.nansum(result.measured**2, axis=1))
    loaded = result.seconds[size > 0.25 * size.max(initial=0)]
    return float(np.ptp(loaded)) if len(loaded) else 0.0
