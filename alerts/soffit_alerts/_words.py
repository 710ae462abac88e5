"""Places, times and amounts as an engineer reads them."""

import datetime as dt
from zoneinfo import ZoneInfo

from soffit_core import SECOND
from soffit_models.bridge import Bridge

_SPANS_S = ((86_400, "days"), (3600, "h"), (60, "min"))


def place(bridge: Bridge, name: str) -> str:
    """A sensor's name, with where it is if the bridge file says."""
    sensor = next((sensor for sensor in bridge.sensors if sensor.id == name), None)
    parts = []
    if sensor and sensor.girder is not None:
        parts.append(f"girder {sensor.girder}")
    if sensor and sensor.y is not None:
        parts.append(f"deck, {bridge.length_text(sensor.y)} from its left edge")
    if sensor and sensor.x is not None:
        parts.append(f"{bridge.length_text(sensor.x)} from the first support")
    return f"{name} ({', '.join(parts)})" if parts else name


def local_time(time_ns: int, timezone: str) -> str:
    moment = dt.datetime.fromtimestamp(time_ns // SECOND, ZoneInfo(timezone))
    return f"{moment:%Y-%m-%d %H:%M:%S %Z}"


def duration(seconds: float) -> str:
    for length, unit in _SPANS_S:
        if seconds >= 2 * length:
            return f"{seconds / length:.0f} {unit}"
    return f"{seconds:.3g} s"


def amount(value: float, unit: str) -> str:
    digits = f"{value:z,.0f}" if 1000 <= abs(value) < 1e9 else f"{value:z.4g}"
    return f"{digits} {unit}".strip()
