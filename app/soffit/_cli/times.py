"""Times that are typed as options."""

import re
from datetime import UTC, datetime
from zoneinfo import ZoneInfo

from soffit_core import InputError

# Python takes any mark after the date, and so would read 2026-06-10-05:00 as five o'clock. It also
# takes the fraction in 14.5 for that of a second.
_SHAPE = re.compile(r"\d{4}-?\d\d-?\d\d([T ]\d\d(:?\d\d(:?\d\d([.,]\d+)?)?)? ?(Z|[-+][\d:]+)?)?")
_YEARS = range(1900, 2101)


def parse_time(option: str, text: str, zone: str = "UTC") -> int:
    """Nanoseconds since 1970. `zone` is for a time that names none."""
    shape = _SHAPE.fullmatch(text.strip().upper())
    try:
        time = datetime.fromisoformat(shape[0] if shape else "")
    except ValueError:
        raise InputError(f"{option}: {text!r} is no time. Write 2026-06-10T14:00:00Z.") from None
    if time.year not in _YEARS:
        raise InputError(f"{option}: the year must lie between {_YEARS[0]} and {_YEARS[-1]}.")
    if time.tzinfo is None:
        time = time.replace(tzinfo=ZoneInfo(zone))
        if time.utcoffset() != time.replace(fold=1).utcoffset():
            raise InputError(
                f"{option}: clocks in {zone} change at {text}. Add its offset, as in -05:00."
            )
    since = time - datetime.fromtimestamp(0, UTC)
    return since // since.resolution * 1000
