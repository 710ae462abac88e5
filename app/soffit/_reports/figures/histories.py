"""Every sensor through the whole test."""

import numpy as np
from matplotlib.axes import Axes

from soffit._reports.document import Figure
from soffit._reports.figures.canvas import GREY, PALE, canvas, line_style
from soffit_core import MINUTE, Floats, Series
from soffit_core.units import Display
from soffit_models.bridge import Sensor
from soffit_models.loadtest import Evaluation, Window

_MOST_LINES = 12
_BINS = 700


def time_histories(evaluation: Evaluation) -> list[Figure]:
    period, show = evaluation.schedule.period, Display(evaluation.test.bridge.units)
    by_kind: dict[str, list[Sensor]] = {}
    for sensor in evaluation.test.needed_sensors:
        if sensor.measures != "temperature":
            by_kind.setdefault(sensor.kind, []).append(sensor)
    figures = []
    for kind, sensors in by_kind.items():
        for first in range(0, len(sensors), _MOST_LINES):
            batch = sensors[first : first + _MOST_LINES]
            with canvas(max(1.9, 0.9 + 0.15 * len(batch))) as figure:
                axes = figure.subplots()
                _shade_windows(axes, evaluation, period)
                lines = []
                for index, sensor in enumerate(batch):
                    minutes, values = _thinned(period.of(evaluation.histories[sensor.id]), period)
                    values = show.value(values, sensor.measures)
                    lines += axes.plot(minutes, values, **line_style(index))
                axes.set_ylabel(f"{kind.capitalize()}, {show.unit(batch[0].measures)}")
                axes.set_xlabel("Minutes from the first zero")
                axes.margins(x=0)
                is_cut = _cut_off_spikes(axes, evaluation, batch, show)
                figure.legend(lines, [sensor.id for sensor in batch], loc="outside right upper")
                caption = (
                    f"{kind.capitalize()} from the first zero, smoothed. Stops and passes are "
                    "shaded; the bars below mark zeros."
                )
                figures.append(figure.captioned(caption + " Spikes are cut off." * is_cut))
    return figures


def _cut_off_spikes(
    axes: Axes, evaluation: Evaluation, sensors: list[Sensor], show: Display
) -> bool:
    """Keep the readings legible beside a spike many times their size."""
    own = [reading for reading in evaluation.readings if reading.sensor in sensors]
    largest = max((abs(r.peak or r.measured or 0.0) for r in own), default=0.0)
    reach = show.value(largest, sensors[0].measures)
    low, high = axes.get_ylim()
    if not reach or max(-low, high) < 3 * reach:
        return False
    smallest = show.value(min(min(r.measured or 0.0 for r in own), 0.0), sensors[0].measures)
    axes.set_ylim(max(low, smallest - 0.3 * reach), min(high, 1.3 * reach))
    return True


def _minutes(instants: Floats, period: Window) -> Floats:
    return (instants - period.start) / MINUTE


def _shade_windows(axes: Axes, evaluation: Evaluation, period: Window) -> None:
    for name, window in evaluation.schedule.cases.items():
        start, end = _minutes(np.array(window), period)
        axes.axvspan(start, end, color=PALE, linewidth=0)
        where = axes.get_xaxis_transform()
        axes.text((start + end) / 2, 1.01, name, ha="center", va="bottom", transform=where)
    for window in evaluation.schedule.zeros:
        start, end = _minutes(np.array(window), period)
        axes.axvspan(start, end, ymax=0.025, color=GREY, linewidth=0)


def _thinned(series: Series, period: Window) -> tuple[Floats, Floats]:
    """Medians of bins, with a break in the line wherever data is missing."""
    if len(series) < 2:
        return _minutes(series.times.astype(float), period), series.values
    step = max((period.end - period.start) // _BINS, int(np.median(np.diff(series.times))), 1)
    bins, starts = np.unique((series.times - period.start) // step, return_index=True)
    medians = np.array([np.median(part) for part in np.split(series.values, starts[1:])])
    minutes = (bins + 0.5) * step / MINUTE
    gaps = np.flatnonzero(np.diff(bins) > 3) + 1
    return np.insert(minutes, gaps, np.nan), np.insert(medians, gaps, np.nan)
