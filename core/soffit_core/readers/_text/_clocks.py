"""The ways in which a text file gives each row its time."""

import re
from abc import ABC, abstractmethod
from collections.abc import Iterable
from dataclasses import dataclass, replace
from decimal import Decimal
from typing import Any

import numpy as np

from soffit_core import DAY, SECOND
from soffit_core._errors import InputError
from soffit_core.readers._options import ReadOptions, option
from soffit_core.readers._text._scan._cells import Cells, Indices, Texts
from soffit_core.readers._text._scan._numbers import numbers
from soffit_core.readers._text._scan._stamps import Stamps, open_dates, parse_stamps
from soffit_core.readers._timeline import NO_TIME, count_to_times

SPREADSHEET_EPOCH = -25569 * DAY

# What a clock remembers from one chunk to the next. It is saved as JSON.
Memory = dict[str, Any]


@dataclass(frozen=True)
class Clock(ABC):
    columns: tuple[int, ...]

    @abstractmethod
    def read(self, cells: Cells, lines: Indices, memory: Memory) -> Stamps:
        """The times of `lines`, which come next in the file."""

    def _texts(self, cells: Cells, lines: Indices) -> Texts:
        texts = cells.column(lines, self.columns[0])
        for column in self.columns[1:]:
            part = cells.column(lines, column)
            texts = texts + b" " + np.where(part == b"", b"?", part)
        return texts


@dataclass(frozen=True)
class StampClock(Clock):
    """A stamp in one column, or spread over several, such as a date and a time of day.

    `offset` is that from UTC which the column's title gives.
    """

    order: str = "ymd"
    offset: int | None = None

    def read(self, cells: Cells, lines: Indices, memory: Memory) -> Stamps:
        stamps = parse_stamps(self._texts(cells, lines), self.order)
        if self.offset is not None:
            stamps.times[~stamps.zoned & (stamps.times != NO_TIME)] -= self.offset
            stamps.zoned[:] = True
        return stamps

    def settled(self, chunks: Iterable[Cells]) -> "StampClock":
        """This clock with the order of day and month that the file's own dates prove."""
        example = None
        for cells in chunks:
            dates = list(open_dates(cells.column(np.arange(len(cells.counts)), self.columns[0])))
            if not dates and example is None:
                return self
            day_first = sum(np.sum((a > 12) & (a <= 31) & (b <= 12)) for a, b, _ in dates)
            month_first = sum(np.sum((b > 12) & (b <= 31) & (a <= 12)) for a, b, _ in dates)
            if day_first and month_first:
                raise InputError(
                    "some dates have the day first and some the month, as when a spreadsheet has "
                    f"changed them. Use the logger's own file, or set {option('date_order')}."
                )
            if day_first or month_first:
                return replace(self, order="dmy" if day_first else "mdy")
            for a, b, mark in dates:
                if mark == ".":  # No country writes the month first with points.
                    return replace(self, order="dmy")
                unequal = np.flatnonzero(a != b)
                if not example:
                    example = f"{a[unequal[0]]}{mark}{b[unequal[0]]}" if len(unequal) else ""
        if example:
            raise InputError(
                f"a date that starts {example} could have the day or the month first. Set "
                f"{option('date_order')} to 'dmy' or 'mdy'."
            )
        return replace(self, order="dmy")


@dataclass(frozen=True)
class DayClock(Clock):
    """A time of day alone. `midnight` starts the first day, on the local clock if `local`."""

    midnight: int = 0
    local: bool = False

    def read(self, cells: Cells, lines: Indices, memory: Memory) -> Stamps:
        stamps = parse_stamps(self._texts(cells, lines), None)
        valid = stamps.times != NO_TIME
        clock = stamps.times[valid]
        midnights = np.cumsum(np.diff(clock, prepend=memory.get("clock", 0)) < -DAY // 2)
        days = np.minimum(memory.get("days", 0) + midnights, 10_000)
        times = np.full(len(lines), NO_TIME)
        times[valid] = self.midnight + days * DAY + clock
        if len(clock):
            memory.update(days=int(days[-1]), clock=int(clock[-1]))
        return Stamps(times, stamps.zoned | (not self.local))


@dataclass(frozen=True)
class NumberClock(Clock):
    """A count of `unit` nanoseconds since `origin`, which is on the local clock if `local`."""

    decimal: str = "."
    unit: int = SECOND
    origin: int = 0
    local: bool = False

    def read(self, cells: Cells, lines: Indices, memory: Memory) -> Stamps:
        starts, ends = (edge[:, 0] for edge in cells.spans(lines, np.array(self.columns)))
        counts = numbers(cells, starts, ends, self.decimal)
        times = count_to_times(counts, self.unit, self.origin)
        # A float cannot hold the nanoseconds of a time since 1970.
        for row in np.flatnonzero((ends - starts > 17) & (times != NO_TIME) & (counts > 1e8)):
            text = cells.raw[starts[row] : ends[row]].replace(self.decimal.encode(), b".")
            if re.fullmatch(rb"\d+(\.\d{0,9})?", text):
                times[row] = self.origin + round(Decimal(text.decode()) * self.unit)
        return Stamps(times, np.full(len(lines), not self.local))


@dataclass(frozen=True)
class PartsClock(Clock):
    """Year, month and day in a column each, then as many of hour, minute and second as it has."""

    decimal: str = "."

    def read(self, cells: Cells, lines: Indices, memory: Memory) -> Stamps:
        parts = np.zeros((len(lines), 6))
        spans = cells.spans(lines, np.array(self.columns))
        parts[:, : len(self.columns)] = numbers(cells, *spans, self.decimal)
        texts = ["{:04.0f}-{:g}-{:g} {:g}:{:02g}:{:012.9f}".format(*row) for row in parts.tolist()]
        return parse_stamps(np.array(texts, "S64"), "ymd")


@dataclass(frozen=True)
class SerialDayClock(Clock):
    """A spreadsheet's day number, and a time of day."""

    def read(self, cells: Cells, lines: Indices, memory: Memory) -> Stamps:
        days = numbers(cells, *cells.spans(lines, np.array(self.columns[:1])), ".")[:, 0]
        midnights = count_to_times(np.floor(days), DAY, SPREADSHEET_EPOCH)
        stamps = parse_stamps(cells.column(lines, self.columns[1]), None)
        valid = (midnights != NO_TIME) & (stamps.times > -DAY) & (stamps.times < 2 * DAY)
        return Stamps(np.where(valid, midnights + stamps.times, NO_TIME), stamps.zoned)


@dataclass(frozen=True)
class RowClock(Clock):
    """No time column: rows follow `origin` at a steady rate."""

    rate_hz: float = 1.0
    origin: int = 0

    def read(self, cells: Cells, lines: Indices, memory: Memory) -> Stamps:
        before = memory.get("rows", 0)
        memory["rows"] = before + len(lines)
        seconds = (before + np.arange(len(lines))) / self.rate_hz
        return Stamps(count_to_times(seconds, SECOND, self.origin), np.ones(len(lines), bool))


def header_time(text: str, options: ReadOptions) -> int:
    """The time, on its own clock, of a stamp in a header."""
    cells = Cells(f"{text}\n".encode(errors="replace"), "\t", "utf-8")
    clock = (
        StampClock((0,), options.date_order)
        if options.date_order
        else StampClock((0,)).settled([cells])
    )
    time = int(clock.read(cells, np.array([0]), {}).times[0])
    if time == NO_TIME:
        raise InputError(
            f"the start time {text!r} in its header cannot be read. Write it as in "
            "2025-06-10 09:00:00."
        )
    return time
