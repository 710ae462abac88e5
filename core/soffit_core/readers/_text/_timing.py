"""Choose the columns that give a table its times."""

import itertools
import math
import re
import time
from collections.abc import Sequence
from datetime import UTC

from soffit_core import DAY, SECOND
from soffit_core._errors import InputError, suggest
from soffit_core.readers._file import Channel, NoTimeColumn
from soffit_core.readers._names import find_name, folded, is_surely_time, is_time_name, time_unit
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
    r"(?<![a-z])(?:utc|gmt)(?![a-z]) ?"
    r"(?:(?P<sign>[-−–+]) ?(?P<hours>[01]?\d(?:\.\d+)?):?(?P<minutes>[0-5]\d)?)?",
    re.IGNORECASE,
)
_ZONE_LETTERS = re.compile(r"(?<![A-Za-z])([ECMPAH][SD]T|AK[SD]T|[CEMW]ES?T|BST|LST)(?![A-Za-z])")
# What a separator may have cut from the end of a time.
_END_OF_TIME = re.compile(r"[ap]\.?m\.?|utc|gmt|[-+](0\d:?|1\d:)[03]0", re.IGNORECASE)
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


def _is_far_ahead(seconds: float) -> bool:
    """As seconds since 1970, 2025061309 is, and so are LabVIEW's seconds since 1904."""
    # The fixed year 2033 is for a gateway whose own clock is not yet set.
    return seconds > max(2e9, time.time() + 366 * DAY / SECOND)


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
        named = self._named_as_times()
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
        raise NoTimeColumn(
            f"no column holds the time. Name it with {option('time_column')}, or give the rows "
            f"per second with {option('rate_hz')}."
        )

    def _named_as_times(self) -> list[int]:
        """The columns with a time's name. Numbers under a doubtful name must also run like one."""
        titles, kinds = self._titles, self._kinds
        named = [
            c for c, t in enumerate(titles) if is_time_name(t.name, t.unit) and kinds[c] != "text"
        ]
        sure = [c for c in named if is_surely_time(titles[c].name, titles[c].unit)]

        def runs_like_time(column: int) -> bool:
            if sure and column < sure[0]:
                return False
            if column == 0:
                return self._rises(0)
            # Further along, a capital T is a temperature.
            if titles[column].name.startswith("T") and titles[column].name != titles[0].name:
                return False
            return self._rises(column)

        return [c for c in named if c in sure or kinds[c] != "number" or runs_like_time(c)]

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
            offset = self._offset_in_title([column]) if start else None
            local = self.dated and offset is None
            return DayClock(self._with_ends([column]), day * DAY - (offset or 0), local)
        if kinds[column] == "number":
            return self._number_clock(column)
        if kinds[column] == "text":
            raise self._unreadable(column)
        return self._stamp_clock(column)

    def _stamp_clock(self, *columns: int) -> Clock:
        return StampClock(self._with_ends(columns), offset=self._offset_in_title(columns))

    def _with_ends(self, columns: Sequence[int]) -> tuple[int, ...]:
        """`columns`, and those after them that hold the times' AM or PM, or their zone."""
        ends = []
        for column in range(columns[-1] + 1, len(self._titles)):
            cells = [cell for cell in cells_of(self._rows, [column]) if cell]
            if 2 * sum(bool(_END_OF_TIME.fullmatch(cell)) for cell in cells) <= len(cells):
                break
            ends.append(column)
        return (*columns, *ends)

    def _offset_in_title(self, columns: Sequence[int]) -> int | None:
        words = " ".join(f"{self._titles[c].name} {self._titles[c].unit}" for c in columns)
        if zone := _ZONE_IN_TITLE.search(words):
            minutes = round(float(zone["hours"] or 0) * 60) + int(zone["minutes"] or 0)
            return (60 if zone["sign"] == "+" else -60) * minutes * SECOND
        if letters := _ZONE_LETTERS.search(words):
            self._notes.state(
                f"The title of the times says {letters[1]}, which is no sure name of a zone. They "
                f"are read as {self._options.timezone}; {option('timezone')} changes that."
            )
        return None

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
                if _is_far_ahead(first * size / SECOND) and not self._options.time_unit:
                    raise InputError(
                        f"counted from 1970, the time {first:.0f} in '{title.name}' lies in the "
                        f"future. Save it as in 2025-06-10 09:00:00, or set {option('time_unit')} "
                        "if that is right."
                    )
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
