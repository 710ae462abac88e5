"""What the detectors of slow change, traffic and vibration find, in an engineer's words."""

from collections.abc import Mapping

from soffit_alerts._alert import Alert
from soffit_alerts._life.types import Finding
from soffit_alerts._words import amount
from soffit_alerts.rules._gauge import Gauge
from soffit_core import DAY, SECOND
from soffit_core.units import Display
from soffit_models.bridge import Bridge
from soffit_models.traffic import Fatigue, Passage, PatternChange
from soffit_models.trend import Change
from soffit_models.vibration import ShapeChange

_AFTER_REPAIR = "After a repair, run `soffit baseline`."
# The United States' federal limit of 80,000 lb, and the 44 t that is common elsewhere.
_USUAL_OVERLOAD = {"us": 80 * 4448.2216, "si": 44_000 * 9.80665}


def trend_findings(change: Change, gauges: Mapping[str, Gauge]) -> list[Finding]:
    """One for each sensor in the change. A name that is no gauge's is a mode's."""
    findings = []
    for name, shift, limit in zip(change.sensors, change.shifts, change.limits, strict=True):
        gauge = gauges.get(name)
        size, bound = (
            gauge.difference(v) if gauge else amount(v, "Hz") for v in (abs(shift), limit)
        )
        others = ", ".join(other for other in change.sensors if other != name)
        message = (
            f"{name if gauge else f'The frequency of {name}'} has "
            f"{'stepped' if change.kind == 'step' else 'drifted'} {'up' if shift > 0 else 'down'} "
            f"by {size} from what its baseline expects at this temperature. It varies by up to "
            f"{bound} by itself." + (f" It moved together with {others}." if others else "")
        )
        action = (
            "Inspect the bearings, the supports and the members nearby for settlement or damage."
            if others or not gauge
            else "No other sensor moved with it, so check the sensor and its mounting first. If "
            "they are sound, inspect the member and its supports."
        )
        alert = Alert(
            "trend", "warning", name if gauge else None, message, f"{action} {_AFTER_REPAIR}"
        )
        findings.append(
            Finding(alert, change.since, change.time, "finding", subject="" if gauge else name)
        )
    return findings


def pattern_finding(bridge: Bridge, change: PatternChange) -> Finding:
    levels = change.now, change.baseline, change.limit
    if change.quantity == "share":
        now, usual, limit = (f"{level:.1%}" for level in levels)
        lane = f" in lane {change.lane}" if change.lane else ""
        measured = f"Girder {change.girder} now carries {now} of a truck{lane}"
        action = "Inspect this girder, those beside it, their bearings and the diaphragms."
    else:
        now, usual, limit = (Display(bridge.units).text(level, "size") for level in levels)
        measured = f"The neutral axis of girder {change.girder} is now {now} above its underside"
        action = "Inspect the deck over this girder, its bond to the girder, and the flanges."
    message = f"{measured}, against {usual} in its baseline. It varies by up to {limit} by itself."
    action += f" Check its gauges too. {_AFTER_REPAIR}"
    alert = Alert(change.quantity.replace(" ", "-"), "warning", None, message, action)
    return Finding(alert, change.time, change.time, "finding", subject=f"girder {change.girder}")


def shape_finding(change: ShapeChange) -> Finding:
    message = (
        f"The shape of {change.mode} has changed most at {change.sensors[0]}, by "
        f"{change.shifts[0]:+.0%} of its largest value. It varies by up to {change.limits[0]:.0%} "
        "by itself."
    )
    action = f"Check that sensor's mounting, then inspect the bridge near it. {_AFTER_REPAIR}"
    alert = Alert("mode-shape", "warning", change.sensors[0], message, action)
    return Finding(alert, change.time, change.time, "finding", subject=change.mode)


def overload_limit(bridge: Bridge) -> float:
    """The gross weight, in newtons, above which a vehicle is reported."""
    return bridge.monitoring.overload or _USUAL_OVERLOAD[bridge.units]


def is_overload(bridge: Bridge, passage: Passage) -> bool:
    """Two lawful trucks at once are no overload."""
    return passage.is_overload(overload_limit(bridge) * (2 if passage.maybe_several else 1))


def overload_finding(bridge: Bridge, passage: Passage) -> Finding | None:
    show, weight, limit = Display(bridge.units), passage.weight, overload_limit(bridge)
    if weight is None or not passage.is_overload(limit):
        return None
    band = " to ".join(show.number(end, "force") for end in (weight.low, weight.high))
    lane = f" in lane {passage.lane}" if passage.lane else ""
    message = (
        f"A load of about {show.text(weight.value, 'force')} ({band}) crossed{lane}, above the "
        f"limit of {show.text(limit, 'force')}."
        + (" It may have been two vehicles." if passage.maybe_several else "")
    )
    action = "See whether it had a permit. If it is above the bridge's rating, inspect the bridge."
    is_sure = is_overload(bridge, passage)
    alert = Alert("overload", "warning" if is_sure else "info", None, message, action)
    return Finding(
        alert,
        passage.start,
        passage.end,
        "event",
        subject="" if is_sure else "or two vehicles",
        size=weight.value,
        joins_ns=SECOND,
    )


def fatigue_finding(bridge: Bridge, sensor: str, life: Fatigue, now_ns: int) -> Finding | None:
    least = bridge.monitoring.least_fatigue_years
    if life.infinite_life or life.remaining_years is None or life.remaining_years >= least:
        return None
    message = (
        f"At the traffic measured, the category {life.category} detail at {sensor} has "
        f"{life.remaining_years:.0f} years of fatigue life left, fewer than {least:g}."
    )
    action = "Inspect the detail for cracks at close range, and have its fatigue life evaluated."
    alert = Alert("fatigue", "warning", sensor, message, action)
    return Finding(alert, now_ns, now_ns, "finding", joins_ns=366 * DAY)


def overdue_finding(bridge: Bridge, test: str, tested_ns: int, now_ns: int) -> Finding | None:
    every_ns = int(bridge.monitoring.test_every * 1e9)
    if now_ns <= tested_ns + every_ns:
        return None
    message = (
        f"The last load test, {test}, was {(now_ns - tested_ns) // DAY} days ago. One is due "
        f"every {every_ns // DAY} days."
    )
    action = "Plan a test, or record one that was done with `soffit loadtest --site`."
    alert = Alert("test-overdue", "warning", None, message, action)
    return Finding(alert, tested_ns + every_ns, now_ns, "finding", subject=f"after {test}")
