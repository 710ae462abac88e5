"""Simulated months of slow readings, from generators that share no model with each other."""

from typing import NamedTuple

import numpy as np
from scipy.signal import lfilter

from soffit_core import HOUR

START = 1_735_689_600 * 10**9  # 1 January 2025


class Record(NamedTuple):
    times: np.ndarray
    temperature: np.ndarray
    values: np.ndarray

    def rows(self, which):
        return Record(*(part[which] for part in self))

    @property
    def names(self):
        return [f"f{n + 1}" for n in range(self.values.shape[1])]


def wandering(rng, shape, memory):
    """A first-order autoregression of unit variance, with `memory` in rows."""
    kept = np.exp(-1 / memory)
    noise = rng.normal(size=shape) * np.sqrt(1 - kept**2)
    noise[0] = rng.normal(size=noise[0].shape)
    return lfilter([1], [1, -kept], noise, axis=0)


def smoothed(values, memory):
    kept = np.exp(-1 / memory)
    return lfilter([1 - kept], [1, -kept], values - values[0]) + values[0]


def _air(rng, days, first_day, per_hour):
    day = first_day + np.arange(days * 24 * per_hour) / (24 * per_hour)
    season = 11 - 14 * np.cos(2 * np.pi * (day - 20) / 365)
    weather = 3.5 * wandering(rng, len(day), 72 * per_hour)
    return day, season + weather - rng.uniform(3, 6) * np.cos(2 * np.pi * (day - 0.15))


def _spoilt(rng, day, air, values, wild):
    """With wild readings, empty cells, and three gaps of days in a year."""
    air = air + 0.2 * rng.normal(size=len(air))
    air[rng.random(len(air)) < 0.001] += 40
    values += (rng.random(values.shape) < 0.005) * wild * rng.normal(size=values.shape)
    values[rng.random(values.shape) < 0.01] = np.nan
    for start in rng.uniform(day[0], day[-1], round(3 * np.ptp(day) / 365)):
        gap = (day > start) & (day < start + rng.uniform(2, 6))
        values[gap], air[gap] = np.nan, np.nan
    return Record(START + np.rint(day * 24 * HOUR).astype(np.int64), air, values)


def bilinear(rng, days, first_day=0):
    """Hourly frequencies that rise in proportion to frost, with one lag and separate noises."""
    day, air = _air(rng, days, first_day, 1)
    felt, base = smoothed(air, rng.uniform(2, 12))[:, None], np.array([3.9, 5.0, 9.8, 10.3])
    change = -rng.uniform(0.0008, 0.002, 4) * felt + rng.uniform(0.004, 0.012, 4) * np.maximum(
        -felt, 0
    )
    change += 0.003 * wandering(rng, change.shape, 48) + 0.002 * rng.normal(size=change.shape)
    return _spoilt(rng, day, air, base * (1 + change), 0.15 * base)


def jumping(rng, days, first_day=0):
    """Hourly frequencies that jump at freezing, with a delay, a curve and a noise in common."""
    day, air = _air(rng, days, first_day, 1)
    count = rng.integers(1, 7)
    felt, base = np.roll(air, rng.integers(1, 8))[:, None], np.sort(rng.uniform(2, 20, count))
    change = -0.0012 * felt - 8e-6 * (felt - 10) ** 2 + rng.uniform(0.03, 0.1, count) * (felt < 0)
    change += 0.003 * wandering(rng, (len(day), 1), 72) + 0.002 * wandering(rng, change.shape, 24)
    change += 0.0015 * rng.standard_t(4, change.shape)
    return _spoilt(rng, day, air, base * (1 + change), 0.1 * base)


def icing(rng, days, first_day=0):
    """Hourly frequencies with ice that builds and thaws, two lags, sun, and noise of two speeds."""
    day, air = _air(rng, days, first_day, 1)
    felt, base = 0.6 * smoothed(air, 3) + 0.4 * smoothed(air, 60), np.array([2.4, 6.1, 7.7])
    ice = np.zeros(len(day))
    for row in range(1, len(day)):
        ice[row] = min(max(ice[row - 1] - felt[row] / 80, 0), 1)
    sun = np.maximum(-np.cos(2 * np.pi * day), 0) * (1 + 0.5 * wandering(rng, len(day), 48))
    common = 0.06 * ice - 0.03 * np.tanh((felt - 10) / 30) - 0.002 * sun
    change = common[:, None] * rng.uniform(0.7, 1.3, 3) + 0.002 * rng.normal(size=(len(day), 3))
    change += 0.002 * wandering(rng, change.shape, 12) + 0.002 * wandering(rng, change.shape, 120)
    return _spoilt(rng, day, air, base * (1 + change), 0.1 * base)


def strains(rng, days, first_day=0, count=8):
    """Microstrain every ten minutes, with a lag for each gauge and a jump at freezing."""
    day, air = _air(rng, days, first_day, 6)
    felt = np.transpose([smoothed(air, 6 * rng.uniform(0.5, 8)) for _ in range(count)])
    values = (
        rng.uniform(-200, 200, count) + rng.uniform(1, 6, count) * rng.choice([-1, 1], count) * felt
    )
    values += rng.uniform(-25, 25, count) * (felt < 0)
    values += 1.5 * wandering(rng, values.shape, 6 * 24) + rng.normal(size=values.shape)
    return _spoilt(rng, day, air, values, 200)
