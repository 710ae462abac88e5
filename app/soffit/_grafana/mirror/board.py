"""The `board_` measurements, used as tables. docs/grafana.md gives their layout.

InfluxDB cannot remove one field, and not every version can remove a point. So a row is overwritten
in place, one that has gone is marked `current = false`, and a row whose set of fields changes
becomes another series, by its `shape` tag.
"""

import hashlib
import math
import re
import time
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple

from soffit_core import InputError
from soffit_ingest import InfluxSettings
from soffit_ingest.influx import Client, line, quote_name, quote_text, series_key, string_field

VERSION = 1
_LINES_A_REQUEST = 20_000
_LONGEST_TEXT = 4000
_CONTROL = re.compile(r"[\x00-\x1f\x7f\ud800-\udfff]")

Value = str | float | bool | None


class Row(NamedTuple):
    """Tags and time tell it from the others. A field that is None or not finite is left out."""

    tags: Mapping[str, str]
    fields: Mapping[str, Value]
    time_ns: int = 0


class Board:
    def __init__(self, settings: InfluxSettings) -> None:
        self._client = Client(settings)
        self._written: dict[str, str] = {}

    def close(self) -> None:
        self._client.close()

    def layout(self) -> dict[str, Any]:
        """Empty if the database has not been written yet. A newer layout is refused."""
        found = self._select('SELECT * FROM "board_layout"')
        if not found:
            self._written = {}
        elif found[0]["version"] > VERSION:
            raise InputError(
                f"A newer Soffit wrote the dashboards' data in '{self._client.settings.database}', "
                "so this one leaves it alone. Upgrade Soffit."
            )
        return found[0] if found else {}

    def updated_ns(self) -> int | None:
        updated_ms = self.layout().get("updated_ms")
        return None if updated_ms is None else int(updated_ms) * 10**6

    def note(self, **fields: Value) -> None:
        self.write([line("board_layout", {}, field_text({"version": VERSION, **fields}), 0)])

    def note_updated(self) -> None:
        self.note(updated_ms=time.time_ns() // 10**6)

    def rows(self, table: str, bridge: str) -> list[dict[str, Any]]:
        return self._select(f'SELECT * FROM "{table}" WHERE {_current(bridge)}')

    def replace(self, table: str, rows: Iterable[Row], bridge: str | None = None) -> None:
        """Make `rows` the whole table, or all of it that is one bridge's."""
        lines = {}
        for row in rows:
            fields = {name: value for name, value in row.fields.items() if _is_given(value)}
            tags = {name: tag_text(text) for name, text in row.tags.items()}
            tags["shape"] = digest(sorted(fields))[:6]
            key = series_key(table, tags), row.time_ns
            lines[key] = line(table, tags, field_text(fields | {"current": True}), row.time_ns)
        scope, stamp = f"{table} {bridge!r}", digest(list(lines.values()))
        if self._written.pop(scope, None) != stamp:
            query = f'SELECT "current" FROM "{table}" WHERE {_current(bridge)} GROUP BY *'
            gone = [
                line(table, tags, "current=false", time_ns)
                for series in self._client.query(query)
                for tags in [{name: text for name, text in series["tags"].items() if text}]
                for time_ns, _ in series["values"]
                if (series_key(table, tags), time_ns) not in lines
            ]
            self.write([*lines.values(), *gone])
        self._written[scope] = stamp

    def write(self, lines: Sequence[bytes]) -> None:
        for at in range(0, len(lines), _LINES_A_REQUEST):
            self._client.write(b"".join(lines[at : at + _LINES_A_REQUEST]))

    def _select(self, statement: str) -> list[dict[str, Any]]:
        return [
            dict(zip(series["columns"], values, strict=True))
            for series in self._client.query(statement)
            for values in series["values"]
        ]


def field_text(fields: Mapping[str, Value]) -> str:
    """Every number is a float, so that no field can change its type."""
    return ",".join(f"{name}={_spelt(value)}" for name, value in fields.items() if _is_given(value))


def tag_text(text: str) -> str:
    return _CONTROL.sub(" ", text).replace("\\", "/") or "-"


def name_in_quotes(name: str) -> str:
    """What stands between the double quotes of an InfluxQL name."""
    return quote_name(name)[1:-1]


def milliseconds(time_ns: int | None) -> int | None:
    return None if time_ns is None else time_ns // 10**6


def digest(value: object) -> str:
    return hashlib.blake2b(repr(value).encode(), digest_size=8).hexdigest()


def _is_given(value: Value) -> bool:
    return value is not None and (isinstance(value, str) or math.isfinite(value))


def _spelt(value: Value) -> str:
    if isinstance(value, str):
        return string_field(_CONTROL.sub(" ", value[:_LONGEST_TEXT]))
    return str(value).lower() if isinstance(value, bool) else repr(float(value or 0))


def _current(bridge: str | None) -> str:
    own = "" if bridge is None else f' AND "bridge" = {quote_text(tag_text(bridge))}'
    return f'"current" = true{own}'
