"""Take out of the series what the load did not cause."""

from collections.abc import Mapping, Sequence

import numpy as np

from soffit_core import Series
from soffit_models.bridge import Bridge, Sensor
from soffit_models.loadtest._plan.test import LoadTest
from soffit_models.loadtest._signals.levels import robust_level
from soffit_models.loadtest._signals.recording import Window, sample_at

_LEAST_WARMING = 0.5  # degrees C between zeros
_FEWEST_ZEROS = 3


def support_of(bridge: Bridge, sensor: Sensor) -> int | None:
    """The support, from 0, whose movement a sensor measures."""
    if sensor.kind != "deflection" or sensor.x is None or sensor.on_railing:
        return None
    # Between the bearings a deck may bend, so there it is not the support that moves.
    if sensor.y is not None and not (bridge.deck and bridge.deck.end_diaphragms):
        return None
    return bridge.layout.support_at(sensor.x)


def without_support_movement(
    test: LoadTest, series: Mapping[str, Series]
) -> tuple[dict[str, Series], list[str]]:
    """Deflections measured from the chord between the span's supports, and notes on that."""
    bridge = test.bridge
    corrected, changed, one_ended = dict(series), [], set()
    for sensor in test.gauges:
        # A deflection measured from the girders moves with them, so it has none to lose.
        if sensor.kind != "deflection" or sensor.x is None:
            continue
        if bridge.layout.support_at(sensor.x) is not None:
            continue
        span = int(bridge.layout.span_at(sensor.x))
        along = (sensor.x - bridge.layout.supports[span]) / bridge.spans[span]
        ends = [_across_support(test, span + end, sensor) for end in (0, 1)]
        if not any(ends):
            continue
        raw = series[sensor.id]
        net = raw.values.copy()
        for weights, share in zip(ends, (1 - along, along), strict=True):
            for name, weight in weights.items():
                net -= share * weight * sample_at(series[name], raw.times)
        known = np.isfinite(net)
        corrected[sensor.id] = Series(raw.times[known], net[known], raw.unit)
        changed.append(sensor.id)
        one_ended |= set() if all(ends) else {span + 1}
    notes = [f"Support movement is subtracted from {', '.join(changed)}."] if changed else []
    notes += [f"Span {n} has one measured support; the other is taken as still." for n in one_ended]
    return corrected, notes


def without_temperature(
    test: LoadTest, series: Mapping[str, Series], zeros: Sequence[Window]
) -> tuple[dict[str, Series], list[str]]:
    """Subtract each gauge's straight-line dependence on temperature, learnt from the zeros."""
    corrected = dict(series)
    name = test.plan.correct_temperature
    if name is None:
        return corrected, []
    thermometer = series[name]
    for sensor in test.gauges:
        raw = series[sensor.id]
        levels = [(robust_level(thermometer, zero), robust_level(raw, zero)) for zero in zeros]
        points = np.array([(t.value, own.value) for t, own in levels if t and own])
        if not len(raw):
            continue
        if len(points) < _FEWEST_ZEROS or np.ptp(points[:, 0]) < _LEAST_WARMING:
            raise test.error(
                "correct_temperature",
                f"sensor '{sensor.id}' needs {_FEWEST_ZEROS} zeros over which '{name}' changes by "
                f"{_LEAST_WARMING} °C or more. Add zeros, or use correct_drift instead.",
            )
        slope = np.polyfit(points[:, 0], points[:, 1], 1)[0]
        net = raw.values - slope * (sample_at(thermometer, raw.times) - points[0, 0])
        known = np.isfinite(net)
        corrected[sensor.id] = Series(raw.times[known], net[known], raw.unit)
    return corrected, [
        f"Each gauge's dependence on '{name}' was learnt from the zeros and subtracted. A set that "
        "grew along with the temperature would be subtracted with it."
    ]


def _across_support(test: LoadTest, support: int, sensor: Sensor) -> dict[str, float]:
    """The weights that interpolate a support line's gauges to the sensor's own line."""
    bridge = test.bridge
    gauges = [gauge for gauge in test.gauges if support_of(bridge, gauge) == support]
    gauges.sort(key=bridge.sensor_y)
    places = [bridge.sensor_y(gauge) for gauge in gauges]
    weights = [np.interp(bridge.sensor_y(sensor), places, unit) for unit in np.eye(len(gauges))]
    return {gauge.id: float(w) for gauge, w in zip(gauges, weights, strict=True) if w}
