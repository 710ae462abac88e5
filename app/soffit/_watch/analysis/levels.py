"""Hourly levels for the trend, without whatever a test or a faulty sensor has touched."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from soffit._watch.channels import Channel
from soffit._watch.derived import read_derived
from soffit._watch.spans import Span, outside
from soffit._watch.watched import Watched
from soffit_alerts import rules
from soffit_core import HOUR, Floats, Series, Times
from soffit_ingest import Rollup


class Rows(NamedTuple):
    times: Times
    temperature: Floats
    values: Floats

    def between(self, start_ns: int, end_ns: int) -> "Rows":
        rows = slice(*np.searchsorted(self.times, [start_ns, end_ns]))
        return Rows(self.times[rows], self.temperature[rows], self.values[rows])


@dataclass(frozen=True)
class Levels:
    """`names` are sensors, or else modes."""

    watched: Watched
    thermometer: Channel
    names: tuple[str, ...]
    are_modes: bool
    faults: dict[str, list[Span]]
    doubts: dict[str, list[Span]]

    def rows(self, start_ns: int, end_ns: int) -> Rows:
        """The hours in which any of `names` has a level."""
        span = start_ns, end_ns
        read = self._frequency if self.are_modes else self._level
        columns = [self._level(self.thermometer.id, span), *(read(n, span) for n in self.names)]
        times = np.unique(np.concatenate([column.times for column in columns[1:]]))
        table = np.full((len(times), len(columns)), np.nan)
        for index, column in enumerate(columns):
            _, rows, own = np.intersect1d(times, column.times, True, return_indices=True)
            table[rows, index] = column.values[own]
        return Rows(times, table[:, 0], table[:, 1:])

    def _level(self, name: str, span: Span) -> Series:
        watched, channel = self.watched, self.watched.channels[name]
        reach = span[0] - HOUR, span[1]
        hours = watched.store.rollup(watched.id, channel.stored, *reach, HOUR)
        if channel.is_reduced:  # windows would sway the level, so `.mean` stands in where it exists
            means = watched.store.rollup(watched.id, f"{channel.stored}.mean", *reach, HOUR)
            rows = {row[0]: row for row in (*hours.rows(), *means.rows())}
            hours = Rollup.from_rows(sorted(rows.values()))
        tests = [] if channel is self.thermometer else watched.tests(with_orders=False)
        left_out = [*tests, *self.faults.get(name, []), *self.doubts.get(name, [])]
        return hourly_levels(channel, hours, left_out).between(*span)

    def _frequency(self, label: str, span: Span) -> Series:
        return read_derived(self.watched.store, self.watched.id, f"frequency/{label}", *span)


def hourly_levels(channel: Channel, hours: Rollup, left_out: list[Span]) -> Series:
    """Each hour's mean without its highest and lowest reading, of which one may be wild."""
    is_trimmed = hours.count > 2
    trimmed = (hours.mean * hours.count - hours.min - hours.max) / np.maximum(hours.count - 2, 1)
    levels = channel.values(np.where(is_trimmed, trimmed, hours.mean))
    usable = outside(hours.times, left_out, HOUR)
    usable &= ~(channel.is_wild(hours.min) | channel.is_wild(hours.max))
    # A sensor that has stuck is left out at once, long before it is reported as flat.
    usable &= ~rules.repeats(channel.envelope(hours.times, hours.min, hours.max))
    return Series(hours.times[usable], levels[usable])


def thermometer_of(watched: Watched) -> Channel | None:
    named = watched.bridge.monitoring.temperature
    found = (c for c in watched.channels.values() if c.measures == "temperature")
    return next((channel for channel in found if named in (None, channel.id)), None)
