"""What stores take and give."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple, Self

import numpy as np

from soffit_core import MINUTE, Floats, Series, Times

# 1823 to 2116: far enough inside 64 bits that no rounding or difference of times overflows.
EARLIEST_NS, LATEST_NS = -(2**62) + 1, 2**62 - 1

BOOKKEEPING = ("upkeep", "-")  # the kind and bridge of facts that belong to one store alone

Span = tuple[int, int]


class Change(NamedTuple):
    """At `noted_ns` by the store's clock, a bridge got data from `start_ns` up to `end_ns`."""

    noted_ns: int
    bridge: str
    start_ns: int
    end_ns: int


class Window(NamedTuple):
    """A time whose raw samples never expire."""

    start_ns: int
    end_ns: int
    label: str


class LossRecord(NamedTuple):
    """Samples that a gateway gave up. `samples` is 0 if it could not tell how many."""

    gateway: str
    first_ns: int
    last_ns: int
    samples: int
    sensors: Sequence[str]
    reason: str


@dataclass(frozen=True, eq=False)
class Rollup:
    """One sensor's statistics over the intervals that begin at `times`. Empty ones are left out."""

    times: Times
    min: Floats
    mean: Floats
    max: Floats
    count: Times

    def __len__(self) -> int:
        return len(self.times)

    @classmethod
    def from_rows(cls, rows: Sequence[Sequence[Any]]) -> Self:
        """From rows of time, min, mean, max and count."""
        times, *statistics = zip(*rows, strict=True) if rows else [()] * 5
        low, mean, high, count = np.array(statistics, np.float64)
        return cls(np.array(times, np.int64), low, mean, high, count.astype(np.int64))

    @classmethod
    def of_samples(cls, series: Series) -> Self:
        values = series.values
        return cls(series.times, values, values, values, np.ones(len(series), np.int64))

    def rows(self) -> list[tuple[int, float, float, float, int]]:
        columns = self.times, self.min, self.mean, self.max, self.count
        return list(zip(*(column.tolist() for column in columns), strict=True))

    def coarsened(self, step_ns: int) -> "Rollup":
        """The same samples in intervals of `step_ns`, counted from 1970."""
        if not len(self):
            return self
        starts = np.flatnonzero(np.r_[True, np.diff(self.times // step_ns) > 0])
        count = np.add.reduceat(self.count, starts)
        weights = self.count / np.repeat(count, np.diff(np.r_[starts, len(self)]))
        low, high = np.minimum.reduceat(self.min, starts), np.maximum.reduceat(self.max, starts)
        mean = np.clip(np.add.reduceat(self.mean * weights, starts), low, high)
        return Rollup(self.times[starts] // step_ns * step_ns, low, mean, high, count)


class SummaryRow(NamedTuple):
    """Statistics of one sensor's samples that a gateway gave up, within one minute."""

    first_ns: int
    last_ns: int
    min: float
    mean: float
    max: float
    samples: int


def spans_of(times: Iterable[Times]) -> list[Span]:
    """Whole minutes that cover all `times`, joined where under an hour lies between."""
    minutes = np.unique(np.concatenate([part // MINUTE for part in times]))
    runs = np.split(minutes, np.flatnonzero(np.diff(minutes) > 60) + 1)
    return [(int(run[0]) * MINUTE, (int(run[-1]) + 1) * MINUTE) for run in runs if len(run)]


def within_range(start_ns: int, end_ns: int) -> Span:
    start_ns, end_ns = (min(max(int(t), EARLIEST_NS), LATEST_NS) for t in (start_ns, end_ns))
    return start_ns, end_ns
