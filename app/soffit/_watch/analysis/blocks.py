"""Fast readings from the store, a bounded block at a time."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from soffit._watch.channels import FAST_INTERVAL_NS, Channel
from soffit._watch.spans import Span
from soffit_core import MINUTE, Floats, Series, Times
from soffit_ingest import Store

_SAMPLES_A_BLOCK = 2_000_000
_LONGEST_BLOCK_NS = 10 * MINUTE
_FEWEST_FAST = 16


class Block(NamedTuple):
    series: dict[str, Series]
    """By sensor, in its gauge's unit: the readings that were taken at about 10 Hz or more."""
    seconds: dict[str, float]
    """By sensor, how long any load would have shown in them."""


def blocks(store: Store, bridge: str, channels: Sequence[Channel], span: Span) -> Iterator[Block]:
    start_ns, end_ns = span
    rows = _SAMPLES_A_BLOCK // max(len(channels), 1)
    while start_ns < end_ns:
        until_ns = min(start_ns + _LONGEST_BLOCK_NS, end_ns)
        stored: dict[Channel, Series] = {}
        shared = np.empty(0, np.int64)
        for channel in channels:
            series = _read(store, bridge, channel, (start_ns, until_ns), rows)
            if len(series) > rows:
                until_ns = int(series.times[rows])
            # Sensors that are sampled together share one array of times.
            shared = shared if np.array_equal(shared, series.times) else series.times
            stored[channel] = Series(shared, series.values)
        yield _block(stored, until_ns)
        start_ns = until_ns


def together(series: Sequence[Series]) -> tuple[Times, Floats]:
    """At the times of the one with most readings. Another is NaN where it has none near."""
    times = max(series, key=len).times
    values = np.empty((len(series), len(times)))
    for row, one in zip(values, series, strict=True):
        if len(one) == len(times) and np.array_equal(one.times, times):
            row[:] = one.values
        else:
            row[:] = np.interp(times - times[0], one.times - times[0], one.values)
            after = np.minimum(np.searchsorted(one.times, times), len(one) - 1)
            row[np.abs(one.times[after] - times) > FAST_INTERVAL_NS] = np.nan
    return times, np.ascontiguousarray(values.T)


def _read(store: Store, bridge: str, channel: Channel, span: Span, rows: int) -> Series:
    times, values = [np.empty(0, np.int64)], [np.empty(0)]
    for page in store.pages(bridge, channel.stored, *span):
        times.append(page.times)
        values.append(page.values)
        if sum(map(len, times)) > rows:
            break
    return Series(np.concatenate(times), np.concatenate(values))


def _block(stored: dict[Channel, Series], until_ns: int) -> Block:
    block = Block({}, {})
    for channel, series in stored.items():
        series = series.between(-(2**62), until_ns)
        times, values = series.times, series.values
        if len(times) and channel.is_wild(np.array([values.min(), values.max()])).any():
            sound = ~channel.is_wild(values)
            times, values = times[sound], values[sound]
        steps = np.diff(times)
        is_fast = steps <= FAST_INTERVAL_NS
        # Between its windows, a gateway that sends a lower rate is watching for the next trigger.
        watched = steps <= MINUTE if channel.is_reduced else is_fast
        if watched.any():
            block.seconds[channel.id] = float(steps.sum(where=watched)) / 1e9
        if not is_fast.all():
            kept = np.r_[is_fast, False] | np.r_[False, is_fast]
            times, values = times[kept], values[kept]
        if len(times) >= _FEWEST_FAST:
            block.series[channel.id] = Series(times, channel.values(values))
    return block
