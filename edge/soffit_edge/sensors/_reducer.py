"""Choose what is sent: everything, or a lower rate with full rate in windows."""

import math
from collections import deque
from collections.abc import Iterable, Sequence

import numpy as np
from numpy.typing import NDArray

from soffit_core import SECOND, Floats, Frame, Times
from soffit_core.wire import select
from soffit_edge.sensors._intervals import Intervals
from soffit_edge.sensors._sensor import Send, Sensor

Span = tuple[int, int]
STATISTICS = (".mean", ".min", ".max")

_LEVEL_FOLLOWS_S = 20
_LEVEL_STEP_NS = SECOND


class Reducer:
    """For frames with the channels of `like`. A trigger on any opens a window for all."""

    def __init__(self, like: Frame, sensors: Iterable[Sensor], default: Send) -> None:
        sensors = list(sensors)
        declared = {sensor.id: sensor.send or default for sensor in sensors}
        raws = {s.raw_series: s.send or default for s in sensors if s.raw_series}
        # With no sensors declared, every channel is one. Otherwise the rest are a node's health.
        undeclared = Send() if sensors else default
        self._sends = [(declared | raws).get(name, undeclared) for name in like.names]
        self._is_value = np.array([name not in raws for name in like.names])
        self._like = select(like, slice(0))
        self._whole = np.flatnonzero([send.rate_hz is None for send in self._sends])
        self._restart()

    def _restart(self) -> None:
        self._latest_ns: int | None = None
        thresholds = [send.trigger or np.nan for send in self._sends]
        self._triggers = _Triggers(np.where(self._is_value, thresholds, np.nan))
        alike: dict[Send, list[int]] = {}
        for index, send in enumerate(self._sends):
            if send.rate_hz:
                alike.setdefault(send.model_copy(update={"trigger": None}), []).append(index)
        self._groups = [
            _Group(self._like, np.array(columns), self._is_value[columns], send)
            for send, columns in alike.items()
        ]

    @property
    def settled_ns(self) -> float:
        """All that comes of samples up to this time has been given out."""
        return min((group.settled_ns for group in self._groups), default=math.inf)

    def push(self, frame: Frame, ordered: Sequence[Span]) -> list[Frame]:
        """What can now be sent. Within the `ordered` spans that is everything."""
        if not self._groups:
            return [frame]
        ready = [select(frame, channels=self._whole)] if len(self._whole) else []
        edges = [0, *(np.flatnonzero(np.diff(frame.times) < 0) + 1).tolist(), len(frame)]
        for rows in map(slice, edges, edges[1:]):
            times, values = frame.times[rows], frame.values[rows]
            if self._latest_ns is not None and times[0] < self._latest_ns:
                ready += self.flush()
            self._latest_ns = int(times[-1])
            with np.errstate(all="ignore"):  # an absurd reading may overflow, and leaves a gap
                triggers = self._triggers.find(times, values)
                for group in self._groups:
                    ready += group.push(times, values, triggers, ordered)
        return ready

    def flush(self) -> list[Frame]:
        """All that is held back. What follows starts afresh."""
        with np.errstate(all="ignore"):
            ready = [frame for group in self._groups for frame in group.flush()]
        self._restart()
        return ready


class _Triggers:
    """A trigger is a departure from the sensor's running level, which follows its temperature."""

    def __init__(self, thresholds: Floats) -> None:
        self._columns = np.flatnonzero(np.isfinite(thresholds))
        self._thresholds = thresholds[self._columns]
        self._level = np.full(len(self._columns), np.nan)
        self._level_ns: int | None = None

    def find(self, times: Times, values: Floats) -> Times:
        if not len(self._columns):
            return times[:0]
        values, is_trigger = values[:, self._columns], np.zeros(len(times), bool)
        edges = [0, *(np.flatnonzero(np.diff(times // _LEVEL_STEP_NS)) + 1).tolist(), len(times)]
        for rows in map(slice, edges, edges[1:]):
            part, counts = values[rows], np.isfinite(values[rows]).sum(axis=0)
            mean = np.nansum(part, axis=0) / np.where(counts, counts, np.nan)
            self._level = np.where(np.isnan(self._level), mean, self._level)
            is_trigger[rows] = (np.abs(part - self._level) > self._thresholds).any(axis=1)
            now_ns = int(times[rows.stop - 1])
            elapsed_s = (now_ns - (now_ns if self._level_ns is None else self._level_ns)) / SECOND
            share = -math.expm1(-elapsed_s / _LEVEL_FOLLOWS_S)
            self._level += share * np.nan_to_num(mean - self._level)
            self._level_ns = now_ns
        return times[is_trigger]


class _Group:
    """Channels at one lower rate. A filtered value never stands among a window's own samples."""

    def __init__(self, like: Frame, columns: Times, is_value: NDArray[np.bool_], send: Send):
        self.settled_ns = -math.inf
        self._columns, self._is_value = columns, is_value
        self._like = select(like, channels=columns)
        self._before_ns, self._after_ns = round(send.before_s * 1e9), round(send.after_s * 1e9)
        self._intervals = Intervals(round(SECOND / (send.rate_hz or 1)), len(columns))
        self._recent: deque[tuple[Times, Floats]] = deque()
        self._windows: list[Span] = []

    def push(
        self, times: Times, values: Floats, triggers: Times, ordered: Sequence[Span]
    ) -> list[Frame]:
        values, now_ns = values[:, self._columns], int(times[-1])
        self._intervals.add(times, values)
        self._recent.append((times, values))
        opened = [
            *self._around(triggers),
            *((start, min(end, now_ns + 1)) for start, end in ordered if start <= now_ns),
        ]
        self._windows = _merged([*self._windows, *opened])
        ready = self._in_windows()
        step_ns = self._intervals.step_ns
        # An interval is final once the next is over, and no later trigger can reach back to it.
        final_ns = now_ns - max(step_ns, self._before_ns)
        ready += self._lower_rate(final_ns)
        self.settled_ns = final_ns - 3 * step_ns
        self._windows = [window for window in self._windows if window[1] > self.settled_ns]
        while self._recent and self._recent[0][0][-1] < now_ns - self._before_ns:
            self._recent.popleft()
        return ready

    def flush(self) -> list[Frame]:
        return self._lower_rate(None)

    def _around(self, triggers: Times) -> list[Span]:
        if not len(triggers):
            return []
        apart = np.flatnonzero(np.diff(triggers) > self._before_ns + self._after_ns)
        firsts, lasts = triggers[np.r_[0, apart + 1]], triggers[np.r_[apart, -1]]
        starts, ends = firsts - self._before_ns, lasts + self._after_ns + 1
        return list(zip(starts.tolist(), ends.tolist(), strict=True))

    def _is_in_window(self, times: Times) -> NDArray[np.bool_]:
        edges = np.array(self._windows, np.int64).ravel()
        return np.searchsorted(edges, times, side="right") % 2 == 1

    def _in_windows(self) -> list[Frame]:
        if not self._windows:
            return []
        ready, kept = [], deque[tuple[Times, Floats]]()
        for times, values in self._recent:
            inside = self._is_in_window(times)
            if inside.any():
                ready.append(self._frame(times[inside], values[inside]))
                times, values = times[~inside], values[~inside]
            if len(times):
                kept.append((times, values))
        self._recent = kept
        return ready

    def _lower_rate(self, before_ns: int | None) -> list[Frame]:
        times, table = self._intervals.take(before_ns)
        if not len(times):
            return []
        outside, own = ~self._is_in_window(times), select(self._like, channels=self._is_value)
        names = tuple(name + ending for ending in STATISTICS for name in own.names)
        statistics = table[:, :, self._is_value].reshape(len(times), -1)
        return [
            self._frame(times[outside], table[outside, 0]),
            Frame(times, names, own.units * len(STATISTICS), statistics),
        ]

    def _frame(self, times: Times, values: Floats) -> Frame:
        return Frame(times, self._like.names, self._like.units, values)


def _merged(spans: Iterable[Span]) -> list[Span]:
    merged: list[Span] = []
    for start, end in sorted(spans):
        if merged and start <= merged[-1][1]:
            merged[-1] = merged[-1][0], max(end, merged[-1][1])
        elif start < end:
            merged.append((start, end))
    return merged
