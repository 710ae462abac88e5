"""Learn a baseline, then watch readings for lasting change as they come."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from typing import Literal, Self

import numpy as np

from soffit_core import HOUR, Floats, InputError, Times, suggest
from soffit_models._order import advancing
from soffit_models._saved import Saved
from soffit_models.trend._lags import COLUMNS, HOURS_PER_BLOCK, LAG_HOURS, Lags
from soffit_models.trend._limits import single_limit
from soffit_models.trend._response import SLOPE
from soffit_models.trend._sensor import (
    FEWEST_BLOCKS,
    LEFT,
    TRUSTED,
    Scores,
    SensorModel,
    learn_sensor,
)
from soffit_models.trend._verdict import NOTABLE, all_scores, changed_sensors, learn_correlations
from soffit_models.trend._windows import BLOCKS_A_WEEK, COMPARISONS, DAY_LEVEL, LONGEST, WEEK_LEVEL

_ROWS_AT_ONCE = 20_000
_NEVER = np.iinfo(np.int64).max
_BACK_WITHIN_DEVIATIONS = 1.2


@dataclass(frozen=True)
class Change:
    """`shifts` and `limits` are in each sensor's unit. A joint change may be within every limit."""

    time: int
    """Of the row with which it was first known."""
    since: int
    """The start of the window in which it shows."""
    kind: Literal["step", "drift"]
    joint: bool
    sensors: tuple[str, ...]
    shifts: tuple[float, ...]
    limits: tuple[float, ...]


@dataclass(eq=False)
class TrendMonitor(Saved):
    """Made by `learn`. Temperatures are in °C, and `values[row, sensor]` may hold NaN."""

    names: tuple[str, ...]
    _models: dict[str, SensorModel]
    _lags: Lags
    _origin: int
    _last: int
    _open_rows: Floats
    """The lagged temperatures and values of the block that the `_last` time is in."""
    _history: list[Floats]
    _correlations: list[Floats]
    _armed_from: Times
    """`[comparison, sensor]`: the first block that may be judged."""
    _changed: list[str]

    @classmethod
    def learn(
        cls,
        names: Sequence[str],
        times: Times,
        temperature: Floats,
        values: Floats,
        *,
        frequencies: Collection[str] = (),
    ) -> Self:
        """Learn from a healthy period. Frost can only raise the sensors named as `frequencies`."""
        times, temperature, values = _in_order(times, temperature, values, -_NEVER)
        if len(times) < 2 * FEWEST_BLOCKS:
            raise InputError(
                f"learning needs {2 * FEWEST_BLOCKS} rows or more, and has {len(times)}."
            )
        interval = int(np.median(np.diff(times)))
        block = min(HOURS_PER_BLOCK * HOUR, interval * (len(times) // (2 * FEWEST_BLOCKS)))
        lags = Lags(max(block, interval))
        # Half a row's margin keeps rows with jittery stamps from hopping between blocks.
        origin = int(times[0]) - interval // 2
        slots, lagged = (
            _squeezed((times - origin) // lags.block),
            Lags(lags.block).advance(times, temperature),
        )
        learnt = {
            name: learn_sensor(slots, lagged, column, frost_raises=name in frequencies)
            for name, column in zip(names, values.T, strict=True)
        }
        models = {name: model for name, model in learnt.items() if model}
        if not models:
            raise InputError(
                "no sensor has enough varying readings with a temperature to learn from."
            )
        count = int(slots[-1]) + 1
        blocks = [
            m.blocks(slots, count, lagged, values[:, names.index(n)]) for n, m in models.items()
        ]
        monitor = cls(
            tuple(names),
            models,
            lags,
            origin,
            origin,
            np.empty((0, COLUMNS + len(names))),
            [sensor[:0] for sensor in blocks],
            learn_correlations(list(models.values()), blocks),
            np.full((len(COMPARISONS), len(models)), (times[-1] - origin) // lags.block),
            [],
        )
        monitor.update(times, temperature, values)
        return monitor

    @property
    def watched(self) -> tuple[str, ...]:
        """The sensors that had enough varying readings to learn from."""
        return tuple(self._models)

    @property
    def changed(self) -> tuple[str, ...]:
        """The sensors that have changed, and have not since spent a week back at the baseline."""
        return tuple(self._changed)

    def dependence(self, name: str) -> dict[str, float]:
        """What was learnt: `per_degree`, `lag_hours`, and the range from `low` to `high` °C."""
        model = self._models[name]
        hours = LAG_HOURS[model.response.lag] * self._lags.block / (HOURS_PER_BLOCK * HOUR)
        return {
            "per_degree": float(model.coefficients[SLOPE]),
            "lag_hours": round(float(hours), 1),
            "low": model.response.low,
            "high": model.response.high,
        }

    def update(self, times: Times, temperature: Floats, values: Floats) -> list[Change]:
        """Take the next rows. A row no later than one already taken is passed over."""
        times, temperature, values = _in_order(times, temperature, values, self._last)
        changes = []
        for start in range(0, len(times), _ROWS_AT_ONCE):
            rows = slice(start, start + _ROWS_AT_ONCE)
            changes += self._take(times[rows], temperature[rows], values[rows])
        return changes

    def corrected(self, times: Times, temperature: Floats, values: Floats) -> Floats:
        """Any rows in time order, less what the baseline expects at their temperature.

        It is NaN while the lags settle, for the first nine hours and after a long gap, and in
        frost that is colder than any that was learnt.
        """
        rows = advancing(times)
        lagged = np.full((len(times), COLUMNS), np.nan)
        lagged[rows] = Lags(self._lags.block).advance(times[rows], temperature[rows])
        corrected = np.full(values.shape, np.nan)
        for name, model in self._models.items():
            column = self.names.index(name)
            known = model.response.is_settled(lagged) & ~model.response.in_unlearnt_frost(lagged)
            left = model.left(lagged, values[:, column]) - model.zero()[LEFT]
            corrected[known, column] = left[known]
        return corrected

    def new_baseline(self, sensors: Collection[str] | None = None) -> None:
        """Take the coming week as the level of `sensors`, by default all, as after a repair.

        The dependence on temperature is kept. If the repair has altered that too, `learn` again.
        """
        for name in self.watched if sensors is None else sensors:
            if name not in self._models:
                raise InputError(f"'{name}' has no baseline. {suggest(name, self.watched)}")
            sensor = self.watched.index(name)
            self._models[name].new_zero = np.zeros(self._history[sensor].shape[1])
            self._history[sensor][:] = 0
            self._open_rows[:, COLUMNS + self.names.index(name)] = np.nan
            self._armed_from[:, sensor] = [0 if c.before else _NEVER for c in COMPARISONS]
            self._changed = [other for other in self._changed if other != name]

    def _take(self, times: Times, temperature: Floats, values: Floats) -> list[Change]:
        all_times = np.r_[self._last, np.full(len(self._open_rows), self._last), times]
        numbers = (all_times - self._origin) // self._lags.block
        slots = _squeezed(numbers)
        rows = np.r_[self._open_rows, np.c_[self._lags.advance(times, temperature), values]]
        closed = slots[1:] < slots[-1]
        self._last, self._open_rows = int(times[-1]), rows[~closed]
        count = int(slots[-1])
        if not count:
            return []
        # A block is known once a row of a later one has come.
        next_row = np.searchsorted(slots, np.arange(count), side="right")
        number = numbers[next_row - 1] + np.arange(count) - slots[next_row - 1]
        lagged, values = np.hsplit(rows[closed], [COLUMNS])
        blocks = []
        for sensor, (name, model) in enumerate(self._models.items()):
            new = model.blocks(slots[1:][closed], count, lagged, values[:, self.names.index(name)])
            self._gather_zero(sensor, model, new, number)
            blocks.append(np.r_[self._history[sensor], new])
        self._history = [sensor[-LONGEST:].copy() for sensor in blocks]
        if number[-1] < self._armed_from.min():
            return []
        return self._judge(blocks, number, all_times[next_row])

    def _gather_zero(self, sensor: int, model: SensorModel, new: Floats, number: Times) -> None:
        if model.new_zero is None or model.new_zero[TRUSTED] >= BLOCKS_A_WEEK:
            return
        taken = np.flatnonzero(new[:, TRUSTED])[: BLOCKS_A_WEEK - int(model.new_zero[TRUSTED])]
        model.new_zero += new[taken].sum(axis=0)
        if model.new_zero[TRUSTED] >= BLOCKS_A_WEEK:
            self._armed_from[[DAY_LEVEL, WEEK_LEVEL], sensor] = number[taken[-1]]

    def _judge(self, blocks: list[Floats], number: Times, known_at: Times) -> list[Change]:
        old = len(blocks[0]) - len(number)
        models = list(self._models.values())
        scores = all_scores(models, blocks)
        size = np.abs(scores.score[old:])
        changes = []
        for row in range(len(number)):
            self._release(size[row], int(number[row]))
            for index in np.flatnonzero(np.any(size[row] > NOTABLE, axis=1)).tolist():
                armed = (self._armed_from[index] <= number[row]) & np.isfinite(size[row, index])
                past = [sensor[: old + row + 1] for sensor in blocks]
                at = scores.at(old + row, index)
                found = changed_sensors(
                    models, past, index, at, self._correlations[index], np.flatnonzero(armed)
                )
                if found:
                    now = int(number[row]), int(known_at[row])
                    changes.append(self._raise(index, *found, at, *now))
        return changes

    def _raise(
        self, index: int, sensors: Times, joint: bool, now: Scores, number: int, time: int
    ) -> Change:
        comparison = COMPARISONS[index]
        names = tuple(self.watched[sensor] for sensor in sensors)
        self._changed += [name for name in names if name not in self._changed]
        # A further step can be told once this one has left the windows.
        self._armed_from[:, sensors] = [
            [number + c.length if c.before else _NEVER] for c in COMPARISONS
        ]
        limits = single_limit(len(self._models)) * np.hypot(now.noise, now.doubt)
        return Change(
            time,
            self._origin + (number + 1 - comparison.recent) * self._lags.block,
            "step" if comparison.before else "drift",
            joint,
            names,
            tuple(now.shift[sensors].tolist()),
            tuple(limits[sensors].tolist()),
        )

    def _release(self, size: Floats, number: int) -> None:
        for name in list(self._changed):
            sensor = self.watched.index(name)
            is_due = number >= self._armed_from[0, sensor] + BLOCKS_A_WEEK
            if is_due and np.all(size[[DAY_LEVEL, WEEK_LEVEL], sensor] < _BACK_WITHIN_DEVIATIONS):
                self._changed.remove(name)
                self._armed_from[[DAY_LEVEL, WEEK_LEVEL], sensor] = number


def _in_order(
    times: Times, temperature: Floats, values: Floats, last: int
) -> tuple[Times, Floats, Floats]:
    rows = advancing(times, last)
    return times[rows], temperature[rows], values[rows]


def _squeezed(numbers: Times) -> Times:
    """Block numbers from 0, with no gap longer than the windows can see across."""
    return np.cumsum(np.minimum(np.diff(numbers, prepend=numbers[0]), LONGEST + 1))
