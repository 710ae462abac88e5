"""Fit a crossing as axles that pass over influence lines at a steady speed.

This is Moses's method with the axles' places left free: loads of zero or more at every instant.
"""

from dataclasses import dataclass

import numpy as np
from scipy.optimize import nnls

from soffit_core import Floats

_BINS = 64
_COARSE_STEP, _FINE_STEPS = 1.25, np.array([1.118, 1.057, 1.028, 1.014])
_SHORTEST_VEHICLE, _LONGEST_VEHICLE = 1.5, 32.0
_LOADED = 0.1
# With one section, any faster vehicle with its load spread out fits as well as the true one. So the
# speed is the one below which the misfit climbs more steeply than this, against log speed.
_KNEE_SLOPE = 0.07


@dataclass(frozen=True)
class Axles:
    velocity: float
    """In m/s, and negative towards falling `x`."""
    weight: float
    length: float
    """From the first load to the last."""
    misfit: float
    """The root mean square of what is left, over that of the record."""


def fit_axles(seconds: Floats, histories: Floats, x: Floats, lines: Floats) -> Axles | None:
    """`histories[row, section]` and `lines[x, section]`, both positive under a load nearby."""
    if len(seconds) < 8 or not histories.max() > 0 or not lines.max() > 0:
        return None
    problem = _Problem(seconds, histories, x, lines)
    fits = [problem.fit(way * speed) for way in (1, -1) for speed in problem.speeds()]
    if not fits:
        return None
    slope = _KNEE_SLOPE if lines.shape[1] == 1 else 0.0

    def cost(fit: Axles) -> float:
        return fit.misfit + slope * np.log(abs(fit.velocity))

    best = min(fits, key=cost)
    for step in _FINE_STEPS:
        best = min(
            best, problem.fit(best.velocity * step), problem.fit(best.velocity / step), key=cost
        )
    return best


class _Problem:
    def __init__(self, seconds: Floats, histories: Floats, x: Floats, lines: Floats) -> None:
        loaded = seconds[histories.max(axis=1) > _LOADED * histories.max()]
        self._loaded_seconds = float(np.ptp(loaded))
        self._loaded_length = float(np.ptp(x[lines.max(axis=1) > _LOADED * lines.max()]))
        self._rows = max(round(len(seconds) / _BINS), 1)
        count = len(seconds) // self._rows
        self._step = self._rows * float(np.diff(seconds).mean())
        self._record = histories[: count * self._rows].reshape(count, self._rows, -1).mean(axis=1)
        # Every load passes the strongest gauge within the record, so that point is the origin.
        self._x = x - x[np.argmax(lines.max(axis=1))]
        self._areas = np.cumsum(lines, axis=0) * (x[1] - x[0])
        self._apart = np.subtract.outer(np.arange(count), np.arange(count)) + count - 1

    def speeds(self) -> Floats:
        if not self._loaded_seconds:
            return np.empty(0)
        reach = np.array(
            [0.7 * self._loaded_length + _SHORTEST_VEHICLE, self._loaded_length + _LONGEST_VEHICLE]
        )
        low, high = np.log(reach / self._loaded_seconds)
        return np.exp(np.arange(low, high + 0.1, np.log(_COARSE_STEP)))

    def fit(self, velocity: float) -> Axles:
        count, travel = len(self._record), velocity * self._step
        edges = (np.arange(-count + 1, count + 1) - 0.5) * travel - (self._x[1] - self._x[0]) / 2
        means = [np.diff(np.interp(edges, self._x, area)) / travel for area in self._areas.T]
        design = np.concatenate([mean[self._apart] for mean in means])
        size, scale = np.linalg.norm(self._record), np.abs(design).max()
        loads, misfit = nnls(design / scale, self._record.T.ravel() / size, maxiter=30 * count)
        first, last = np.searchsorted(np.cumsum(loads), np.array([0.04, 0.96]) * loads.sum())
        return Axles(
            velocity, float(loads.sum() * size / scale), abs((last - first) * travel), misfit
        )
