"""Put rows with times on the even steps that identification needs."""

import numpy as np

from soffit_core import SECOND, Floats, InputError, Times

_LONGEST_GAP = 2000
_STRIDE = 100


def on_even_steps(times: Times, values: Floats) -> tuple[Floats, float]:
    """The values with rows of NaN where some are missing, and the rate in Hz.

    Stamps may be rounded, so the rate comes from whole stretches and not from single steps.
    """
    steps = np.diff(times)
    stride = min(_STRIDE, len(steps))
    if not stride or np.median(times[stride:] - times[:-stride]) <= 0:
        raise InputError("its times do not advance. Check the time column.")
    rough = np.median(times[stride:] - times[:-stride]) / stride
    usual = steps[(steps >= 0) & (steps < 1.6 * rough)].mean()
    # A stamp may be out by its resolution, so only a longer step than that is a gap.
    jitter = max(0.5 * usual, float(np.quantile(usual - steps, 0.99)) * 1.5)
    is_gap = np.abs(steps - usual) > jitter
    interval = steps[~is_gap].mean()
    rows = np.where(is_gap, np.rint(steps / interval), 1)
    rows = np.where((rows < 1) | (rows > _LONGEST_GAP), np.where(rows == 0, 1, _LONGEST_GAP), rows)
    places = np.r_[0, np.cumsum(rows)].astype(np.int64)
    if places[-1] > 10 * len(times):
        raise InputError("its rows are too unevenly spaced in time. Use an unbroken record.")
    if places[-1] == len(steps):
        return values, float(SECOND / interval)
    even = np.full((places[-1] + 1, values.shape[1]), np.nan)
    even[places] = values
    return even, float(SECOND / interval)
