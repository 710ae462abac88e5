"""Sensors that have stopped sending, and batteries that soon will."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from statistics import median

from soffit_alerts._alert import Alert
from soffit_alerts._life.types import Finding
from soffit_alerts._words import duration
from soffit_core import DAY
from soffit_models.bridge import Bridge

_RECENT_NS = 2 * DAY
_SEPARATE_S, _GAPS_KEPT, _FEWEST_GAPS, _MISSED = 30, 8, 3, 3
_MANY, _MOST_NAMED = 3, 8
_LOW_SHARE_OF_FULL, _LOWEST_VOLTS, _BATTERY_READINGS = 0.85, 2.3, 3
_RECOVERED_PERCENT, _RECOVERED_SHARE = 5, 1.03


@dataclass
class Arrivals:
    """How a series has been coming in. `arrived_ns` is by the server's clock."""

    latest_ns: int
    arrived_ns: int
    gaps_s: list[float] = field(default_factory=list)
    values: list[float] = field(default_factory=list)
    highest: float = 0.0

    def note(self, latest_ns: int, values: Sequence[float], now_ns: int) -> None:
        """`values` are the means of the minutes that are new."""
        gap_s = (now_ns - self.arrived_ns) / 1e9
        # An old file, or one that is sent in one go, sets up no expectation of more.
        if now_ns - latest_ns > _RECENT_NS:
            self.gaps_s = []
        elif gap_s >= _SEPARATE_S:
            self.gaps_s = [*self.gaps_s, gap_s][-_GAPS_KEPT:]
        self.latest_ns, self.arrived_ns = latest_ns, now_ns
        self.values = [*self.values, *values[-_BATTERY_READINGS:]][-_BATTERY_READINGS:]
        self.highest = max(self.highest, median(self.values))

    def patience_ns(self, least_s: float) -> int | None:
        """How long it may stay away, or None if it has no habit of coming."""
        if len(self.gaps_s) < _FEWEST_GAPS:
            return None
        return int(max(least_s, _MISSED * sorted(self.gaps_s)[-2]) * 1e9)


def stale_findings(stale: dict[str, Arrivals], now_ns: int) -> list[Finding]:
    """Many sensors that stop have one cause, and make one alert."""
    if len(stale) >= _MANY:
        since_ns = max(seen.arrived_ns for seen in stale.values())
        names = ", ".join(list(stale)[:_MOST_NAMED]) + (", ..." if len(stale) > _MOST_NAMED else "")
        message = (
            f"{len(stale)} sensors that were sending regularly have sent nothing for "
            f"{duration((now_ns - since_ns) / 1e9)} or more: {names}"
        )
        action = "Check what they share: their instrument, its cable, its power and its gateway."
        alert = Alert("stale", "warning", None, message, action)
        return [Finding(alert, since_ns, now_ns, "finding", "equipment")]
    findings = []
    for name, seen in stale.items():
        message = (
            f"{name} has sent nothing for {duration((now_ns - seen.arrived_ns) / 1e9)}. Its "
            f"readings were coming every {duration(median(seen.gaps_s))} or sooner."
        )
        action = "Check the sensor, its cable or battery. If it was removed, resolve this alert."
        alert = Alert("stale", "warning", name, message, action)
        findings.append(Finding(alert, seen.arrived_ns, now_ns, "finding", "equipment"))
    return findings


def battery_finding(
    bridge: Bridge, series: str, seen: Arrivals, now_ns: int, *, was_low: bool
) -> Finding | None:
    """For a series named `<device>.battery` in volts, or `<device>.battery_percent`."""
    device, _, quantity = series.rpartition(".")
    if quantity == "battery_percent":
        low, unit = bridge.monitoring.low_battery_percent, "%"
        recovered = low + _RECOVERED_PERCENT
    elif quantity == "battery":
        usual = max(_LOW_SHARE_OF_FULL * seen.highest, _LOWEST_VOLTS)
        low, unit = bridge.monitoring.low_battery_volts or usual, " V"
        recovered = low * _RECOVERED_SHARE
    else:
        return None
    level = median(seen.values)
    is_news = now_ns - seen.latest_ns < _RECENT_NS
    if level >= (recovered if was_low else low) or not (is_news or was_low):
        return None
    message = f"The battery of {device} is at {level:.3g}{unit}. It is low below {low:.3g}{unit}."
    alert = Alert("battery", "warning", None, message, "Replace or recharge it at the next visit.")
    return Finding(alert, seen.latest_ns, seen.latest_ns, about="equipment", subject=series)
