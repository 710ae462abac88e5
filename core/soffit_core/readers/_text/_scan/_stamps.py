"""Dates and times of day, however they are spelt.

A column has few shapes, where a stamp's shape is its text with every digit made 0. Each shape is
matched once, and then the digits of all its stamps are read together.
"""

import functools
import re
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from soffit_core import DAY, SECOND
from soffit_core._errors import InputError
from soffit_core._samples import Times
from soffit_core.readers._options import option
from soffit_core.readers._text._scan._cells import Indices, Texts
from soffit_core.readers._timeline import NO_TIME

_MONTHS = "jan feb mar apr may jun jul aug sep oct nov dec".split()  # noqa: SIM905
_MONTH = rf"(?P<name>{'|'.join(_MONTHS)})[a-z]*\.?"
_DAY = r"(?P<day>\d\d?)(?:st|nd|rd|th)?"
_YEAR = r"(?P<year>\d{4}|\d\d)"
_DATES = (
    r"(?P<year>\d{4})(?P<mark>[-/.])(?P<a>\d\d?)(?P=mark)(?P<b>\d\d?)",
    rf"(?P<a>\d\d?)(?P<mark>[-/.]) ?(?P<b>\d\d?)(?P=mark) ?{_YEAR}",
    rf"{_DAY}[-/. ]*{_MONTH}[-/, ]*{_YEAR}",
    rf"{_MONTH}[-/ ]*{_DAY}[-/, ]+{_YEAR}",
    rf"(?P<year>\d{{4}})[-/ ]{_MONTH}[-/ ]{_DAY}",
)
_WEEKDAY = r"(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? +)?"
_FRACTION = r"(?:[.,](?P<fraction>\d{1,9})\d*)?"
_ZONE = r" *(?P<zone>(?:z|utc|gmt)?(?:(?P<sign>[-+])(?P<zone_hour>\d\d?):?(?P<zone_minute>\d\d)?)?)"
_CLOCK = (
    rf"(?P<hour>\d\d?):(?P<minute>\d\d)(?::(?P<second>\d\d){_FRACTION})?"
    rf"(?: *(?P<half>[ap])\.?m\.?)?{_ZONE}"
)
_COMPACT = (
    r"(?P<year>\d{4})(?P<a>\d\d)(?P<b>\d\d)[t_ ](?P<hour>\d\d):?(?P<minute>\d\d):?"
    rf"(?P<second>\d\d){_FRACTION}{_ZONE}"
)
_PATTERNS = (
    *(rf"{_WEEKDAY}{date}(?:(?:t|_|-|,? +(?:at )?){_CLOCK})?" for date in _DATES),
    _COMPACT,
    _CLOCK,
)
_DIGITS_AS_ZERO = bytes.maketrans(b"123456789", b"0" * 9)


@dataclass(frozen=True)
class Stamps:
    """`times` is NO_TIME for what is no stamp, in UTC where `zoned`, and else as written."""

    times: Times
    zoned: NDArray[np.bool_]


def kind_of(cell: str) -> str | None:
    """Whether a cell is a "stamp", a "date" alone, a "clock" time alone, or none of them."""
    match = _match(cell.encode(errors="replace").translate(_DIGITS_AS_ZERO))
    if not match:
        return None
    if "year" not in match.re.groupindex:
        return "clock"
    return "stamp" if match["hour"] else "date"


def parse_stamps(texts: Texts, order: str | None) -> Stamps:
    """Read stamps or, with no `order` of dates, times of day. Those fall on 1 January 1970."""
    times, zoned = np.full(len(texts), NO_TIME), np.zeros(len(texts), bool)
    for rows, shape in _by_shape(texts):
        if bool(shape.word("year")) != bool(order):
            continue
        days, is_date = shape.days(order) if order else (0, True)
        clock, is_clock = shape.clock()
        times[rows] = np.where(is_date & is_clock, days * DAY + clock, NO_TIME)
        zoned[rows] = bool(shape.word("zone"))
    return Stamps(times, zoned)


def open_dates(texts: Texts) -> Iterator[tuple[Times, Times, str]]:
    """The first two numbers, and the mark between them, of dates that end in the year."""
    for _, shape in _by_shape(texts):
        if shape.year_is_last():
            if shape.word("mark") == "-" and len(shape.word("year")) == 2:
                raise InputError(
                    "its dates, such as 25-06-10, could have the year first or last. Set "
                    f"{option('date_order')} to 'ymd', 'dmy' or 'mdy'."
                )
            yield shape.number("a"), shape.number("b"), shape.word("mark")


@functools.lru_cache(maxsize=4096)
def _match(shape: bytes) -> re.Match[str] | None:
    if b"0" not in shape or len(shape) > 64:
        return None
    # Each byte stays one character, so that the match's spans index the bytes.
    text = re.sub(rb"\xe2\x80\xaf|\xc2?\xa0", lambda m: b" " * len(m[0]), shape).decode("latin-1")
    matches = (re.fullmatch(pattern, text.lower()) for pattern in _PATTERNS)
    return next(filter(None, matches), None)


def _by_shape(texts: Texts) -> Iterator[tuple[Indices, "_Shape"]]:
    shapes = np.frombuffer(texts.tobytes().translate(_DIGITS_AS_ZERO), texts.dtype)
    letters = texts.view(np.uint8).reshape(len(texts), texts.itemsize)
    changes = np.r_[True, shapes[1:] != shapes[:-1]][: len(shapes)]
    firsts, runs = shapes[changes], np.cumsum(changes) - 1
    for shape in set(firsts.tolist()):
        if match := _match(shape):
            rows = np.flatnonzero((firsts == shape)[runs])
            yield rows, _Shape(match, letters.take(rows, axis=0))


class _Shape:
    """Stamps of one shape."""

    def __init__(self, match: re.Match[str], letters: NDArray[np.uint8]) -> None:
        self._match = match
        self._words = match.groupdict()
        self._digits = np.ascontiguousarray(letters.T) - np.uint8(ord("0"))

    def word(self, field: str) -> str:
        return self._words.get(field) or ""

    def number(self, field: str) -> Times:
        total = np.zeros(self._digits.shape[1], np.int64)
        for place in range(*self._match.span(field)) if self.word(field) else ():
            total *= 10
            total += self._digits[place]
        return total

    def year_is_last(self) -> bool:
        return bool(self.word("a")) and self._match.start("a") < self._match.start("year")

    def days(self, order: str) -> tuple[Times, NDArray[np.bool_]]:
        """Days since 1970, and whether each date exists."""
        year, a, b = self.number("year"), self.number("a"), self.number("b")
        if self.word("name"):
            month, day = (
                np.full_like(year, _MONTHS.index(self.word("name")) + 1),
                self.number("day"),
            )
        elif not self.year_is_last():
            month, day = (b, a) if order == "ydm" else (a, b)
        elif order[0] == "y":
            year, month, day = (a, b, year) if order == "ymd" else (a, year, b)
        else:
            month, day = (a, b) if order == "mdy" else (b, a)
        if len(self.word("year")) == 2:
            year = year + np.where(year < 70, 2000, 1900)
        months = ((year - 1970) * 12 + month - 1).astype("datetime64[M]")
        first, following = (
            m.astype("datetime64[D]").astype(np.int64) for m in (months, months + 1)
        )
        exists = (year >= 1900) & (year <= 2200) & (month >= 1) & (month <= 12)
        return first + day - 1, exists & (day >= 1) & (day <= following - first)

    def clock(self) -> tuple[Times, NDArray[np.bool_]]:
        """Nanoseconds since midnight, less any zone's offset, and whether each time exists."""
        hour, minute, second = self.number("hour"), self.number("minute"), self.number("second")
        exists = (minute < 60) & (second <= 60)
        if half := self.word("half"):
            exists &= hour <= 12
            hour = hour % 12 + 12 * (half == "p")
        # 24:00 is the midnight that ends the day.
        is_in_day = (hour < 24) | ((hour == 24) & (minute == 0) & (second == 0))
        # Without a date, it may be the hours, minutes and seconds that have elapsed.
        exists &= is_in_day | bool(self.word("second") and not self.word("year"))
        seconds = hour * 3600 + minute * 60 + second
        if sign := self.word("sign"):
            offset = self.number("zone_hour") * 3600 + self.number("zone_minute") * 60
            exists &= offset <= 14 * 3600
            seconds += offset if sign == "-" else -offset
        fraction = self.number("fraction") * 10 ** (9 - len(self.word("fraction")))
        return seconds * SECOND + fraction, exists
