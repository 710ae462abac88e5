"""Tell a faulty gauge from a change in the bridge.

A change in the bridge moves several gauges together, and by tens of percent. A fault leaves one
gauge silent, mirrored, telling another's story, or alone in not returning to zero.
"""

import itertools
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from soffit_core import Floats
from soffit_models.bridge import Bridge, Sensor, service_limits
from soffit_models.loadtest._findings.distribution import SAME_SECTION
from soffit_models.loadtest._reading import Reading
from soffit_models.loadtest._signals.corrections import support_of
from soffit_models.structure import Deck

_SILENT_SHARE = 0.03
_HOLE_SHARE = 0.2
_WORTH_CHECKING = 0.15  # of the largest prediction of its kind
_CLEAR_MISFIT = 0.2
_CLEAN_RETURN = 0.05
_LEAST_SLIP = 0.1
_AS_PREDICTED = 0.05


@dataclass(frozen=True)
class GaugeFault:
    sensor: Sensor
    kind: Literal["dead", "reversed", "swapped", "slipping"]
    other: Sensor | None = None
    """The gauge that it is swapped with."""
    corrected: tuple[Reading, ...] = ()
    """Its main readings with the wiring put right, lest the fault hide a gross excess."""


@dataclass(frozen=True, eq=False)
class _Gauge:
    """A gauge's readings over all cases, as vectors."""

    sensor: Sensor
    readings: list[Reading]
    measured: Floats
    predicted: Floats

    @property
    def slope(self) -> float:
        return float(self.measured @ self.predicted / (self.predicted @ self.predicted))


def find_faults(bridge: Bridge, readings: Sequence[Reading]) -> list[GaugeFault]:
    gauges = _gauges(bridge, readings)
    checkable = [gauge for gauge in gauges if _should_respond(bridge, gauge, gauges)]
    dead = [gauge for gauge in checkable if _is_silent(bridge, gauge, gauges)]
    faults = [GaugeFault(gauge.sensor, "dead") for gauge in dead]
    live = [gauge for gauge in checkable if gauge not in dead]
    if not live and len(dead) > 1:
        return []  # Gauges do not all die at once: the load was not there.
    faults += _swaps(bridge, live)
    named = {fault.sensor.id for fault in faults}
    for gauge in gauges:
        if gauge.sensor.id in named:
            continue
        if gauge in live and _is_mirrored(gauge) and not _axis_may_have_come(bridge, gauge, gauges):
            corrected = _rewired(bridge, gauge, gauge, -1)
            faults.append(GaugeFault(gauge.sensor, "reversed", corrected=corrected))
        elif all(r.predicted is None for r in gauge.readings) and _is_hole(bridge, gauge, gauges):
            faults.append(GaugeFault(gauge.sensor, "dead"))
        elif _slips(bridge, gauge, readings) and not _may_have_yielded(bridge, gauge):
            faults.append(GaugeFault(gauge.sensor, "slipping"))
    return faults


def _gauges(bridge: Bridge, readings: Sequence[Reading]) -> list[_Gauge]:
    gauges = []
    for sensor in {reading.sensor.id: reading.sensor for reading in readings}.values():
        own = [r for r in readings if r.sensor is sensor and r.measured is not None]
        own = [r for r in own if r.predicted is not None] or own
        if own and support_of(bridge, sensor) is None:
            columns = np.array([(r.measured, r.predicted or 0.0) for r in own])
            gauges.append(_Gauge(sensor, own, columns[:, 0], columns[:, 1]))
    return gauges


def _should_respond(bridge: Bridge, gauge: _Gauge, gauges: list[_Gauge]) -> bool:
    peers = [np.abs(g.predicted).max() for g in gauges if g.sensor.kind == gauge.sensor.kind]
    is_large = np.abs(gauge.predicted).max() >= _WORTH_CHECKING * max(peers)
    return is_large and any(r.stands_out(r.predicted, bridge) for r in gauge.readings)


def _is_silent(bridge: Bridge, gauge: _Gauge, gauges: list[_Gauge]) -> bool:
    floor = max(3 * max(r.noise, r.uncertainty) for r in gauge.readings)
    most = np.abs(gauge.measured).max()
    # Unplanned composite action can put the neutral axis right at an upper gauge; the lower one
    # on the same girder then reads far less than predicted too.
    is_relieved = any(0.3 < other.slope < 0.85 for other in _below(gauge, gauges))
    if is_relieved or _axis_may_have_come(bridge, gauge, gauges):
        return bool(most == 0)
    return bool(most <= max(floor, _SILENT_SHARE * np.abs(gauge.predicted).max()))


def _below(gauge: _Gauge, gauges: list[_Gauge]) -> list[_Gauge]:
    sensor = gauge.sensor
    return [
        other
        for other in gauges
        if (other.sensor.girder, other.sensor.x) == (sensor.girder, sensor.x)
        and other.sensor.kind == sensor.kind == "strain"
        and (other.sensor.height or 0) < (sensor.height or 0)
        and other.predicted.any()
    ]


def _is_mirrored(gauge: _Gauge) -> bool:
    return gauge.slope < -0.5 and _misfit(gauge, gauge, gauge.slope) < 0.3


def _axis_may_have_come(bridge: Bridge, gauge: _Gauge, gauges: list[_Gauge]) -> bool:
    """Cracking, or a change in composite action, moves the neutral axis to a gauge or past it."""
    if gauge.predicted @ [reading.if_cracked or 0.0 for reading in gauge.readings] < 0:
        return True
    deck, sensor = bridge.structure, gauge.sensor
    if not isinstance(deck, Deck) or sensor.kind != "strain" or sensor.girder is None:
        return False
    probe = sensor.probe
    bare, whole = deck.neutral_axis_range(sensor.girder - 1, probe.x)
    is_unmoved = any(abs(other.slope - 1) < _AS_PREDICTED for other in _below(gauge, gauges))
    return bare <= probe.height <= whole and not is_unmoved


def _main_readings(bridge: Bridge, gauge: _Gauge) -> list[Reading]:
    """Those that its prediction makes worth judging, whatever a fault made it read."""
    least = bridge.alerts.smallest_share
    return [
        reading
        for reading in gauge.readings
        if reading.judged and reading.expected_share >= least and reading.if_cracked is None
    ]


def _rewired(bridge: Bridge, gauge: _Gauge, source: _Gauge, sign: int) -> tuple[Reading, ...]:
    values = dict(zip((r.case for r in source.readings), source.measured.tolist(), strict=True))
    main = [reading for reading in _main_readings(bridge, gauge) if reading.case in values]
    return tuple(replace(reading, measured=sign * values[reading.case]) for reading in main)


def _may_have_yielded(bridge: Bridge, gauge: _Gauge) -> bool:
    """A slip is no excuse for a strain past its limit, or for an excess greater than the slip."""
    sensor = gauge.sensor
    critical = bridge.alerts.critical_for(sensor)
    if any(
        abs(r.measured or 0) - abs(r.residual) > critical * abs(r.predicted or 0)
        for r in _main_readings(bridge, gauge)
        if r.residual is not None
    ):
        return True
    limits = service_limits(bridge)[sensor.id] if sensor.measures == "strain" else ()
    return any(limit.exceeded_by(v) is not None for limit in limits for v in gauge.measured)


def _is_hole(bridge: Bridge, gauge: _Gauge, gauges: list[_Gauge]) -> bool:
    """With no model: it never moves at all, or hardly moves between two girders that do."""
    if not gauge.measured.any():
        return any(r.stands_out(r.measured, bridge) for g in gauges for r in g.readings)
    sensor = gauge.sensor
    sides = [
        {reading.case: reading for reading in other.readings}
        for other in gauges
        if abs((other.sensor.girder or -9) - (sensor.girder or 0)) == 1
        and (other.sensor.kind, other.sensor.height) == (sensor.kind, sensor.height)
        and _beside(sensor, other.sensor)
    ]
    shares = [
        abs(own.measured or 0) / min(abs(side[own.case].measured or 0) for side in sides)
        for own in gauge.readings
        if len(sides) == 2 and all(own.case in side and side[own.case].judged for side in sides)
    ]
    return bool(shares) and max(shares) < _HOLE_SHARE


def _misfit(reads: _Gauge, expects: _Gauge, scale: float) -> float:
    """How far one gauge's readings are from another's scaled predictions, as a share."""
    expected = {r.case: scale * (r.predicted or 0.0) for r in expects.readings}
    pairs = np.array([(r.measured, expected[r.case]) for r in reads.readings if r.case in expected])
    if not len(pairs):
        return 1.0
    return float(np.linalg.norm(np.diff(pairs)) / max(np.linalg.norm(pairs, axis=0).max(), 1e-12))


def _swaps(bridge: Bridge, live: list[_Gauge]) -> list[GaugeFault]:
    candidates = []
    for first, second in itertools.combinations(live, 2):
        if first.sensor.measures != second.sensor.measures:
            continue
        others = [g.slope for g in live if g not in (first, second) and g.slope > 0]
        scale = float(np.median(others)) if others else 1.0
        as_wired = [_misfit(gauge, gauge, scale) for gauge in (first, second)]
        crossed = max(_misfit(first, second, scale), _misfit(second, first, scale))
        if min(as_wired) > _CLEAR_MISFIT and crossed < min(min(as_wired) / 2, _CLEAR_MISFIT):
            candidates.append((crossed, first, second))
    faults: list[GaugeFault] = []
    for _, one, other in sorted(candidates, key=lambda candidate: candidate[0]):
        if not any(fault.sensor in (one.sensor, other.sensor) for fault in faults):
            faults += [
                GaugeFault(gauge.sensor, "swapped", twin.sensor, _rewired(bridge, gauge, twin, 1))
                for gauge, twin in ((one, other), (other, one))
            ]
    return faults


def _slips(bridge: Bridge, gauge: _Gauge, readings: Sequence[Reading]) -> bool:
    """Its zero jumps under load while those beside it return. Real set would show in them too."""
    largest = np.abs(gauge.measured).max()
    sensor = gauge.sensor
    for reading in gauge.readings:
        jump = abs(reading.residual or 0.0)
        if jump < max(_LEAST_SLIP * largest, 5 * reading.noise, 5 * reading.uncertainty, 1e-9):
            continue
        witnesses = [
            other
            for other in readings
            if other.case == reading.case
            and other.sensor is not sensor
            and other.residual is not None
            and other.judged
            and other.stands_out(other.measured, bridge)
        ]
        beside = [w for w in witnesses if _beside(sensor, w.sensor)]
        returns = [abs((w.residual or 0) / (w.measured or 1)) < _CLEAN_RETURN for w in witnesses]
        if beside and len(witnesses) >= 2 and all(returns):
            return True
    return False


def _beside(sensor: Sensor, other: Sensor) -> bool:
    """At the same cross-section, on the same girder or the next, which the deck ties to it.

    A gauge further along cannot vouch for it, nor can any for a deck gauge: a crack is that local.
    """
    if sensor.y is not None or other.y is not None:
        return False
    if sensor.x is None or other.x is None:
        is_level = sensor.x == other.x and sensor.girder is not None
    else:
        is_level = abs(sensor.x - other.x) <= SAME_SECTION
    girders_apart = abs((sensor.girder or 1) - (other.girder or 1))
    return is_level and girders_apart <= 1
