"""Axes that run through a year."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.dates import AutoDateLocator, ConciseDateFormatter
from numpy.typing import NDArray

from soffit_core import DAY, Floats, Series, Times


def dates(times: Times) -> NDArray[np.datetime64]:
    return times.astype("datetime64[ns]")


def dated_axis(axes: Axes) -> None:
    locator: Any = AutoDateLocator(minticks=3, maxticks=13)  # type: ignore[no-untyped-call]
    axes.xaxis.set_major_locator(locator)
    axes.xaxis.set_major_formatter(ConciseDateFormatter(locator, show_offset=False))  # type: ignore[no-untyped-call]


def daily_medians(series: Series) -> tuple[NDArray[np.datetime64], Floats]:
    """NaN on a day with no value, so that a line breaks there."""
    days, firsts = np.unique(series.times // DAY, return_index=True)
    medians = np.full(days[-1] - days[0] + 1, np.nan)
    medians[days - days[0]] = [np.median(day) for day in np.split(series.values, firsts[1:])]
    return dates(np.arange(days[0], days[-1] + 1) * DAY + DAY // 2), medians
