"""Parse quantities and convert values."""

import functools
import math
import re
import unicodedata
from typing import TypeVar

from soffit_core._errors import InputError
from soffit_core._samples import Floats
from soffit_core.units._registry import find_unit, registry

Values = TypeVar("Values", float, Floats)

_KINDS = {
    "m": ("a length", "37 ft"),
    "m^2": ("an area", "0.62 in^2"),
    "m^3": ("a section modulus", "196 in^3"),
    "m^4": ("a moment of inertia", "2370 in^4"),
    "N": ("a force", "14 kip"),
    "N/m": ("a force per length", "0.64 kip/ft"),
    "N*m": ("a moment", "120 kip*ft"),
    "N*m^2": ("a bending stiffness", "710 MN*m^2"),
    "Pa": ("a stress or pressure", "4 ksi"),
    "N/m^3": ("a unit weight", "150 pcf"),
    "rad": ("an angle", "30 deg"),
    "strain": ("a strain", "500 microstrain"),
    "degC": ("a temperature", "20 degC"),
    "s": ("a time", "30 s"),
    "m/s": ("a speed", "5 mph"),
}
_LONGEST_QUANTITY = 100
_NUMBER = r"(?:\d+[ -])?\d+/\d+|(?:\d[\d,]*\.?\d*|\.\d+)(?:[eE][-+]?\d+)?"
_FEET_AND_INCHES = re.compile(
    rf"({_NUMBER}) ?(?:ft\.?|feet|foot|['′’]) ?-? ?({_NUMBER}) ?(?:in\.?|inch|inches|[\"″”]|'')",
    re.IGNORECASE,
)
_NUMBER_AND_UNIT = re.compile(rf"({_NUMBER}) ?(.*)")


def convert(values: Values, unit: str, target: str) -> Values:
    """`values`, which are in `unit`, in the unit `target`."""
    scale, offset = _conversion(unit, target)
    return values * scale + offset


def to_si(values: Values, unit: str) -> Values:
    """`values` in newtons, metres, seconds, radians, plain strain and degrees Celsius."""
    scale, offset = _conversion(unit, None)
    return values * scale + offset


def from_si(values: Values, unit: str) -> Values:
    scale, offset = _conversion(unit, None)
    return (values - offset) / scale


def parse_quantity(text: object, unit: str) -> float:
    """The value in `unit` of a quantity such as `"14 ft 6 in"`."""
    kind, example = _KINDS.get(unit, (f"a quantity in {unit}", f"1 {unit}"))
    cure = f'Give {kind} with its unit, such as "{example}".'
    spelling = _plain(str(text))
    if len(spelling) > _LONGEST_QUANTITY:
        raise InputError(f"'{spelling[:20]}...' is too long for a quantity. {cure}")
    sign = -1 if spelling.startswith("-") else 1
    spelling = re.sub(r"^[-+] ?", "", spelling)
    if match := _FEET_AND_INCHES.fullmatch(spelling):
        number, given = 12 * _number(match[1]) + _number(match[2]), "in"
    elif match := _NUMBER_AND_UNIT.fullmatch(spelling):
        number, given = _number(match[1]), match[2]
    else:
        raise InputError(f"{text!r} is not a quantity. {cure}")
    if not given:
        raise InputError(f"{text!r} has no unit. {cure}")
    if find_unit(given).dimensionality != find_unit(unit).dimensionality:
        raise InputError(f"{text!r} is {_kind_of(given)}, not {kind}. {cure}")
    value = convert(sign * number, given, unit)
    if not math.isfinite(value):
        raise InputError(f"{text!r} is too large. {cure}")
    return value


def _plain(text: str) -> str:
    """`text` with plain spaces, dashes and digits, and with 6½ as 6 1/2."""
    text = re.sub(r"(?=[¼-¾⅐-⅞])", " ", text).replace("º", "°").replace("″", '"').replace("´", "'")
    # A raised digit is a power, and must not join the number before it.
    text = "".join(c if c in "¹²³⁴⁶" else unicodedata.normalize("NFKC", c) for c in text)
    return " ".join(re.sub("[−–‐]", "-", text).replace("⁄", "/").split())


def _number(text: str) -> float:
    if fraction := re.fullmatch(r"(?:(\d+)[ -])?(\d+)/(\d+)", text):
        if not float(fraction[3]):
            raise InputError(f"'{text}' divides by zero. Correct the fraction.")
        if len(fraction[2]) > 1 and float(fraction[2]) > float(fraction[3]):
            raise InputError(
                f"'{text}' may lack the space after its whole number. Write it as in 6 1/2, or 6.5."
            )
        return float(fraction[1] or 0) + float(fraction[2]) / float(fraction[3])
    if "," not in text:
        return float(text)
    if re.fullmatch(r"[1-9]\d{0,2}((,\d{3}){2,}|(,\d{3})+\.\d+)", text):
        return float(text.replace(",", ""))
    if re.fullmatch(r"\d+,\d+([eE][-+]?\d+)?", text) and not re.fullmatch(
        r"[1-9]\d{0,2},\d{3}", text
    ):
        return float(text.replace(",", "."))
    raise InputError(
        f"the comma in '{text}' could mark thousands or decimals. Write "
        f"{text.replace(',', '')} or {text.replace(',', '.')}."
    )


def _kind_of(unit: str) -> str:
    dimensions = find_unit(unit).dimensionality
    kinds = (k for si, (k, _) in _KINDS.items() if find_unit(si).dimensionality == dimensions)
    return next(kinds, "another kind of quantity")


@functools.lru_cache(maxsize=512)
def _conversion(unit: str, target: str | None) -> tuple[float, float]:
    import pint

    if target and find_unit(unit).dimensionality != find_unit(target).dimensionality:
        raise InputError(f"'{unit}' is {_kind_of(unit)}, not {_kind_of(target)}.")
    zero, one = (registry().Quantity(value, find_unit(unit)) for value in (0.0, 1.0))
    goal = find_unit(target) if target else one.to_root_units().units
    try:
        offset = float(zero.to(goal).magnitude)
    except pint.PintError:  # as from degF to degF*in/m, where it stands for a difference
        raise InputError(
            f"'{unit}' cannot be converted to '{target}'. Use a plainer unit."
        ) from None
    return float(one.to(goal).magnitude) - offset, offset
