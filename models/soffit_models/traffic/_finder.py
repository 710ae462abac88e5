"""Find crossings in a strain record that comes a block at a time."""

import itertools
from dataclasses import dataclass, field

import numpy as np

from soffit_core import SECOND, Floats, Times
from soffit_models._order import advancing
from soffit_models._robust import median, scatter
from soffit_models._saved import Saved
from soffit_models.traffic._crossing import Crossing, without_spikes
from soffit_models.traffic._extent import RELEASE, SHORTEST_PAUSE, last_slice

_SLICE_SECONDS = 0.1
_TRIGGER_DEVIATIONS = 7
_ROWS_TO_SET_PACE = 16
_ROWS_AT_ONCE = 60_000
# A step that is this many times longer or shorter than usual is off the pace.
_OFF_PACE = 2.5
_MOST_TIME_LOST = 0.02
# All in seconds.
_ZERO_OVER, _STEP, _FIRST_LOOK, _FIRST_REST = 10, 2, 30, 0.5
_LEAD, _LONGEST_CROSSING, _LONGEST_GAP = 3, 180, 2


@dataclass(eq=False)
class CrossingFinder(Saved):
    """The crossings are the same however the record is cut into blocks.

    A crossing must move one of `triggers` (by default any channel) by `least_peak`, in the
    record's own unit, and by seven times its noise.
    """

    names: tuple[str, ...]
    least_peak: float = 4e-6
    triggers: tuple[str, ...] | None = None
    _times: Times = field(default_factory=lambda: np.empty(0, np.int64))
    _values: Floats | None = None
    _interval: int = 0
    _off_pace: int = 0
    """How many of the latest steps, in a row, were off the pace."""
    _cursor: int = 0
    """The first slice of the rows held that has not been judged."""
    _quiet: Floats | None = None
    """The latest slices with the bridge at rest."""
    _noise: Floats = field(default_factory=lambda: np.empty(0))

    def update(self, times: Times, values: Floats) -> list[Crossing]:
        """Take the next rows. A row no later than one already taken is passed over."""
        new = advancing(times, int(self._times[-1]) if len(self._times) else None)
        if not new.all():
            times, values = times[new], values[new]
        crossings = []
        while len(times):
            if not self._interval:
                known = np.r_[self._times, times[:_ROWS_TO_SET_PACE]][:_ROWS_TO_SET_PACE]
                if len(known) < _ROWS_TO_SET_PACE:
                    self._hold(times, values)
                    break
                self._interval = int(np.median(np.diff(known)))
            before = self._times[-1:] if len(self._times) else times[:1]
            steps = np.diff(times[:_ROWS_AT_ONCE], prepend=before)
            end = self._rows_on_pace(steps)
            crossings += self._take(times[:end], values[:end], steps[:end])
            if end < len(steps):
                # Slices are counted in rows, so another rate is another record.
                crossings += self.finish()
                self._interval = 0
            times, values = times[end:], values[end:]
        return crossings

    def finish(self) -> list[Crossing]:
        """End the record, and give the crossings that were waiting for what might follow."""
        crossings = self._scan(ended=True) if self._interval else []
        self._times, self._values, self._quiet, self._cursor = self._times[:0], None, None, 0
        return crossings

    def _rows_on_pace(self, steps: Times) -> int:
        """How many rows come before the rate is seen to have changed."""
        is_off = (steps > _OFF_PACE * self._interval) | (steps < self._interval / _OFF_PACE)
        rows = np.arange(len(steps))
        runs = rows - np.maximum.accumulate(np.where(is_off, -1 - self._off_pace, rows))
        changed = np.flatnonzero(runs >= _ROWS_TO_SET_PACE)
        self._off_pace = 0 if len(changed) else int(runs[-1])
        return int(changed[0]) if len(changed) else len(steps)

    def _take(self, times: Times, values: Floats, steps: Times) -> list[Crossing]:
        gaps = set(np.flatnonzero(steps > _LONGEST_GAP * SECOND + 3 * self._interval).tolist())
        crossings = []
        for first, end in itertools.pairwise(sorted({0, *gaps, len(times)})):
            if first in gaps:
                crossings += self.finish()
            self._hold(times[first:end], values[first:end])
            crossings += self._scan(ended=False)
        return crossings

    @property
    def _rows(self) -> int:
        """In a slice. Three or more let its median pass over a spike, where the rate allows."""
        return max(round(_SLICE_SECONDS * SECOND / self._interval), 3 if self._is_fast else 1)

    @property
    def _is_fast(self) -> bool:
        return self._interval < 0.11 * SECOND

    def _slices(self, seconds: float) -> int:
        return max(round(seconds * SECOND / (self._rows * self._interval)), 2)

    def _hold(self, times: Times, values: Floats) -> None:
        self._times = np.r_[self._times, times]
        self._values = np.concatenate([values] if self._values is None else [self._values, values])

    def _scan(self, *, ended: bool) -> list[Crossing]:
        count = len(self._times) // self._rows
        if self._values is None or count < 2:
            return []
        if self._quiet is None and count < self._slices(_FIRST_LOOK) and not ended:
            return []
        slices = median(
            self._values[: count * self._rows].reshape(count, self._rows, -1).swapaxes(0, 1)
        )
        quiet = self._first_rest(slices) if self._quiet is None else self._quiet
        crossings, step = [], self._slices(_STEP)
        ignored = [self.triggers is not None and name not in self.triggers for name in self.names]
        while self._cursor + (1 if ended else step) <= count:
            zero, trigger = median(quiet), np.where(ignored, np.inf, self._trigger())
            ahead = slices[self._cursor : self._cursor + step]
            beyond = np.flatnonzero(_size(ahead, zero, trigger) > 1)
            if len(beyond) and not beyond[0]:
                outcome = self._follow(slices, quiet, trigger, ended=ended)
                if outcome is None:
                    break
                crossings += outcome[0]
                quiet = outcome[1]
                continue
            at_rest = ahead[: beyond[0]] if len(beyond) else ahead
            quiet = np.concatenate([quiet, at_rest])[-self._slices(_ZERO_OVER) :]
            self._cursor += len(at_rest)
            if not len(beyond):
                noise = 1.25 * np.abs(at_rest - zero).mean(axis=0)
                self._noise = np.where(
                    np.isnan(noise), self._noise, 0.97 * self._noise + 0.03 * noise
                )
        done = max(self._cursor - self._slices(_LEAD), 0)
        self._times, self._values = (
            self._times[done * self._rows :],
            self._values[done * self._rows :].copy(),
        )
        self._cursor, self._quiet = self._cursor - done, quiet
        return crossings

    def _trigger(self) -> Floats:
        return np.maximum(self.least_peak, _TRIGGER_DEVIATIONS * self._noise)

    def _first_rest(self, slices: Floats) -> Floats:
        """The record's start if it is still, or else its most usual level."""
        first, opening = slices[: self._slices(_FIRST_LOOK)], slices[: self._slices(_FIRST_REST)]
        bends = np.diff(first, 2, axis=0)
        self._noise = np.nan_to_num(scatter(bends)) / np.sqrt(6)
        swing = np.fmax.reduce(opening) - np.fmin.reduce(opening)
        if not np.any(swing > RELEASE * self._trigger()):
            return opening
        stillest = np.argsort(np.nansum(np.abs(np.diff(first, axis=0)), axis=1), kind="stable")
        return median(first[stillest[: len(first) // 3 + 1]])[None]

    def _follow(
        self, slices: Floats, quiet: Floats, trigger: Floats, *, ended: bool
    ) -> tuple[list[Crossing], Floats] | None:
        """The crossing at the cursor and the slices at rest after it, or None until it is over."""
        first, zero, longest = self._cursor, median(quiet), self._slices(_LONGEST_CROSSING)
        slice_seconds = self._rows * self._interval / SECOND
        for reach in (longest // 12 + 1, longest):
            size = _size(slices[first : first + reach], zero, trigger)
            last, is_over = last_slice(size, slice_seconds)
            if is_over:
                break
        if not (is_over or ended or len(size) == longest):
            return None
        is_cut = last == len(size) - 1
        if is_cut and len(size) >= (longest if not ended else self._slices(_FIRST_LOOK)):
            # A load that stays is a new zero. The traffic that passed meanwhile is measured on it.
            self._cursor += 1
            return [], np.repeat(median(slices[first : first + longest])[None], len(quiet), axis=0)
        self._cursor += last + 1
        before = _size(slices[max(first - self._slices(_LEAD), 0) : first], zero, trigger)
        lead = _falling(before[::-1], self._slices(_LEAD))
        trail = _falling(size[last + 1 :], round(0.5 / slice_seconds))
        rows = (
            np.array([first - lead, first, first + last + 1, first + last + 1 + trail]) * self._rows
        )
        crossing = self._cut_out(rows, zero, complete=not is_cut and first > 0)
        # A gauge that has not quite returned must not set off the next crossing.
        after = slices[first + last + 1 : first + last + 1 + int(SHORTEST_PAUSE / slice_seconds)]
        self._cursor += len(after)
        if _size(median(after)[None], zero, trigger) > RELEASE:
            quiet = after.copy()
        return [crossing], quiet

    def _cut_out(self, rows: Times, zero: Floats, *, complete: bool) -> Crossing:
        assert self._values is not None
        values = self._values[rows[0] : rows[3]] - zero
        if self._is_fast:
            values = without_spikes(values, 2 * np.sqrt(self._rows) * self._trigger())
        times = self._times[rows[0] : rows[3]].copy()
        start, end = int(self._times[rows[1]]), int(self._times[rows[2] - 1])
        # Rows that were lost as it began may have held its first axles.
        steps = np.diff(self._times[max(rows[1] - self._rows, 0) : rows[2] + self._rows])
        lost = steps[steps > _OFF_PACE * self._interval].sum()
        complete = complete and bool(lost <= _MOST_TIME_LOST * (end - start))
        return Crossing(start, end, self.names, times, values, complete)


def _size(slices: Floats, zero: Floats, trigger: Floats) -> Floats:
    """In each slice, the largest departure of any channel, in its trigger levels."""
    return np.fmax.reduce(np.abs(slices - zero) / trigger, axis=1, initial=0)


def _falling(size: Floats, most: int) -> int:
    """How many slices the foot of a crossing spreads over, going away from it."""
    size = size[:most]
    over = np.flatnonzero((size < 0.1) | (size > 1))
    return int(over[0]) if len(over) else len(size)
