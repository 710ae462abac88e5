"""Names of columns and sheets, as people retype them."""

import re
import unicodedata
from collections.abc import Sequence

from soffit_core._errors import InputError

_UNITS = {
    "ns": "ns|nsec|nanos|nanoseconds?",
    "us": "[uμ]s|[uμ]sec|micros|microseconds?",
    "ms": "ms|msec|millis|milliseconds?",
    "s": "s|secs?|seconds?|sek",
    "min": "mins?|minutes?",
    "h": "h|hrs?|hours?",
    "day": "d|days?",
}
_ANY_UNIT = "|".join(_UNITS.values())
_PLAIN_WORD = "time|stamp|date|zeit|temps|tiempo|elapsed|epoch|unix|posix|utc|x_value"
_TIME_WORD = f"{_PLAIN_WORD}|local|relative|rel"
_TIME_NAME = re.compile(
    rf"(?:ts|t|(?:(?:{_TIME_WORD})[-_./]?){{1,4}})(?:[-_./]?\d+)?(?:[-_./]?(?:in)?({_ANY_UNIT}))?"
    r"|(seconds|secs|ms|millis|milliseconds|minutes|hours|days?)"
)


def tidy(text: str) -> str:
    """`text` with plain spaces, and without control or invisible characters."""
    text = unicodedata.normalize("NFC", re.sub(r"\s", " ", text))
    return "".join(character for character in text if character.isprintable()).strip()


def folded(name: str) -> str:
    return "".join(unicodedata.normalize("NFKC", tidy(name)).casefold().split())


def find_name(wanted: str, names: Sequence[str], units: Sequence[str] = ()) -> int | None:
    """Where `wanted` stands in `names`. The closest kind of match wins, and must be single."""
    if wanted in names:
        return names.index(wanted)
    key = folded(wanted)
    keys = [folded(name) for name in names]
    matches = [index for index, other in enumerate(keys) if other == key]
    matches = matches or [
        index
        for index, unit in enumerate(map(folded, units))
        if key in (f"{keys[index]}({unit})", f"{keys[index]}[{unit}]")
    ]
    # catman adds the amplifier's channel to the name that the user gave.
    matches = matches or [i for i, other in enumerate(keys) if re.sub(r"ch=\d+$", "", other) == key]
    if len(matches) > 1:
        first, second = (names[index] for index in matches[:2])
        raise InputError(f"'{wanted}' could be '{first}' or '{second}'. Spell it exactly.")
    return matches[0] if matches else None


def is_time_name(name: str, unit: str = "") -> bool:
    """Whether a column of this name may hold times."""
    if not _TIME_NAME.fullmatch(folded(name)):
        return False
    if is_surely_time(name, unit):
        return True
    # T1 and Ts (degC) are temperatures, and Rel is a displacement.
    return unit in ("", "-") and not re.fullmatch(r"t[-_.]?\d+|local|rel(ative)?", folded(name))


def is_surely_time(name: str, unit: str = "") -> bool:
    """Of a name that may be a time's: whether it cannot be a sensor's, as T, Tmin and days can."""
    return bool(re.search(_PLAIN_WORD, folded(name)) or time_unit("", unit))


def time_unit(name: str, unit: str = "") -> str | None:
    """The unit of time that a column's unit or the end of its name gives."""
    match = _TIME_NAME.fullmatch(folded(name))
    word = folded(unit).strip("-") or (match and (match[1] or match[2])) or ""
    return next((key for key, words in _UNITS.items() if re.fullmatch(words, word)), None)
