"""A rating's values as text. Whatever a bridge may carry is rounded down."""

import math
from collections.abc import Sequence

from soffit_core.units import Display, from_si
from soffit_models.bridge import Bridge
from soffit_models.rating import Outcome


def factor_text(factor: float | None) -> str:
    return "–" if factor is None else f"{math.floor(factor * 100 + 1e-6) / 100:.2f}"


def weight_unit(bridge: Bridge) -> str:
    return "tons" if bridge.units == "us" else "tonnes"


def weight_number(bridge: Bridge, weight: float | None) -> str:
    if weight is None:
        return "–"
    value = from_si(weight, "short ton" if bridge.units == "us" else "tonne")
    return f"{math.floor(value * 10 + 1e-6) / 10:,.1f}"


def weight_text(bridge: Bridge, weight: float) -> str:
    return f"{weight_number(bridge, weight)} {weight_unit(bridge)}"


def governed_by(bridge: Bridge, outcome: Outcome) -> str:
    if outcome.x is None:
        return f"{outcome.member}: {outcome.limit_state}"
    x = Display(bridge.units).text(outcome.x, "length")
    return f"{outcome.member}, span {outcome.span}, x = {x}: {outcome.limit_state}"


def listed(items: Sequence[str]) -> str:
    return f"{', '.join(items[:-1])} and {items[-1]}" if len(items) > 1 else "".join(items)
