"""Choose the columns that give a table its times."""

import itertools
import math
import re
from collections.abc import Sequence
from datetime import UTC

from soffit_core import DAY, SECOND
from soffit_core._errors import InputError, suggest
from soffit_core.readers._file import Channel
from soffit_core.readers._names import find_name, folded, is_time_name, time_unit
from soffit_core.readers._notes import Notes
from soffit_core.readers._options import ReadOptions, option
from soffit_core.readers._text._clocks import (
    SPREADSHEET_EPOCH,
    Clock,
    DayClock,
    NumberClock,
    PartsClock,
    RowClock,
    SerialDayClock,
    StampClock,
)
from soffit_core.readers._text._scan._numbers import number
from soffit_core.readers._text._sniff import Rows, cells_of
from soffit_core.readers._timeline import NANOSECONDS, start_of

_ZONE_IN_TITLE = re.compile(
    r"(?<![a-z])(?:utc|gmt)(?![a-z]) ?(?:(?P<sign>[-+])(?P<hours>[01]?\d):?(?P<minutes>[0-5]\d)?)?",
    re.IGNORECASE,
)
_PARTS = (
    "year|yyyy|yr",
    "month|mon|mo|mm",
    "day|dd",
    "hour|hh|hr",
    "minute|min|mm",
    "second|sec|ss",
)
# As days these are 1982 to 2064; as seconds since 1970, 1990 to 2100.
_SPREADSHEET_DAYS = (30_000, 60_000)
_EPOCH_SECONDS = (6.3e8, 4.1e9)


class Timing:
    """Finds the clocks of a table with these `titles` and `kinds` of column."""

    def __init__(
        self,
        titles: Sequence[Channel],
        kinds: Sequence[str],
        rows: Rows,
        decimal: str,
        options: ReadOptions,
        notes: Notes,
    ) -> None:
        self.dated = True
        self._titles, self._kinds, self._rows = titles, kinds, rows
        self._decimal, self._options, self._notes = decimal, options, notes

    def clocks(self, *, headed: bool) -> list[Clock]:
        """One clock, or one for each time column if each has channels of its own after it."""
        titles, kinds = self._titles, self._kinds
        if self._options.time_column:
            return [self.clock_at(self._chosen(self._options.time_column))]
        stamps = [column for column, kind in enumerate(kinds) if kind in ("stamp", "date", "clock")]
        named = [
            c
            for c, title in enumerate(titles)
            if is_time_name(title.name, title.unit) and kinds[c] != "text"
        ]
        if stamps and "date" in kinds and "clock" in kinds:
            return [self.clock_at(kinds.index("date"))]
        if stamps:
            # A stamp column that is not named as a time is a result, such as the time of a peak.
            first = next((column for column in stamps if kinds[column] != "clock"), stamps[0])
            alike = [column for column in named if kinds[column] == kinds[first] and column > first]
            return self._clocks_at([first, *alike])
        if parts := self._parts():
            return [PartsClock(parts, self._decimal)]
        if named and (not self._options.rate_hz or self._rises(named[0])):
            return self._clocks_at(named)
        if self._options.rate_hz:
            return [RowClock((), self._options.rate_hz, self._origin())]
        if (
            (not headed or time_unit(titles[0].name, titles[0].unit))
            and len(titles) > 1
            and self._rises(0)
        ):
            return [self.clock_at(0)]
        for column, title in enumerate(titles):
            if is_time_name(title.name, title.unit) and kinds[column] == "text":
                raise self._unreadable(column)
        raise InputError(
            f"no column holds the time. Name it with {option('time_column')}, or give the rows "
            f"per second with {option('rate_hz')}."
        )

    def _parts(self) -> tuple[int, ...]:
        """The columns of year, month, day and so on, which follow one another."""
        names = [folded(title.name) for title in self._titles]
        first = next((c for c, name in enumerate(names) if re.fullmatch(_PARTS[0], name)), None)
        if first is None:
            return ()
        matches = map(re.fullmatch, _PARTS, names[first:])
        count = len(list(itertools.takewhile(bool, matches)))
        if count < 3 and not any(name.startswith(("day", "doy")) for name in names):
            return ()
        if count < 3:
            raise InputError(
                "its time is in parts other than year, month, day, hour, minute and second. Save "
                f"it with one column of stamps, or set {option('time_column')}."
            )
        return tuple(range(first, first + count))

    def _chosen(self, wanted: str) -> int:
        names = [title.name for title in self._titles]
        column = find_name(wanted, names, [title.unit for title in self._titles])
        if (
            column is None
            and re.fullmatch(r"[1-9][0-9]{0,5}", wanted)
            and int(wanted) <= len(names)
        ):
            return int(wanted) - 1
        if column is None:
            raise InputError(f"there is no time column '{wanted}'. {suggest(wanted, names)}")
        return column

    def _clocks_at(self, columns: list[int]) -> list[Clock]:
        following = [*columns[1:], len(self._titles)]
        lead_channels = all(
            end - column > 1 for column, end in zip(columns, following, strict=True)
        )
        if columns[0] > 0 or not lead_channels:
            columns = columns[:1]
        return [self.clock_at(column) for column in columns]

    def clock_at(self, column: int) -> Clock:
        kinds = self._kinds
        if kinds[column] in ("date", "clock") and "date" in kinds and "clock" in kinds:
            return self._stamp_clock(kinds.index("date"), kinds.index("clock"))
        if kinds[column] == "clock":
            for other, title in enumerate(self._titles):
                if folded(title.name) in ("date", "datum") and kinds[other] != "none":
                    return self._serial_day_clock(other, column)
            # Past 24, a time such as 31:05 shows that the column holds minutes and seconds.
            if any(
                re.fullmatch(r"(2[5-9]|[3-5]\d):\d\d", c) for c in cells_of(self._rows, [column])
            ):
                raise self._unreadable(column)
            start = self._options.start
            self.dated = start is not None
            day = int(start.replace(tzinfo=UTC).timestamp()) * SECOND // DAY if start else 0
            return DayClock((column,), day * DAY, local=self.dated)
        if kinds[column] == "number":
            return self._number_clock(column)
        if kinds[column] == "text":
            raise self._unreadable(column)
        return self._stamp_clock(column)

    def _stamp_clock(self, *columns: int) -> Clock:
        words = " ".join(f"{self._titles[c].name} {self._titles[c].unit}" for c in columns)
        if not (zone := _ZONE_IN_TITLE.search(words)):
            return StampClock(columns)
        minutes = int(zone["hours"] or 0) * 60 + int(zone["minutes"] or 0)
        return StampClock(columns, offset=(-60 if zone["sign"] == "-" else 60) * minutes * SECOND)

    def _unreadable(self, column: int) -> InputError:
        example = [cell for cell in cells_of(self._rows, [column]) if cell][-1][:40]
        return InputError(
            f"times such as {example!r} in '{self._titles[column].name}' cannot be read. Save them "
            "as in 2025-06-10 09:00:00.25, or as seconds. A spreadsheet may have cut them short."
        )

    def _serial_day_clock(self, date: int, clock: int) -> Clock:
        days = self._counts(date)
        if not days or not _SPREADSHEET_DAYS[0] < days[0] < _SPREADSHEET_DAYS[1]:
            raise InputError(
                f"the dates in '{self._titles[date].name}' are in no form that Soffit knows. Save "
                "them as in 2025-06-10."
            )
        return SerialDayClock((date, clock))

    def _number_clock(self, column: int) -> Clock:
        title, counts = self._titles[column], self._counts(column)
        first = counts[0] if counts else 0.0
        unit = self._options.time_unit or time_unit(title.name, title.unit)
        for size in [NANOSECONDS[unit]] if unit else [SECOND, 10**6, 10**3, 1]:
            if size <= SECOND and _EPOCH_SECONDS[0] < first * size / SECOND < _EPOCH_SECONDS[1]:
                return NumberClock((column,), self._decimal, size)
        if _SPREADSHEET_DAYS[0] < first < _SPREADSHEET_DAYS[1] and unit in (None, "day"):
            if not unit and not re.search("date|stamp", folded(title.name)):
                raise InputError(
                    f"the time {first:g} in '{title.name}' could be seconds or a spreadsheet's "
                    f"date. Set {option('time_unit')} to 's' or 'day'."
                )
            return NumberClock((column,), self._decimal, DAY, SPREADSHEET_EPOCH, local=True)
        if not unit and first > 1e7:
            raise InputError(
                f"the time {first:.0f} in '{title.name}' is in no form that Soffit knows. Save it "
                f"as in 2025-06-10 09:00:00, or set {option('time_unit')} if it is a count."
            )
        if not unit:
            self._notes.state(
                f"'{title.name}' is taken to be in seconds; {option('time_unit')} changes that."
            )
        return NumberClock((column,), self._decimal, NANOSECONDS[unit or "s"], self._origin())

    def _origin(self) -> int:
        self.dated = self._options.start is not None
        return start_of(self._options) or 0

    def _counts(self, column: int) -> list[float]:
        values = (number(cell, self._decimal) for cell in cells_of(self._rows, [column]))
        return [value for value in values if math.isfinite(value)]

    def _rises(self, column: int) -> bool:
        counts = self._counts(column)
        falls = sum(later < earlier for earlier, later in itertools.pairwise(counts))
        return (
            bool(counts)
            and falls <= len(counts) // 20
            and (len(counts) < 2 or counts[-1] > counts[0])
        )
