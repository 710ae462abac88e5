"""Readings that tell of the sensor, and must not be taken for the bridge's."""

from collections import deque
from dataclasses import replace

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from soffit_alerts._alert import Alert
from soffit_alerts._life.types import Finding
from soffit_alerts._words import duration
from soffit_alerts.rules._episodes import episodes
from soffit_alerts.rules._gauge import Envelope, Gauge
from soffit_core import DAY, HOUR, Floats, Series

FAULT_RULES = ("flat", "noisy")
"""While one of these stands, nothing is concluded about the bridge from its sensor."""
NOISE_MEMORY_NS = 14 * DAY

_SLICE_ROWS, _WHITE, _BRIEF_SLICES, _BRIEF_SHARE = 32, 0.6, 4, 0.05
_NOISY_TIMES, _CALM_TIMES = 5, 3
_HOURS_TO_KNOW_NOISE, _HOURS_TO_KNOW_ROUGHNESS, _MOST_USUAL_HOURS = 6, 96, 336
_FEWEST_FLAT_HOURS = 4
_CHECK = "Check the sensor, its mounting, its cable and its connectors."


def fault(gauge: Gauge, message: str, since_ns: int, until_ns: int) -> Finding:
    """Readings that were set aside."""
    alert = Alert("wild", "warning", gauge.id, f"{message} These readings were not judged.", _CHECK)
    return Finding(alert, since_ns, until_ns, "event", "equipment", joins_ns=HOUR)


def without_spikes(values: Floats) -> Floats:
    """The median of each three running. Where sampling is fast, no load lasts just one sample."""
    if len(values) < 3:
        return values
    before, after = values[:-2], values[2:]
    calm = np.clip(values[1:-1], np.minimum(before, after), np.maximum(before, after))
    return np.r_[calm[0], calm, calm[-1]]


def without_bursts(values: Floats, noisy_above: float) -> tuple[Floats, float]:
    """Each stretch of loud noise replaced by its median, and the noise if it was more than brief.

    Noise changes as much from one sample to the next as it does at all. A load does not.
    """
    if len(values) < _SLICE_ROWS:
        return values, 0.0
    starts = np.r_[0 : len(values) - _SLICE_ROWS : _SLICE_ROWS, len(values) - _SLICE_ROWS]
    table = sliding_window_view(values, _SLICE_ROWS)[starts]
    levels = _noise_of_rows(table)
    is_burst = (levels > noisy_above) & (levels > _WHITE * table.std(axis=1))
    calmed = values.copy()
    for burst in episodes(starts, is_burst, 2 * _SLICE_ROWS):
        rows = slice(starts[burst.first], starts[burst.last] + _SLICE_ROWS)
        calmed[rows] = np.median(values[rows])
    is_brief = is_burst.sum() <= max(_BRIEF_SLICES, _BRIEF_SHARE * len(starts))
    return calmed, 0.0 if is_brief else float(np.median(levels[is_burst]))


def noise(values: Floats) -> float:
    """The standard deviation from sample to sample in the calmer moments, or NaN if too few."""
    slices = len(values) // _SLICE_ROWS
    if slices < 3:
        return np.nan
    table = values[: slices * _SLICE_ROWS].reshape(slices, -1)[:: max(slices // 200, 1)]
    return float(np.quantile(_noise_of_rows(table), 0.25))


def _noise_of_rows(table: Floats) -> Floats:
    return np.sqrt(np.mean(np.diff(table, 2) ** 2, axis=1) / 6)


def repeats(hours: Envelope) -> NDArray[np.bool_]:
    """The hours that hold nothing but the one value that the hour before held."""
    is_flat = hours.low == hours.high
    return is_flat & np.r_[False, is_flat[:-1] & (hours.low[1:] == hours.low[:-1])][: len(hours)]


def flat(gauge: Gauge, hours: Envelope, flat_after_s: float) -> list[Finding]:
    """A finding's `size` is the value at which the sensor stuck."""
    findings = []
    for episode in episodes(hours.times, repeats(hours)):
        since_ns, until_ns = int(hours.times[episode.first - 1]), int(hours.times[episode.last])
        count = episode.last - episode.first + 2
        if count >= _FEWEST_FLAT_HOURS and until_ns + HOUR - since_ns >= flat_after_s * 1e9:
            lasted_s, value = (until_ns + HOUR - since_ns) / 1e9, float(hours.low[episode.last])
            message = (
                f"{gauge.id} read exactly {gauge.text(value)} for "
                f"{duration(lasted_s)}. A working sensor varies within {duration(flat_after_s)}."
            )
            alert = Alert("flat", "warning", gauge.id, message, _CHECK)
            span = since_ns, until_ns + HOUR - 1
            findings.append(
                Finding(alert, *span, "finding", "equipment", ended=episode.ended, size=value)
            )
    return findings


def noisy(gauge: Gauge, hourly: Series) -> tuple[list[Finding], float | None]:
    """From each hour's `noise`: the faults, and the level above which the sensor is now noisy."""
    return _above_usual(gauge, hourly, _HOURS_TO_KNOW_NOISE)


def rough(gauge: Gauge, levels: Series, hours: int) -> list[Finding]:
    """Noise where sampling is slow: hourly levels that zigzag through two thirds of `hours`.

    A few wild readings or a step do not do that.
    """
    if len(levels) < hours + 2:
        return []
    bends = sliding_window_view(np.abs(np.diff(levels.values, 2)), hours)
    hourly = Series(levels.times[hours + 1 :], np.quantile(bends, 1 / 3, axis=1))
    findings, _ = _above_usual(gauge, hourly, _HOURS_TO_KNOW_ROUGHNESS)
    return [replace(found, since_ns=found.since_ns - hours * HOUR) for found in findings]


def _above_usual(
    gauge: Gauge, hourly: Series, learning_hours: int
) -> tuple[list[Finding], float | None]:
    healthy: deque[float] = deque(maxlen=_MOST_USUAL_HOURS)
    usual, hot, usuals = 0.0, [False], []
    for row, value in enumerate(hourly.values.tolist()):
        if len(healthy) >= learning_hours and (not usual or row % 24 == 0):
            usual = max(float(np.quantile(healthy, 0.9)), gauge.small)
        hot.append(bool(usual) and value > (_CALM_TIMES if hot[-1] else _NOISY_TIMES) * usual)
        usuals.append(usual)
        if not hot[-1]:
            healthy.append(value)
    findings = []
    for episode in episodes(hourly.times, np.array(hot[1:], bool), 2 * HOUR):
        if episode.last > episode.first:
            message = (
                f"The noise of {gauge.id} reached "
                f"{gauge.difference(hourly.values[episode.rows].max())}, against "
                f"{gauge.difference(usuals[episode.first])} or less in the days before."
            )
            alert = Alert("noisy", "warning", gauge.id, message, _CHECK)
            span = int(hourly.times[episode.first]), int(hourly.times[episode.last]) + HOUR - 1
            findings.append(Finding(alert, *span, "finding", "equipment", ended=episode.ended))
    return findings, _NOISY_TIMES * usual or None
