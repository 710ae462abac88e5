"""Simulated recordings of a planned test, for demonstrations and for measuring our own error."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from soffit_core import SECOND, Floats, Series, Times
from soffit_models.loadtest._passes import convoys_of
from soffit_models.loadtest._plan.tables import Pass, Stop
from soffit_models.loadtest._plan.test import LoadTest
from soffit_models.loadtest._predict import planned_loads
from soffit_models.loadtest._signals.recording import Recording, Window
from soffit_models.loadtest._signals.schedule import Clock
from soffit_models.structure import Condition, Model

_RAMP = 4 * SECOND


@dataclass(frozen=True)
class Imperfections:
    """Standard deviations, in SI. `noise` and `drift` are by what a gauge measures."""

    noise: Mapping[str, float] = field(default_factory=lambda: {"strain": 5e-7, "deflection": 1e-5})
    drift: Mapping[str, float] = field(default_factory=lambda: {"strain": 3e-9, "deflection": 5e-8})
    """Per second."""
    gauge_error: float = 0.0
    weight_error: float = 0.0
    misplacement: tuple[float, float] = (0.0, 0.0)
    """Along and across."""


def simulate(
    test: LoadTest,
    condition: Condition,
    seed: int,
    imperfections: Imperfections | None = None,
    rate_hz: float = 5.0,
) -> Recording:
    """Every window needs its times. A pass with no `speed` fills four fifths of its window."""
    flaws, random = imperfections or Imperfections(), np.random.default_rng(seed)
    clock, gauges = Clock(test), test.gauges
    windows = [w for part in (*test.plan.zeros, *test.plan.cases) if (w := clock.window(part))]
    start, end = min(windows).start - _RAMP, max(windows).end + _RAMP
    times = np.arange(start, end, round(SECOND / rate_hz))
    model = test.bridge.model([sensor.probe for sensor in gauges], condition)
    responses = np.zeros((len(times), len(gauges)))
    for case in test.plan.cases:
        window = clock.window(case)
        assert window is not None
        along, across = random.normal(0, flaws.misplacement) if case.trucks else (0.0, 0.0)
        if isinstance(case, Stop):
            held = (window.start - _RAMP // 2, window.end + _RAMP // 2)
            applied = np.interp(times, [held[0] - _RAMP, *held, held[1] + _RAMP], [0, 1, 1, 0])
            loads = planned_loads(test, case).moved(along, across)
            responses += np.outer(applied, model.respond(loads))
        else:
            responses += _crossing(test, model, case, window, times, across)
    responses *= random.normal(1, flaws.weight_error) * random.normal(
        1, flaws.gauge_error, len(gauges)
    )
    series = {}
    for sensor, response in zip(gauges, responses.T, strict=True):
        noise, drift = flaws.noise[sensor.measures], flaws.drift[sensor.measures]
        zero = random.normal(0, 100 * noise) + random.normal(0, drift) * (times - start) / SECOND
        values = response + zero + random.normal(0, noise, len(times))
        series[sensor.id] = Series(times, values, sensor.si_unit or "")
    return Recording(series, simulated=True)


def _crossing(
    test: LoadTest, model: Model, crossing: Pass, window: Window, times: Times, across: float
) -> Floats:
    inside = (times >= window.start) & (times <= window.end)
    responses = np.zeros((len(times), len(test.gauges)))
    for convoy in convoys_of(test, crossing, None):
        speed = crossing.speed or np.ptp(convoy.places) / (
            0.8 * (window.end - window.start) / SECOND
        )
        driven = speed * (times[inside] - window.middle) / SECOND
        places = convoy.places.mean() + convoy.direction * driven
        responses[inside] += model.crossing(convoy.loads.moved(0, across), places)
    return responses
