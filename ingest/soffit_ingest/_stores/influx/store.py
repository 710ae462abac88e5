"""Samples, rollups and facts as measurements of one InfluxDB database."""

import json
import time
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from soffit_core import DAY, HOUR, MINUTE, Frame, InputError, Series, Times
from soffit_ingest._stores.base import Store
from soffit_ingest._stores.influx.client import Client, DatabaseMissing, quote_name, quote_text
from soffit_ingest._stores.influx.guard import Guard
from soffit_ingest._stores.influx.lines import line, sample_lines, series_key, string_field
from soffit_ingest._stores.influx.settings import InfluxSettings
from soffit_ingest._stores.influx.setup import create_database, warn_of_own_retention
from soffit_ingest._stores.types import Change, Rollup, SummaryRow, spans_of

_VERSION = 1
_LEVELS = {MINUTE: "minutes", HOUR: "hours", DAY: "days"}
_STATISTICS = '"min", "mean", "max", "count"'
_PAGE_ROWS = 100_000
_MOST_CHANGES = 20_000
_SPANS_A_LINE = 50  # with the longest names, this stays under the 64 kB of a string field
_LINES_A_REQUEST = 20_000
_REQUEST_BYTES = 8_000_000


class InfluxStore(Store):
    def __init__(self, settings: InfluxSettings) -> None:
        self._client = Client(settings)
        self._guard = Guard(self._client)
        self._layout_is_known = self._is_prepared = False

    def prepare(self) -> None:
        layout = line("layout", {}, f"version={_VERSION}i", None)
        try:
            if not self._check_layout():
                self._client.write(layout)
        except DatabaseMissing:
            create_database(self._client)
            self._guard = Guard(self._client)
            self._client.write(layout)
        if not self._is_prepared:
            warn_of_own_retention(self._client)
            self._is_prepared = True

    def close(self) -> None:
        self._client.close()

    def write(self, frames: Sequence[tuple[str, Frame]]) -> None:
        parts, size = [], 0
        times: dict[str, list[Times]] = {}
        all_times = [frame.times for _, frame in frames]
        for bridge, frame in frames:
            times.setdefault(bridge, []).append(frame.times)
            for lines in sample_lines(bridge, frame):
                parts.append(lines)
                size += len(lines)
                if size > _REQUEST_BYTES:
                    self._write(parts, all_times)
                    parts, size = [], 0
        self._write(parts, all_times)
        self._note_changes(times)

    def facts(self, kind: str, bridge: str) -> dict[str, str]:
        found = self._query(
            f'SELECT last("value") FROM "facts" WHERE "kind" = {quote_text(kind)} '
            f'AND "bridge" = {quote_text(bridge)} GROUP BY "key"'
        )
        return {series["tags"]["key"]: json.loads(series["values"][0][1]) for series in found}

    def write_facts(self, kind: str, bridge: str, facts: Mapping[str, str]) -> None:
        lines = []
        for key, value in facts.items():
            tags = {"bridge": bridge, "kind": kind, "key": key}
            lines.append(line("facts", tags, f"value={_json_field(value)}", None))
        self._write(lines)

    def changes(self, after_ns: int) -> list[Change]:
        found = self._query(
            f'SELECT "spans" FROM "changes" WHERE time > {after_ns} LIMIT {_MOST_CHANGES}'
        )
        rows = found[0]["values"] if found else []
        if len(rows) == _MOST_CHANGES:  # the limit may have cut through lines of the same time
            rows = [row for row in rows if row[0] < rows[-1][0]]
        return [Change(noted, *span) for noted, spans in rows for span in json.loads(spans)]

    def forget_changes(self, before_ns: int) -> None:
        if self._client.major_version() < 3:
            self._delete("changes", f"time < {before_ns}")

    def summarise_minutes(self, bridge: str, start_ns: int, end_ns: int) -> dict[str, Rollup]:
        sensors, minutes = self.sensors(bridge), {}
        calls = [
            f"{statistic}({quote_name(sensor)}::float)"
            for sensor in sensors
            for statistic in ("min", "mean", "max", "count")
        ]
        where = _where(bridge, start_ns, end_ns)
        query = (
            f'SELECT {",".join(calls)} FROM "samples" WHERE {where} GROUP BY time(1m) fill(none)'
        )
        for series in self._query(query) if sensors else []:
            for number, sensor in enumerate(sensors):
                cells = ([r[0], *r[4 * number + 1 : 4 * number + 5]] for r in series["values"])
                if rows := [row for row in cells if row[-1]]:
                    minutes[sensor] = Rollup.from_rows(rows)
        return minutes

    def read_rollups(
        self, bridge: str, level_ns: int, start_ns: int, end_ns: int, sensor: str | None = None
    ) -> dict[str, Rollup]:
        where = _where(bridge, start_ns, end_ns)
        if sensor is not None:
            where += f' AND "sensor" = {quote_text(sensor)}'
        found = self._query(
            f'SELECT {_STATISTICS} FROM "{_LEVELS[level_ns]}" WHERE {where} GROUP BY "sensor"'
        )
        return {series["tags"]["sensor"]: Rollup.from_rows(series["values"]) for series in found}

    def write_rollups(self, bridge: str, level_ns: int, rollups: Mapping[str, Rollup]) -> None:
        lines = []
        for sensor, rollup in rollups.items():
            key = series_key(_LEVELS[level_ns], {"bridge": bridge, "sensor": sensor})
            lines += [f"{key} {_fields(*row)} {at}\n".encode() for at, *row in rollup.rows()]
        self._write(lines, [rollup.times for rollup in rollups.values()])

    def read_summaries(
        self, bridge: str, start_ns: int, end_ns: int
    ) -> dict[str, list[SummaryRow]]:
        found = self._query(
            f'SELECT "last", {_STATISTICS} FROM "summaries" '
            f'WHERE {_where(bridge, start_ns, end_ns)} GROUP BY "sensor"'
        )
        return {one["tags"]["sensor"]: [SummaryRow(*r) for r in one["values"]] for one in found}

    def write_summaries(self, bridge: str, rows: Mapping[str, Sequence[SummaryRow]]) -> None:
        lines = []
        for sensor, column in rows.items():
            tags = {"bridge": bridge, "sensor": sensor}
            for first, last, *row in column:
                lines.append(line("summaries", tags, f"last={last}i,{_fields(*row)}", first))
        times = [np.array([row.first_ns for column in rows.values() for row in column], np.int64)]
        self._write(lines, times)
        self._note_changes({bridge: times})

    def delete_raw(self, bridge: str, start_ns: int, end_ns: int) -> None:
        if self._client.major_version() >= 3:
            raise InputError(
                "InfluxDB 3 cannot delete a span of time, so raw samples cannot expire while "
                "load tests and rollups stay. Remove raw_days from [retention]."
            )
        self._delete("samples", _where(bridge, start_ns, end_ns))

    def earliest(self, bridge: str, start_ns: int, end_ns: int) -> int | None:
        return self._first_time("samples", _where(bridge, start_ns, end_ns))

    def fact_groups(self) -> list[tuple[str, str]]:
        found = self._query('SELECT last("value") FROM "facts" GROUP BY "kind", "bridge"')
        return [(series["tags"]["kind"], series["tags"]["bridge"]) for series in found]

    def _sample_steps(
        self, bridge: str, sensor: str, start_ns: int, end_ns: int, step_ns: int
    ) -> Sequence[Sequence[Any]]:
        calls = [f"{name}({quote_name(sensor)}::float)" for name in ("min", "mean", "max", "count")]
        found = self._query(
            f'SELECT {",".join(calls)} FROM "samples" WHERE {_where(bridge, start_ns, end_ns)} '
            f"GROUP BY time({step_ns}ns) fill(none)"
        )
        return found[0]["values"] if found else []

    def _page(self, bridge: str, sensor: str, start_ns: int, end_ns: int) -> Series:
        found = self._query(
            f'SELECT {quote_name(sensor)}::float FROM "samples" '
            f"WHERE {_where(bridge, start_ns, end_ns)} LIMIT {_PAGE_ROWS}"
        )
        rows = found[0]["values"] if found else []
        times = np.array([row[0] for row in rows], np.int64)
        return Series(times, np.array([row[1] for row in rows], np.float64))

    def _note_changes(self, times: Mapping[str, Sequence[Times]]) -> None:
        """After the data, never with it, so that whoever reads of a change finds its data."""
        spans = [(bridge, *span) for bridge, parts in times.items() for span in spans_of(parts)]
        lines: list[bytes] = []
        for at in range(0, len(spans), _SPANS_A_LINE):
            fields = f"spans={_json_field(spans[at : at + _SPANS_A_LINE])}"
            lines.append(line("changes", {"part": str(len(lines))}, fields, None))
        self._write(lines)

    def _first_time(self, measurement: str, where: str) -> int | None:
        found = self._query(f'SELECT * FROM "{measurement}" WHERE {where} LIMIT 1')
        return found[0]["values"][0][0] if found else None

    def _delete(self, measurement: str, where: str) -> None:
        # A deletion makes InfluxDB rewrite its files, so is not asked for idly.
        if self._first_time(measurement, where) is not None:
            self._query(f'DELETE FROM "{measurement}" WHERE {where}')

    def _write(self, lines: Sequence[bytes], times: Sequence[Times] = ()) -> None:
        """Lines without `times` are dated now."""
        times = times or [np.array([time.time_ns()])]
        for at in range(0, len(lines), _LINES_A_REQUEST):
            self._guard.write(b"".join(lines[at : at + _LINES_A_REQUEST]), times)

    def _query(self, statement: str) -> list[dict[str, Any]]:
        if self.before_query:
            self.before_query()
        if not self._layout_is_known:
            self._check_layout()
        return self._client.query(statement)

    def _check_layout(self) -> bool:
        """Whether the database states its layout. A newer one is refused."""
        found = self._client.query('SELECT max("version") FROM "layout"')
        if found and found[0]["values"][0][1] > _VERSION:
            name = self._client.settings.database
            raise InputError(f"A newer Soffit wrote the database '{name}'. Upgrade to use it.")
        self._layout_is_known = True
        return bool(found)


def _where(bridge: str, start_ns: int, end_ns: int) -> str:
    return f'"bridge" = {quote_text(bridge)} AND time >= {start_ns} AND time < {end_ns}'


def _fields(*statistics: float) -> str:
    low, mean, high, count = statistics
    return f"min={low!r},mean={mean!r},max={high!r},count={count}i"


def _json_field(value: object) -> str:
    """As JSON, any text is one line, which is all that line protocol can hold."""
    return string_field(json.dumps(value, ensure_ascii=False, separators=(",", ":")))
