"""What the sensors recorded during a test."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

import numpy as np

from soffit_core import Floats, InputError, Series, Times
from soffit_core.units import convert
from soffit_models.bridge import Sensor


class Window(NamedTuple):
    """Nanoseconds, both ends included."""

    start: int
    end: int

    @classmethod
    def around(cls, windows: Collection["Window"]) -> "Window":
        return cls(min(w.start for w in windows), max(w.end for w in windows))

    @property
    def middle(self) -> int:
        return (self.start + self.end) // 2

    def of(self, series: Series) -> Series:
        return series.between(self.start, self.end + 1)


@dataclass(frozen=True, eq=False)
class Recording:
    """Series by sensor id, as `in_si` gives them."""

    series: Mapping[str, Series]
    files: Mapping[Path, Window] = field(default_factory=dict)
    """The part of the time line that each data file fills."""
    dated: bool = True
    """False where the times only count from the start of each file."""
    simulated: bool = False
    notes: tuple[str, ...] = ()

    @property
    def extent(self) -> Window | None:
        filled = [series.times for series in self.series.values() if len(series)]
        if not filled:
            return None
        return Window(int(min(t[0] for t in filled)), int(max(t[-1] for t in filled)))


def in_si(sensor: Sensor, series: Series) -> Series:
    """A sensor's raw series in SI, with its sign applied."""
    if sensor.si_unit is None or not len(series):
        return series
    unit = series.unit if sensor.unit is None or _is_unit(series.unit) else sensor.unit
    try:
        if not unit:
            raise InputError("the data does not say its unit.")
        values = convert(series.values, unit, sensor.si_unit)
    except InputError as error:
        raise InputError(
            f"column '{sensor.column}': {error} Sensor '{sensor.id}' measures {sensor.measures}. "
            "Check its channel in the bridge file, or set its unit there."
        ) from None
    return Series(series.times, sensor.sign * values, sensor.si_unit)


def sample_at(series: Series, times: Times) -> Floats:
    """Interpolated values, and NaN beyond the series or in a gap of over five samples."""
    if not len(series):
        return np.full(len(times), np.nan)
    own, wanted = series.times - series.times[0], times - series.times[0]
    values = np.interp(wanted, own, series.values)
    after = np.minimum(np.searchsorted(own, wanted), len(own) - 1)
    nearest = np.minimum(abs(own[after] - wanted), abs(own[np.maximum(after - 1, 0)] - wanted))
    step = np.median(np.diff(own)) if len(own) > 1 else 0
    return np.where(nearest <= 3 * step, values, np.nan)


def _is_unit(text: str) -> bool:
    try:
        convert(1.0, text, text)
    except InputError:
        return False
    return True
