"""Statistics that wild and missing readings do not upset."""

import numpy as np

from soffit_core import Floats

MEDIAN_ERROR = 1.2533
"""The median's standard error over the mean's, for normal noise."""

_DEVIATIONS_PER_MAD = 1.4826


def median(values: Floats) -> Floats:
    """Down the first axis, ignoring NaN. Many times quicker than `np.nanmedian` on short axes."""
    if not len(values):
        return np.full(values.shape[1:], np.nan)
    ordered = np.sort(values, axis=0)
    if not np.isnan(ordered[-1]).any():
        return (ordered[(len(values) - 1) // 2] + ordered[len(values) // 2]) / 2
    count = np.sum(~np.isnan(ordered), axis=0, keepdims=True)
    middles = np.concatenate([np.maximum(count - 1, 0) // 2, count // 2])
    return np.take_along_axis(ordered, middles, axis=0).mean(axis=0)


def scatter(values: Floats) -> Floats:
    """The standard deviation down the first axis, from the median absolute deviation."""
    return _DEVIATIONS_PER_MAD * median(np.abs(values - median(values)))
