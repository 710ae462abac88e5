"""Keep rollups current, and let old raw samples expire. One process of a site runs this.

A minute is always worked out afresh from what the store holds, never added to, so repeated,
overlapping and late blocks all leave it right.
"""

import logging
import threading
import time
from collections.abc import Iterable, Sequence

import numpy as np

from soffit_core import DAY, HOUR, MINUTE, Series
from soffit_ingest._errors import Refused, StoreUnavailable
from soffit_ingest._retention import Retention, expired_spans
from soffit_ingest._stores import Store
from soffit_ingest._stores.types import BOOKKEEPING, Change, Rollup, Span, SummaryRow, within_range

log = logging.getLogger(__name__)

_OVERLAP_NS = 2 * MINUTE  # a change may become visible after one that was noted later
_CHANGES_KEPT_NS = 7 * DAY
_QUICK_S = 0.5


class Upkeep:
    """Setting `stop` makes a running call return soon, and loses none of the work still to do."""

    def __init__(self, store: Store, retention: Retention) -> None:
        self._store, self._retention = store, retention
        self._seen: set[Change] = set()
        self.stop = threading.Event()

    def roll_up(self) -> None:
        """Bring the rollups up to date with everything that has been stored."""
        after_ns = self._cursor() - _OVERLAP_NS
        while changes := self._store.changes(after_ns):
            fresh: dict[str, list[Span]] = {}
            for change in set(changes) - self._seen:
                fresh.setdefault(change.bridge, []).append((change.start_ns, change.end_ns))
            for bridge, spans in fresh.items():
                for span in _joined(spans):
                    self._roll_span(bridge, *span)
            if self.stop.is_set():
                return
            after_ns = changes[-1].noted_ns
            cursor = min(after_ns, time.time_ns())
            self._seen = {c for c in (*self._seen, *changes) if c.noted_ns > cursor - _OVERLAP_NS}
            if fresh:
                self._store.write_facts(*BOOKKEEPING, {"rolled_up_to": str(cursor)})

    def expire(self) -> None:
        """Delete the raw samples that are past retention, once their rollups are sure."""
        store = self._store
        store.forget_changes((self._cursor() - _CHANGES_KEPT_NS) // DAY * DAY)
        horizon_ns = self._retention.horizon_ns()
        for bridge in store.bridges() if self._retention.raw_days else []:
            for start_ns, end_ns in expired_spans(store, bridge, horizon_ns):
                at_ns = start_ns
                while (first := store.earliest(bridge, at_ns, end_ns)) is not None:
                    at_ns = min(first // DAY * DAY + DAY, end_ns)
                    self._roll_span(bridge, first // MINUTE * MINUTE, at_ns)
                    if self.stop.is_set():
                        return
            # Asked again, since a load test may have been protected meanwhile.
            for span in expired_spans(store, bridge, horizon_ns):
                store.delete_raw(bridge, *span)

    def _cursor(self) -> int:
        stored = int(self._store.facts(*BOOKKEEPING).get("rolled_up_to", 0))
        return min(stored, time.time_ns())

    def _roll_span(self, bridge: str, start_ns: int, end_ns: int) -> None:
        """In pieces: an hour of fast data at a time, or up to a week of slow data."""
        hours = 1
        while start_ns < end_ns and not self.stop.is_set():
            until_ns = min((start_ns // HOUR + hours) * HOUR, end_ns)
            began = time.monotonic()
            try:
                self._roll_piece(bridge, *within_range(start_ns, until_ns))
            except Refused as refusal:
                log.error("Some rollups of '%s' cannot be stored: %s", bridge, refusal)
            except StoreUnavailable:
                if hours == 1:
                    raise
                hours = 1
                continue
            is_quick = time.monotonic() - began < _QUICK_S
            hours = min(2 * hours, 168) if is_quick else max(hours // 2, 1)
            start_ns = until_ns

    def _roll_piece(self, bridge: str, start_ns: int, end_ns: int) -> None:
        store = self._store
        fresh = store.summarise_minutes(bridge, start_ns, end_ns)
        for sensor, summaries in store.read_summaries(bridge, start_ns, end_ns).items():
            fresh[sensor] = self._with_summaries(bridge, sensor, fresh.get(sensor), summaries)
        whole_hours = start_ns // HOUR * HOUR, -(-end_ns // HOUR) * HOUR
        stored = store.read_rollups(bridge, MINUTE, *whole_hours) if fresh else {}
        changed, hours = {}, {}
        for sensor, rollup in fresh.items():
            minutes = {row[0]: row for row in stored[sensor].rows()} if sensor in stored else {}
            # Fewer samples than before means that the minute's raw data has expired.
            rows = [r for r in rollup.rows() if r[0] not in minutes or r[4] >= minutes[r[0]][4]]
            changed[sensor] = Rollup.from_rows(rows)
            minutes.update((row[0], row) for row in rows)
            hours[sensor] = Rollup.from_rows(sorted(minutes.values())).coarsened(HOUR)
        store.write_rollups(bridge, MINUTE, changed)
        store.write_hours(bridge, hours)

    def _with_summaries(
        self, bridge: str, sensor: str, raw: Rollup | None, summaries: Sequence[SummaryRow]
    ) -> Rollup:
        """A summary stands for all samples in its span, even those that did reach the store."""
        by_minute: dict[int, list[SummaryRow]] = {}
        for new in sorted(summaries, key=lambda summary: -summary.samples):
            kept = by_minute.setdefault(new.first_ns // MINUTE * MINUTE, [])
            if all(new.last_ns < old.first_ns or old.last_ns < new.first_ns for old in kept):
                kept.append(new)
        rows = [
            (minute, row.min, row.mean, row.max, row.samples)
            for minute, kept in by_minute.items()
            for row in kept
        ]
        for row in raw.rows() if raw else []:
            if row[0] in by_minute:
                series = self._store.read(bridge, sensor, row[0], row[0] + MINUTE)
                rows += _outside(series, by_minute[row[0]]).rows()
            else:
                rows.append(row)
        return Rollup.from_rows(sorted(rows)).coarsened(MINUTE)


def _outside(series: Series, summaries: Sequence[SummaryRow]) -> Rollup:
    kept = np.ones(len(series), bool)
    for summary in summaries:
        kept &= (series.times < summary.first_ns) | (series.times > summary.last_ns)
    return Rollup.of_samples(Series(series.times[kept], series.values[kept])).coarsened(MINUTE)


def _joined(spans: Iterable[Span]) -> list[Span]:
    joined: list[Span] = []
    for start, end in sorted(spans):
        if joined and start <= joined[-1][1] + HOUR // 4:
            joined[-1] = joined[-1][0], max(end, joined[-1][1])
        else:
            joined.append((start, end))
    return joined
