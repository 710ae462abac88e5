"""Readings while trucks cross the bridge."""

import math
from dataclasses import dataclass, replace

import numpy as np
from scipy import ndimage

from soffit_core import SECOND, Floats, InputError, Series
from soffit_models.loadtest._measuring import Measuring
from soffit_models.loadtest._plan.loads import truck_loads
from soffit_models.loadtest._plan.tables import Pass, Truck
from soffit_models.loadtest._plan.test import LoadTest, describe
from soffit_models.loadtest._reading import NotJudged, Reading
from soffit_models.loadtest._signals.recording import sample_at
from soffit_models.loadtest._tracking import Convoy, Track, fit_tracks, history
from soffit_models.structure import Loads, Model

FASTEST_CRAWL = 4.5  # m/s, or 10 mph
_LEAST_CORRELATION = 0.9
# Low enough to notice one span fitting and the next not; high enough to forgive a dead gauge.
_WORSE_GAUGES = 0.2
_CLOSE_FIT = 0.995
_NEAR_PEAK = 0.6


@dataclass(frozen=True, eq=False)
class PassResult:
    """Histories are `[time, gauge]`, with NaN where a gauge has no data."""

    crossing: Pass
    seconds: Floats
    measured: Floats
    moving: tuple[tuple[Convoy, Track], ...] = ()
    """Empty where neither marks nor a model place the trucks."""
    predicted: Floats | None = None
    correlation: float | None = None
    """Of the measured and predicted histories: four in five of the main gauges reach it."""

    @property
    def speed(self) -> float | None:
        found = max((abs(track.velocity) for _, track in self.moving), default=None)
        return found if self.is_tracked else self.crossing.speed

    @property
    def is_tracked(self) -> bool:
        is_poor = self.correlation is not None and self.correlation < _LEAST_CORRELATION
        return bool(self.moving) and not is_poor

    @property
    def expected(self) -> Floats | None:
        """The predicted histories, if they follow the measured ones well enough to use."""
        return self.predicted if self.is_tracked else None

    def loads_at(self, second: float) -> Loads:
        now = np.array([second])
        return Loads.together(c.loads.moved(track.at(now)[0]) for c, track in self.moving)


def convoys_of(test: LoadTest, crossing: Pass, model: Model | None) -> list[Convoy]:
    """The trucks of a pass by heading, the first truck's first."""
    bridge, vehicles = test.bridge, test.plan.vehicles
    convoys = []
    for direction in dict.fromkeys(truck.direction for truck in crossing.trucks):
        trucks = [truck for truck in crossing.trucks if truck.direction == direction]
        trucks = [_abreast(truck, trucks[0], bridge.skew) for truck in trucks]
        loads = Loads.together(truck_loads(bridge, vehicles[t.vehicle], t) for t in trucks)
        loads = loads.moved(-(trucks[0].x or 0.0))
        convoys.append(Convoy(loads, direction, bridge.layout.length, model))
    return convoys


def measure_pass(measuring: Measuring, crossing: Pass) -> tuple[PassResult, list[Reading]]:
    test = measuring.test
    window = measuring.schedule.cases[crossing.id]
    responses = [_despiked(measuring.zeroed(sensor, window)) for sensor in test.gauges]
    times = max(responses, key=len).times
    measured = np.column_stack([sample_at(response, times) for response in responses])
    result = _tracked(measuring, PassResult(crossing, (times - window.start) / SECOND, measured))
    if _fits_better_backwards(measuring, result):
        result = replace(result, moving=(), predicted=None)
    reason = None
    if not crossing.judged:
        reason = NotJudged.NOT_ASKED
    elif measuring.model and not result.is_tracked:
        reason = NotJudged.UNTRACKED
    elif measuring.model and (result.speed or 0) > FASTEST_CRAWL:
        reason = NotJudged.AT_SPEED
    readings = []
    for index, sensor in enumerate(test.gauges):
        expected = None if result.expected is None else result.expected[:, index]
        predicted, level, count = _static_peak(measured[:, index], expected)
        at_peak = None
        if expected is not None and sensor.is_deck_gauge:
            at_peak = result.loads_at(result.seconds[np.argmax(np.abs(expected))])
        zeros = measuring.zeros[sensor.id]
        readings.append(
            Reading(
                crossing.id,
                sensor,
                predicted,
                measured=level,
                residual=zeros.residual(window, drifting=test.plan.correct_drift),
                peak=_extreme(responses[index].values),
                if_cracked=measuring.cracked_deck.predict(sensor, at_peak),
                drift=measuring.drift(sensor, window),
                noise=zeros.noise,
                uncertainty=measuring.uncertainty(sensor, window, count),
                not_judged=reason if level is not None else None,
            )
        )
    return result, readings


def _extreme(values: Floats) -> float | None:
    """The value furthest from zero, with its sign."""
    finite = values[np.isfinite(values)]
    return float(finite[np.argmax(np.abs(finite))]) if len(finite) else None


def _abreast(truck: Truck, first: Truck, skew: float) -> Truck:
    """On a skew bridge, trucks side by side do not have the same `x`."""
    if truck.x is not None:
        return truck
    lead = ((first.y or 0.0) - (truck.y or 0.0)) * math.tan(skew)
    return truck.model_copy(update={"x": (first.x or 0.0) + lead})


def _tracked(measuring: Measuring, result: PassResult) -> PassResult:
    convoys = convoys_of(measuring.test, result.crossing, measuring.model)
    marked = _marked_track(measuring, result.crossing)
    if measuring.model is None:
        return replace(result, moving=((convoys[0], marked),)) if marked else result
    weights = _weights(measuring, convoys, result.measured)
    known = [marked, *[None] * (len(convoys) - 1)]
    tracks = fit_tracks(convoys, known, result.seconds, result.measured, weights)
    if tracks is None:
        return result
    moving = tuple(zip(convoys, tracks, strict=True))
    predicted = history(moving, result.seconds)
    sizes = np.abs(predicted).max(axis=0) * weights
    correlations = [
        abs(_correlation(result.measured[:, index], predicted[:, index]))
        for index in np.flatnonzero(sizes >= 0.3 * sizes.max())
    ]
    fit = float(np.quantile(correlations, _WORSE_GAUGES))
    return replace(result, moving=moving, predicted=predicted, correlation=fit)


def _fits_better_backwards(measuring: Measuring, result: PassResult) -> bool:
    """A truck typed with the wrong heading can still fit fairly well, and give wrong ratios."""
    crossing = result.crossing
    if result.correlation is None or result.correlation > _CLOSE_FIT or crossing.marks:
        return False
    turned = tuple(
        truck.model_copy(update={"heading": "back" if truck.direction > 0 else "forward"})
        for truck in crossing.trucks
    )
    other = replace(result, crossing=crossing.model_copy(update={"trucks": turned}))
    return 1 - (_tracked(measuring, other).correlation or 0) < (1 - result.correlation) / 3


def _correlation(measured: Floats, predicted: Floats) -> float:
    """Pearson's coefficient; 0 where either does not vary."""
    present = np.isfinite(measured)
    if present.sum() < 3 or not (np.ptp(measured[present]) and np.ptp(predicted[present])):
        return 0.0
    return float(np.corrcoef(measured[present], predicted[present])[0, 1])


def _weights(measuring: Measuring, convoys: list[Convoy], measured: Floats) -> Floats:
    """Each kind counts alike, but deck gauges less: a few inches sideways change them greatly."""
    gauges = measuring.test.gauges
    peaks = np.max([np.abs(convoy.table).max(axis=0) for convoy in convoys], axis=0)
    in_deck = np.array([sensor.is_deck_gauge for sensor in gauges])
    # A cracked deck reads many times its prediction, and must not drown the girders.
    peaks = np.maximum(peaks, in_deck * np.abs(np.nan_to_num(measured)).max(axis=0, initial=0))
    kinds = np.array([sensor.kind for sensor in gauges])
    largest = np.array([max(peaks[kinds == kind].max(), 1e-9) for kind in kinds])
    return np.where(in_deck, 0.25, 1.0) / largest


def _marked_track(measuring: Measuring, crossing: Pass) -> Track | None:
    if not crossing.marks:
        return None
    start = measuring.schedule.cases[crossing.id].start
    direction = crossing.trucks[0].direction
    try:
        marks = sorted((measuring.clock.instant(m.time, crossing), m.x) for m in crossing.marks)
        seconds = np.array([(instant - start) / SECOND for instant, _ in marks])
        x = np.array([place for _, place in marks])
        if len(marks) == 1:
            later = np.array([0.0, 1.0])
            return Track(seconds + later, x + later * direction * (crossing.speed or 0))
        if np.any(np.diff(seconds) <= 0) or np.any(np.diff(x) * direction <= 0):
            raise InputError("its marks do not move the way the truck is heading. Correct either.")
    except InputError as error:
        raise measuring.test.error(describe(crossing), error) from None
    return Track(seconds, x)


def _despiked(series: Series) -> Series:
    """Without lone samples that stand further from their neighbours than those ever get from 0."""
    if len(series) < 5:
        return series
    smooth = ndimage.median_filter(series.values, size=5, mode="mirror")
    kept = np.abs(series.values - smooth) <= np.abs(smooth).max()
    return Series(series.times[kept], series.values[kept], series.unit)


def _static_peak(
    measured: Floats, predicted: Floats | None
) -> tuple[float | None, float | None, int]:
    """The predicted peak, the measured one, and how many samples the latter rests on.

    The greatest sample overstates a peak by the noise, so the predicted history is scaled to fit
    the measured one near its peak.
    """
    if predicted is None:
        return None, _extreme(measured), int(np.isfinite(measured).sum())
    peak = _extreme(predicted) or 0.0
    near = np.isfinite(measured) & (predicted * np.sign(peak) >= _NEAR_PEAK * abs(peak))
    if not near.any():
        return peak, None, 0
    if not peak:
        return peak, _extreme(measured), int(near.sum())
    scale = measured[near] @ predicted[near] / (predicted[near] @ predicted[near])
    return peak, float(scale * peak), int(near.sum())
