"""What both stores do. Times are nanoseconds since 1970, and every range leaves out its end."""

import json
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any, Self

import numpy as np

from soffit_core import DAY, HOUR, MINUTE, Frame, Series
from soffit_core.wire import Loss, block_id
from soffit_ingest._stores.types import (
    EARLIEST_NS,
    LATEST_NS,
    Change,
    LossRecord,
    Rollup,
    SummaryRow,
    Window,
    within_range,
)

_COARSEST_FIRST = DAY, HOUR, MINUTE


class Store(ABC):
    """Any thread may call it. Whatever fails for the time being raises StoreUnavailable."""

    before_query: Callable[[], None] | None = None
    """Called before each query to a database server. It may hold the calling thread back."""

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def bridges(self) -> list[str]:
        """Every bridge that has sent a sample."""
        return sorted(bridge for kind, bridge in self.fact_groups() if kind == "unit")

    def sensors(self, bridge: str) -> list[str]:
        return sorted(self.units(bridge))

    def units(self, bridge: str) -> dict[str, str]:
        """Each sensor's unit, as its source wrote it."""
        return self.facts("unit", bridge)

    def read(self, bridge: str, sensor: str, start_ns: int, end_ns: int) -> Series:
        pages = list(self.pages(bridge, sensor, start_ns, end_ns))
        times = np.concatenate([np.empty(0, np.int64), *(page.times for page in pages)])
        values = np.concatenate([np.empty(0), *(page.values for page in pages)])
        return Series(times, values, self.units(bridge).get(sensor, ""))

    def pages(
        self, bridge: str, sensor: str, start_ns: int = EARLIEST_NS, end_ns: int = LATEST_NS
    ) -> Iterator[Series]:
        """What `read` gives, without the unit and a bounded number of samples at a time."""
        start_ns, end_ns = within_range(start_ns, end_ns)
        while start_ns < end_ns and len(page := self._page(bridge, sensor, start_ns, end_ns)):
            yield page
            start_ns = int(page.times[-1]) + 1

    def rollup(self, bridge: str, sensor: str, start_ns: int, end_ns: int, step_ns: int) -> Rollup:
        """Statistics over each `step_ns`, a whole number of minutes, that the range touches."""
        if step_ns <= 0 or step_ns % MINUTE:
            raise ValueError("A rollup's step is a whole number of minutes.")
        span = within_range(start_ns // step_ns * step_ns, -(-end_ns // step_ns) * step_ns)
        level_ns = next(level for level in _COARSEST_FIRST if step_ns % level == 0)
        return (
            self.read_rollups(bridge, level_ns, *span, sensor=sensor)
            .get(sensor, Rollup.from_rows([]))
            .coarsened(step_ns)
        )

    def overview(
        self, bridge: str, sensor: str, start_ns: int, end_ns: int, points: int = 2000
    ) -> tuple[Rollup, int]:
        """About `points` intervals or fewer for a plot of any length, and their step."""
        step_ns = max(1, -(-(end_ns - start_ns) // points))
        if step_ns < MINUTE // 10:
            rows = self._sample_steps(bridge, sensor, *within_range(start_ns, end_ns), step_ns)
            if rows:
                return Rollup.from_rows(rows).coarsened(step_ns), step_ns
        level_ns = next((level for level in _COARSEST_FIRST if step_ns > level // 4), MINUTE)
        step_ns = -(-step_ns // level_ns) * level_ns
        return self.rollup(bridge, sensor, start_ns, end_ns, step_ns), step_ns

    def write_hours(self, bridge: str, hours: Mapping[str, Rollup]) -> None:
        """Keep them, and work out afresh the days, in UTC, that they are part of."""
        hours = {sensor: rollup for sensor, rollup in hours.items() if len(rollup)}
        if not hours:
            return
        self.write_rollups(bridge, HOUR, hours)
        days = np.concatenate([rollup.times // DAY for rollup in hours.values()])
        span = within_range(int(days.min()) * DAY, (int(days.max()) + 1) * DAY)
        only = next(iter(hours)) if len(hours) == 1 else None
        stored = self.read_rollups(bridge, HOUR, *span, only)
        self.write_rollups(bridge, DAY, {name: own.coarsened(DAY) for name, own in stored.items()})

    def protect(self, bridge: str, start_ns: int, end_ns: int, label: str) -> None:
        """Keep the raw samples of a load test for ever. Repeating it changes nothing."""
        self._add_record("window", bridge, Window(*within_range(start_ns, end_ns), label[:200]))

    def windows(self, bridge: str) -> list[Window]:
        return sorted(Window(*json.loads(text)) for text in self.facts("window", bridge).values())

    def record_loss(self, bridge: str, gateway: str, loss: Loss) -> None:
        if summary := loss.summary:
            table = np.stack([summary.min, summary.mean, summary.max, summary.count], axis=-1)
            spans = list(zip(summary.firsts.tolist(), summary.lasts.tolist(), strict=True))
            rows = {
                sensor: [
                    SummaryRow(first, last, low, mean, high, int(count))
                    for (first, last), (low, mean, high, count) in zip(spans, column, strict=True)
                    if count >= 1
                ]
                for sensor, column in zip(summary.names, table.swapaxes(0, 1).tolist(), strict=True)
            }
            self.write_summaries(bridge, rows)
        span = loss.first_ns, loss.last_ns
        record = LossRecord(gateway, *span, loss.samples, loss.sensors, loss.reason)
        self._add_record("loss", bridge, record)

    def losses(self, bridge: str) -> list[LossRecord]:
        records = (LossRecord(*json.loads(text)) for text in self.facts("loss", bridge).values())
        return sorted(records, key=lambda record: record.first_ns)

    def _sample_steps(
        self, bridge: str, sensor: str, start_ns: int, end_ns: int, step_ns: int
    ) -> Sequence[Sequence[Any]]:
        """Rows of time, min, mean, max and count, worked out from the raw samples."""
        pages = self.pages(bridge, sensor, start_ns, end_ns)
        return [row for p in pages for row in Rollup.of_samples(p).coarsened(step_ns).rows()]

    def _add_record(self, kind: str, bridge: str, record: Sequence[Any]) -> None:
        text = json.dumps(record, ensure_ascii=False)
        self.write_facts(kind, bridge, {block_id(text.encode()).hex(): text})

    @abstractmethod
    def prepare(self) -> None:
        """Check that the store can be reached, and create what it lacks."""

    @abstractmethod
    def close(self) -> None: ...

    @abstractmethod
    def write(self, frames: Sequence[tuple[str, Frame]]) -> None:
        """Put each bridge's frame on the disk, and note the change. May raise Refused.

        A sample replaces the one of the same bridge, sensor and time. Units are not written.
        """

    @abstractmethod
    def facts(self, kind: str, bridge: str) -> dict[str, str]:
        """Small texts by key, which never expire: units, windows, losses and bookkeeping."""

    @abstractmethod
    def write_facts(self, kind: str, bridge: str, facts: Mapping[str, str]) -> None: ...

    @abstractmethod
    def changes(self, after_ns: int) -> list[Change]:
        """The oldest changes noted after a time, a bounded number. They are kept for a week."""

    @abstractmethod
    def forget_changes(self, before_ns: int) -> None: ...

    @abstractmethod
    def summarise_minutes(self, bridge: str, start_ns: int, end_ns: int) -> dict[str, Rollup]:
        """Each sensor's minutes, worked out from its raw samples."""

    @abstractmethod
    def read_rollups(
        self, bridge: str, level_ns: int, start_ns: int, end_ns: int, sensor: str | None = None
    ) -> dict[str, Rollup]:
        """The stored minutes, hours or days, of one sensor or of all."""

    @abstractmethod
    def write_rollups(self, bridge: str, level_ns: int, rollups: Mapping[str, Rollup]) -> None:
        """One level alone. Hours go through `write_hours`, which keeps the days in step."""

    @abstractmethod
    def read_summaries(
        self, bridge: str, start_ns: int, end_ns: int
    ) -> dict[str, list[SummaryRow]]: ...

    @abstractmethod
    def write_summaries(self, bridge: str, rows: Mapping[str, Sequence[SummaryRow]]) -> None:
        """Keep them, and note the change."""

    @abstractmethod
    def delete_raw(self, bridge: str, start_ns: int, end_ns: int) -> None: ...

    @abstractmethod
    def earliest(self, bridge: str, start_ns: int, end_ns: int) -> int | None:
        """The time of the first raw sample in the range, of any sensor."""

    @abstractmethod
    def fact_groups(self) -> list[tuple[str, str]]:
        """Every kind and bridge that has facts."""

    @abstractmethod
    def _page(self, bridge: str, sensor: str, start_ns: int, end_ns: int) -> Series:
        """The first samples in the range; empty only if there are none."""
