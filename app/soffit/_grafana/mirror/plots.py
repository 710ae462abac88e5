"""Each sensor's minutes and hours again, in its bridge's units and with what loads added.

A query cannot do this: each series has a scale of its own, and the zero is a running median.
"""

from collections.abc import Iterable, Iterator, Mapping
from typing import NamedTuple

import numpy as np

from soffit._grafana.mirror.board import Board, Row, field_text, tag_text
from soffit._grafana.mirror.scales import Scale
from soffit._watch.limits.minutes import Minutes, SensorMinutes, gateway_extremes
from soffit._watch.spans import Span, merged, outside
from soffit_alerts.rules import ZERO_REACH_NS, zeros
from soffit_core import DAY, HOUR, MINUTE, Floats, Times
from soffit_ingest import EARLIEST_NS, LATEST_NS, Store
from soffit_ingest.influx import series_key

_PROGRESS = "board_progress"


class _Points(NamedTuple):
    """`fall` and `rise` are the extremes less the zero, and NaN where there is no sound zero."""

    times: Times
    low: Floats
    mean: Floats
    high: Floats
    samples: Times
    fall: Floats
    rise: Floats


class Plots:
    """One bridge's. Its progress is kept beside the points, so an empty database is filled anew."""

    def __init__(self, board: Board, store: Store, bridge: str) -> None:
        self._board, self._store, self._bridge = board, store, bridge
        saved: dict[str, list[str]] = {"plot": [], "test": [], "pending": []}
        for row in board.rows(_PROGRESS, bridge):
            saved[row["kind"]].append(row["value"])
        self._plots = set(saved["plot"])
        self._tests = {_span(text) for text in saved["test"]}
        self.pending = merged(_span(text) for text in saved["pending"])
        self._scales: Mapping[str, Scale] = {}

    def forget(self) -> None:
        """Have every sensor's whole history worked out again."""
        self._plots = set()

    def take(
        self, scales: Mapping[str, Scale], tests: Iterable[Span], news: Iterable[Span]
    ) -> None:
        """Note what is due. `news` are the spans whose rollups have changed."""
        tests = set(tests)
        # A reading is part of the zero of those that follow it.
        due = [(start, end + ZERO_REACH_NS) for start, end in (*news, *(tests ^ self._tests))]
        if new := {s.channel.stored for s in scales.values() if s.plot not in self._plots}:
            due += self._days_of(new)
        self.pending = merged([*self.pending, *due])
        self._scales, self._tests = scales, tests
        self._plots = {scale.plot for scale in scales.values()}

    def step(self) -> None:
        """Write up to a day of what is due, the latest first."""
        first_ns, end_ns = self.pending[-1]
        start_ns = max(first_ns, (end_ns - 1) // DAY * DAY)
        hours = start_ns // HOUR * HOUR, -(-end_ns // HOUR) * HOUR
        minutes = self._store.read_rollups(self._bridge, MINUTE, hours[0] - ZERO_REACH_NS, hours[1])
        lines: list[bytes] = []
        for scale in self._scales.values():
            if scale.channel.stored in minutes:
                points = _minutes(scale, minutes, self._tests)
                lines += self._lines("board_minutes", scale, points, start_ns // MINUTE * MINUTE)
                lines += self._lines("board_hours", scale, _hourly(points), hours[0])
        self._board.write(lines)
        self.pending[-1:] = [(first_ns, start_ns)] if first_ns < start_ns else []

    def save(self) -> None:
        texts = {
            "plot": sorted(self._plots),
            "test": [f"{start} {end}" for start, end in sorted(self._tests)],
            "pending": [f"{start} {end}" for start, end in self.pending],
        }
        rows = [
            Row({"bridge": self._bridge, "kind": kind}, {"value": text}, number)
            for kind, column in texts.items()
            for number, text in enumerate(column)
        ]
        self._board.replace(_PROGRESS, rows, self._bridge)

    def _days_of(self, series: set[str]) -> list[Span]:
        stored = self._store.read_rollups(self._bridge, DAY, EARLIEST_NS, LATEST_NS)
        days = {day for name in series & stored.keys() for day in stored[name].times.tolist()}
        return [(day, day + DAY) for day in days]

    def _lines(self, table: str, scale: Scale, points: _Points, start_ns: int) -> Iterator[bytes]:
        tags = {"bridge": self._bridge, "sensor": scale.channel.id, "plot": scale.plot}
        key = series_key(table, {name: tag_text(text) for name, text in tags.items()})
        limits = f",{field_text(scale.limits)}" if scale.limits else ""
        least, most = scale.limits.get("limit_low"), scale.limits.get("limit_high")
        wanted = points.times >= start_ns
        for time_ns, low, mean, high, count, fall, rise in zip(
            *(column[wanted].tolist() for column in points), strict=True
        ):
            fields = f"min={low!r},mean={mean!r},max={high!r},count={count}{limits}"
            if np.isnan(rise):
                fields += ",zeroed=false"
            else:
                fields += f",zeroed=true,fall={fall!r},rise={rise!r}"
                shares = [effect / at for effect, at in ((fall, least), (rise, most)) if at]
                fields += f",share={100 * max(0.0, *shares)!r}" if shares else ""
            yield f"{key} {fields} {time_ns}\n".encode()


def _minutes(scale: Scale, minutes: Minutes, tests: Iterable[Span]) -> _Points:
    channel = scale.channel
    rollup = minutes[channel.stored]
    own = SensorMinutes.of(channel, rollup)
    times, low, high = rollup.times, own.extremes.low.copy(), own.extremes.high.copy()
    for seen in gateway_extremes(channel, minutes):
        seen = seen.where(np.isin(seen.times, times))
        rows = np.searchsorted(times, seen.times)
        low[rows], high[rows] = np.minimum(low[rows], seen.low), np.maximum(high[rows], seen.high)
    # In a test, trucks stand for minutes on end, and the running zero would follow them.
    is_sound = ~own.wild & outside(times, tests, MINUTE)
    is_sound &= channel.measures in ("strain", "deflection")
    zero = np.where(is_sound, zeros(own.levels, times), np.nan)
    low_, mean, high_ = (
        values * scale.factor + scale.offset for values in (low, channel.values(rollup.mean), high)
    )
    fall, rise = (low - zero) * scale.factor, (high - zero) * scale.factor
    return _Points(times, low_, mean, high_, rollup.count, fall, rise)


def _hourly(minutes: _Points) -> _Points:
    hours, starts = np.unique(minutes.times // HOUR * HOUR, return_index=True)
    samples = np.add.reduceat(minutes.samples, starts)
    return _Points(
        hours,
        np.minimum.reduceat(minutes.low, starts),
        np.add.reduceat(minutes.mean * minutes.samples, starts) / samples,
        np.maximum.reduceat(minutes.high, starts),
        samples,
        np.fmin.reduceat(minutes.fall, starts),
        np.fmax.reduceat(minutes.rise, starts),
    )


def _span(text: str) -> Span:
    start, end = text.split()
    return int(start), int(end)
