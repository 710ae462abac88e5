"""A file of slow readings, with its row numbers, its pace and its temperature in °C."""

import re
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from soffit._cli import monitoring_files as files
from soffit_core import DAY, MINUTE, SECOND, Floats, InputError, Times

if TYPE_CHECKING:
    from soffit_core.readers import Channel, LoggerFile, ReadOptions

_HOURLY = 24
_HOTTEST_DECK = 65


@dataclass(frozen=True, eq=False)
class SlowTable:
    columns: list["Channel"]
    rows: Times
    """The number of each row among the file's data rows, from 0."""
    times: Times
    temperature: Floats
    values: Floats
    dated: bool
    notes: list[str]


def read_slow_table(
    file: Path, options: "ReadOptions", listed: str | None, temperature: str, unit: str | None
) -> SlowTable:
    opened, has_clock = _open(file, options)
    thermometer = files.named(file, opened.channels, temperature)
    columns = [column for column in files.chosen(file, opened, listed) if column != thermometer]
    blocks, numbers = [], []
    for block in files.blocks(file, opened, [thermometer, *columns]):
        blocks.append(block)
        if opened.row_numbers is not None:
            numbers.append(opened.row_numbers)
    times, values = files.joined(file, blocks)
    rows = np.concatenate(numbers) if numbers else np.arange(len(times))
    notes = opened.notes + ([] if listed else files.unused(opened, [thermometer, *columns]))
    degrees, values = _celsius(file, values[:, 0], thermometer, unit, notes), values[:, 1:]

    counts = [not listed and _is_counter(column) for column in values.T]
    notes += [
        f"'{c.name}' only counts rows." for c, is_one in zip(columns, counts, strict=True) if is_one
    ]
    columns = [column for column, is_one in zip(columns, counts, strict=True) if not is_one]
    if not columns:
        raise InputError(f"{file}: it has no column to watch but the temperature. Add one.")
    if not has_clock and options.rate_hz:
        times = times[0] + np.rint(rows * 1e9 / options.rate_hz).astype(np.int64)
    elif not has_clock:
        times = _paced(rows, degrees, notes, _HOURLY)
    elif not opened.dated and not options.time_unit and np.all(times % SECOND == 0):
        # Whole numbers with no unit may count rows or hours, though they are read as seconds.
        step = max(int(np.median(np.diff(times, prepend=0))), 1)
        if step <= MINUTE and np.all(np.diff(times) > 0) and np.ptp(times) < 20 * step * len(times):
            times = _paced((times - times[0]) // step, degrees, notes, DAY // step)
    if back := np.sum(times[1:] <= np.maximum.accumulate(times)[:-1]):
        notes.append(f"{back:,} rows were passed over, where time steps back.")
    return SlowTable(
        columns, rows, times, degrees, values[:, ~np.array(counts)], opened.dated, notes
    )


def _open(file: Path, options: "ReadOptions") -> tuple["LoggerFile", bool]:
    """The file, and whether it has a column of times."""
    from soffit_core.readers import NoTimeColumn, open_logger_file

    try:
        return open_logger_file(file, options.model_copy(update={"rate_hz": None})), True
    except NoTimeColumn:
        paced = options.model_copy(update={"rate_hz": options.rate_hz or 1})
        return open_logger_file(file, paced), False


def _paced(steps: Times, degrees: Floats, notes: list[str], otherwise: int) -> Times:
    from soffit_models.trend import rows_per_day

    even = np.full(steps[-1] + 1, np.nan)
    even[steps] = degrees
    found = rows_per_day(even)
    basis = (
        "from the temperature's daily cycle" if found else "as the temperature shows no daily cycle"
    )
    notes.append(
        f"Rows are taken to be {86400 / (found or otherwise):g} s apart, {basis}. A time column "
        "with a unit, or --rate-hz, changes that."
    )
    return steps * (DAY // (found or otherwise))


def _is_counter(values: Floats) -> bool:
    steps = np.diff(values[np.isfinite(values)])
    return len(steps) > 1 and steps.min() > 0 and np.mean(np.isclose(steps, steps.min())) > 0.9


def _celsius(
    file: Path, values: Floats, column: "Channel", unit: str | None, notes: list[str]
) -> Floats:
    from soffit_core.units import convert

    if unit:
        with files.naming("--temperature-unit"):
            return convert(values, unit, "degC")
    if files.factor(column.unit, "degC") is not None:
        return convert(values, column.unit, "degC")
    if re.search(r"([-_ °]|deg)f$|fahrenheit", column.name, re.IGNORECASE):
        return convert(values, "degF", "degC")
    if np.mean(values > _HOTTEST_DECK) > 0.05:
        raise InputError(
            f"{file}: '{column.name}' is too high to be in °C. Set --temperature-unit, as to degF."
        )
    notes.append(f"'{column.name}' is taken to be in °C; --temperature-unit changes that.")
    return values
