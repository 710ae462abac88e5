"""A sensor's readings over any span, cut down to what a plot can show."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from soffit._web.series import Source
from soffit_core import DAY, HOUR, MINUTE, Floats, Times
from soffit_ingest import EARLIEST_NS, LATEST_NS, Rollup, Store

# A longer span is drawn from the minute rollups if it holds more samples than this.
_ALWAYS_RAW_NS = 15 * MINUTE
_MOST_RAW_SAMPLES = 20_000
_MOST_ROWS_READ = 4320  # 3 days of minutes, or 180 of hours
_NEIGHBOURS = 5


@dataclass(frozen=True, eq=False)
class Trace:
    """One row for each interval of `step_ns` that has readings, and one of NaN in each gap."""

    times: Times
    min: Floats
    mean: Floats
    max: Floats
    step_ns: int


class Extent(NamedTuple):
    first_ns: int
    last_ns: int
    per_hour: int | None


def trace(store: Store, source: Source, start_ns: int, end_ns: int, points: int) -> Trace:
    """In the source's own unit, like `rolled_up`."""
    span_ns = end_ns - start_ns
    levels = (HOUR,) if source.is_hourly else (MINUTE, HOUR)
    level_ns = next((level for level in levels if span_ns <= _MOST_ROWS_READ * level), DAY)
    step_ns = -(-span_ns // (points * level_ns)) * level_ns
    rollup = rolled_up(store, source, start_ns, end_ns, step_ns)
    is_small = span_ns <= _ALWAYS_RAW_NS or rollup.count.sum() <= _MOST_RAW_SAMPLES
    if step_ns == MINUTE and is_small:
        samples, fine_ns = store.overview(source.key, source.stored, start_ns, end_ns, points)
        if len(samples):  # they may have expired
            span = start_ns, end_ns, points
            rollup = _shown(source, samples, lambda n: store.overview(source.key, n, *span)[0])
            step_ns = fine_ns
    after = np.flatnonzero(gaps(rollup, step_ns)) + 1
    low, mean, high = (np.insert(v, after, np.nan) for v in (rollup.min, rollup.mean, rollup.max))
    times = np.insert(rollup.times, after, rollup.times[after - 1] + step_ns)
    return Trace(times, low, mean, high, step_ns)


def rolled_up(store: Store, source: Source, start_ns: int, end_ns: int, step_ns: int) -> Rollup:
    def read(name: str) -> Rollup:
        return store.rollup(source.key, name, start_ns, end_ns, step_ns)

    return _shown(source, read(source.stored), read)


def gaps(rollup: Rollup, step_ns: int) -> NDArray[np.bool_]:
    """Between each interval and the next: whether readings that were due are missing."""
    waits = np.diff(rollup.times).astype(np.float64)
    if not len(waits):
        return np.zeros(0, bool)
    # The slower side sets the pace, so that a change of rate is no gap.
    padded = np.pad(waits, _NEIGHBOURS, constant_values=np.inf)
    sides = np.sort(sliding_window_view(padded, _NEIGHBOURS), axis=1)
    known = np.isfinite(sides).sum(axis=1)
    medians = np.where(known > 0, sides[np.arange(len(sides)), (known - 1) // 2], 0)
    usual = np.maximum(medians[: len(waits)], medians[_NEIGHBOURS + 1 :])
    # Intervals with several readings each would not leave an empty one between them.
    are_busy = np.minimum(rollup.count[:-1], rollup.count[1:]) >= 3
    return (waits > 1.5 * usual + step_ns) | (are_busy & (waits > step_ns))


def extent(store: Store, source: Source, now_ns: int) -> Extent | None:
    """From the hour of the first reading to the end of the minute of the last, or to now."""
    series = source.key, source.stored
    days = store.rollup(*series, EARLIEST_NS, LATEST_NS, DAY)
    # The newest readings have not been rolled up yet.
    is_live = next(store.pages(*series, now_ns - MINUTE // 2, now_ns), None) is not None
    if not len(days):
        page = next(store.pages(*series), None)
        if page is None:
            return None
        return Extent(int(page.times[0]), now_ns if is_live else int(page.times[-1]) + 1, None)
    first, last = (store.rollup(*series, d, d + DAY, HOUR) for d in days.times[[0, -1]].tolist())
    last_hour_ns = int(last.times[-1])
    minutes = store.rollup(*series, last_hour_ns, last_hour_ns + HOUR, MINUTE).times
    last_ns = int(minutes[-1]) + MINUTE if len(minutes) else last_hour_ns + HOUR
    busiest = int(max(first.count.max(), last.count.max()))
    return Extent(int(first.times[0]), now_ns if is_live else last_ns, busiest)


def _shown(source: Source, rollup: Rollup, read: Callable[[str], Rollup]) -> Rollup:
    low, high = rollup.min.copy(), rollup.max.copy()
    if source.has_extremes and len(rollup):
        lows, highs = read(f"{source.stored}.min"), read(f"{source.stored}.max")
        np.minimum.at(low, _interval_of(rollup, lows.times), lows.min)
        np.maximum.at(high, _interval_of(rollup, highs.times), highs.max)
    # A sensor's sign may turn the least into the greatest.
    low, high = np.sort([source.shown(low), source.shown(high)], axis=0)
    return Rollup(rollup.times, low, source.shown(rollup.mean), high, rollup.count)


def _interval_of(rollup: Rollup, times: Times) -> Times:
    return np.maximum(np.searchsorted(rollup.times, times, side="right") - 1, 0)
