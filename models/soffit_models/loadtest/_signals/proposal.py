"""Find zeros, stops and passes in the data, so that nobody has to type times."""

import itertools
from typing import NamedTuple

import numpy as np
from scipy import ndimage

from soffit_core import SECOND, Floats, Times
from soffit_models.bridge import Sensor
from soffit_models.loadtest._plan.tables import Pass, Stop
from soffit_models.loadtest._plan.test import LoadTest, describe
from soffit_models.loadtest._signals.levels import robust_sigma
from soffit_models.loadtest._signals.recording import Recording, Window

_MOST_BINS = 3000
_SHORTEST_HOLD = 5 * SECOND
# Shares of the test's whole response.
_STEADY_BAND = 0.04
_UNLOADED = 0.15
_MOVING = 0.02


class Proposal(NamedTuple):
    zeros: list[Window]
    stops: list[Window]
    passes: list[Window]


class _Hold(NamedTuple):
    first: int
    last: int
    level: Floats


def propose_windows(test: LoadTest, recording: Recording) -> Proposal:
    """The recording must begin unloaded. A later hold near the last zero's level is a zero too."""
    proposal = Proposal([], [], [])
    extent = recording.extent
    parts = list(recording.files.values()) if not recording.dated else [extent] if extent else []
    for part in parts:
        times, responses = _responses(test, recording, part, SECOND // 2)
        zero: _Hold | None = None
        stopped = False
        for hold in _holds(times, responses):
            # Leave out the ends, where the load is still settling.
            margin = (hold.last - hold.first) // 10
            window = Window(int(times[hold.first + margin]), int(times[hold.last - margin]))
            if _size(hold.level - (zero.level if zero else responses[0])) > _UNLOADED:
                proposal.stops.append(window)
                stopped = True
                continue
            if zero and not stopped:
                between = responses[zero.last : hold.first + 1] - zero.level
                if _size(between).max() > _UNLOADED:
                    proposal.passes.append(Window(proposal.zeros[-1].end, window.start))
            proposal.zeros.append(window)
            zero, stopped = hold, False
    return proposal


def single_crossing(
    test: LoadTest, recording: Recording, whole: Window, crossing: Pass
) -> tuple[Window, list[Window]]:
    """The pass in a file that holds one crossing, and the zeros either side of it."""
    times, responses = _responses(test, recording, whole, SECOND // 20)
    lead = max(3, len(times) // 50)
    size = _size(responses - np.median(responses[:lead], axis=0)) if len(times) else np.zeros(0)
    moving = np.flatnonzero(size > _UNLOADED * size.max(initial=0))
    if not len(moving) or moving[0] <= lead:
        raise test.error(
            describe(crossing),
            "its file does not show one crossing that begins unloaded. Give from and to, "
            "and [[zeros]].",
        )
    still = np.flatnonzero(size < _MOVING * size.max())
    first = max(still[still < moving[0]], default=lead)
    last = min(still[still > moving[-1]], default=(moving[-1] + len(times)) // 2)
    start, end = int(times[max(first * 3 // 4, 1)]), int(times[(3 * last + len(times) - 1) // 4])
    if moving[-1] >= len(times) - 4:
        return Window(start, whole.end), [Window(whole.start, start)]
    return Window(start, end), [Window(whole.start, start), Window(end, whole.end)]


def _responses(
    test: LoadTest, recording: Recording, window: Window, finest: int
) -> tuple[Times, Floats]:
    """`[bin, gauge]`: medians of responding gauges, as shares of their kind's widest range."""
    step = max(finest, (window.end - window.start) // _MOST_BINS)
    times = np.arange(window.start + step // 2, window.end, step)
    by_kind: dict[str, list[Floats]] = {}
    for sensor in _telling_sensors(test):
        series = window.of(recording.series[sensor.id])
        if len(series) < 3:
            continue
        bins, starts = np.unique((series.times - window.start) // step, return_index=True)
        medians = [np.median(part) for part in np.split(series.values, starts[1:])]
        smooth = ndimage.median_filter(medians, size=5, mode="nearest")
        if len(bins) > 2 and np.ptp(smooth) > 10 * robust_sigma(np.diff(medians)):
            filled = np.interp(np.arange(len(times)), bins, smooth)
            by_kind.setdefault(sensor.kind, []).append(filled)
    if not by_kind:
        return times[:0], np.zeros((0, 1))
    scaled = [np.array(rows) / np.ptp(rows, axis=1).max() for rows in by_kind.values()]
    responses = np.vstack(scaled).T
    return times, responses / _size(responses - responses[0]).max()


def _telling_sensors(test: LoadTest) -> list[Sensor]:
    """Load cells where only jacks load the bridge; else its gauges, those in the deck last."""
    only_jacks = all(
        isinstance(case, Stop) and not (case.trucks or case.uniform) for case in test.plan.cases
    )
    cells = [sensor for sensor in test.needed_sensors if sensor.measures == "force"]
    on_girders = [sensor for sensor in test.gauges if not sensor.is_deck_gauge]
    return (cells if only_jacks else []) or on_girders or test.gauges


def _size(responses: Floats) -> Floats:
    return np.sqrt(np.mean(np.square(responses), axis=-1))


def _holds(times: Times, responses: Floats) -> list[_Hold]:
    """Stretches that stay in a narrow band and, unlike a slow ramp, are flat inside it."""
    holds: list[_Hold] = []
    first = 0
    while first < len(times):
        outside = np.flatnonzero(_size(responses[first:] - responses[first]) > _STEADY_BAND)
        end = first + outside[0] if len(outside) else len(times)
        level = np.median(responses[first:end], axis=0)
        close = first + np.flatnonzero(_size(responses[first:end] - level) < _STEADY_BAND / 3)
        if len(close) > 2 and times[close[-1]] - times[close[0]] >= _SHORTEST_HOLD:
            thirds = [np.median(responses[part], axis=0) for part in np.array_split(close, 3)]
            is_flat = _size(thirds[2] - thirds[0]) < _STEADY_BAND / 4
            if is_flat or first == 0 or end == len(times):
                holds.append(_Hold(close[0], close[-1], level))
        first = end
    return _without_pauses(_merged(holds, responses))


def _merged(holds: list[_Hold], responses: Floats) -> list[_Hold]:
    """Join the pieces of one hold that creep or a spike split."""
    merged = holds[:1]
    for previous, hold in itertools.pairwise(holds):
        between = responses[previous.last : hold.first + 1] - previous.level
        if max(_size(between).max(), _size(hold.level - previous.level)) < 2 * _STEADY_BAND:
            merged[-1] = merged[-1]._replace(last=hold.last)
        else:
            merged.append(hold)
    return merged


def _without_pauses(holds: list[_Hold]) -> list[_Hold]:
    """Drop loaded holds far shorter than the longest: a jack pauses on its way up."""
    loaded = [hold for hold in holds if _size(hold.level - holds[0].level) > _UNLOADED]
    longest = max((hold.last - hold.first for hold in loaded), default=0)
    brief = {hold.first for hold in loaded if hold.last - hold.first < longest / 6}
    return [hold for hold in holds if hold.first not in brief]
