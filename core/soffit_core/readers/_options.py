"""What a user can say about a file that the file does not say itself."""

import re
import zoneinfo
from datetime import datetime, timedelta, timezone, tzinfo
from typing import Annotated, Literal

from pydantic import AfterValidator, BeforeValidator, Field, TypeAdapter, ValidationError

from soffit_core.config import Table, TimeZone
from soffit_core.gratings import Grating, Windows

DateOrder = Literal["dmy", "mdy", "ymd", "ydm"]
TimeUnit = Literal["ns", "us", "ms", "s", "min", "h", "day"]

_FIXED_OFFSET = re.compile(r"(?:UTC|GMT)? ?([-+])([01]?\d)(?::?([0-5]\d))?", re.IGNORECASE)


def option(key: str) -> str:
    """An option's name for a message, which may reach a command's user or a file's author."""
    return f"{key} (--{key.replace('_', '-')})"


def zone_named(name: str) -> tzinfo:
    if match := _FIXED_OFFSET.fullmatch(name):
        offset = timedelta(hours=int(match[2]), minutes=int(match[3] or 0))
        return timezone(-offset if match[1] == "-" else offset)
    return zoneinfo.ZoneInfo(name)


def _zone_or_offset(name: str) -> str:
    if _FIXED_OFFSET.fullmatch(name):
        return name
    try:
        return TypeAdapter(TimeZone).validate_python(name)
    except ValidationError as error:
        raise error.errors()[0]["ctx"]["error"] from None


def _known_encoding(name: str) -> str:
    try:
        b"0123".decode(name, "replace")
    except (LookupError, ValueError):
        raise ValueError(
            f"'{name}' is not an encoding. Use one such as 'utf-8', 'utf-16' or 'cp1252'."
        ) from None
    return name


def _within_reach(start: datetime) -> datetime:
    if not 1900 <= start.year <= 2200:
        raise ValueError("the year must lie between 1900 and 2200.")
    return start


def _number_as_text(column: object) -> object:
    return str(column) if type(column) is int else column


def _apart(gratings: tuple[Grating, ...]) -> tuple[Grating, ...]:
    return Windows(gratings).gratings


class ReadOptions(Table):
    """Settles what a file leaves open. Whatever is None is detected."""

    timezone: Annotated[str, AfterValidator(_zone_or_offset)] = "UTC"
    start: Annotated[datetime, AfterValidator(_within_reach)] | None = None
    repeated_hour: Literal["first", "second"] | None = None
    date_order: DateOrder | None = None
    time_column: Annotated[str, BeforeValidator(_number_as_text)] | None = None
    time_unit: TimeUnit | None = None
    rate_hz: Annotated[float, Field(ge=1e-8, le=1e9)] | None = None
    separator: Literal[",", ";", "|", "tab", "space"] | None = None
    decimal: Literal[".", ","] | None = None
    encoding: Annotated[str, AfterValidator(_known_encoding)] | None = None
    sentinels: tuple[float, ...] | None = None
    member: str | None = None
    sheet: str | None = None
    gratings: Annotated[tuple[Grating, ...], AfterValidator(_apart)] = ()
