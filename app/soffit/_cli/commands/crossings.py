"""`soffit crossings`."""

from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import numpy as np
import typer

from soffit._cli import monitoring_files as files
from soffit._cli.output import JsonFlag, console, print_json, print_table
from soffit._cli.read_flags import with_read_flags
from soffit_core import Floats, InputError

if TYPE_CHECKING:
    from soffit_core.readers import Channel, ReadOptions
    from soffit_models.traffic import Crossing, CycleCounter

_SECONDS_A_YEAR = 365.25 * 86400
# No gauge resolves less than this in microstrain, and none reads more in plain strain.
_PLAIN_STRAIN_BELOW = 0.005
_STEPS_OF_PLAIN_STRAIN_BELOW = 2e-4


@with_read_flags
def command(
    file: Annotated[Path, typer.Argument(help="A record of strains.")],
    options: "ReadOptions",
    channels: files.ChannelsFlag = None,
    least_peak: Annotated[
        float, typer.Option(min=0.001, help="The smallest peak that counts, in microstrain.")
    ] = 4.0,
    category: Annotated[
        str | None, typer.Option(help="Also give the fatigue of this AASHTO category, A to E'.")
    ] = None,
    json: JsonFlag = False,
) -> None:
    """Find the vehicles in a strain record."""
    from soffit_core.readers import open_logger_file
    from soffit_models.traffic import CrossingFinder, CycleCounter

    opened = open_logger_file(file, options)
    columns = files.chosen(file, opened, channels)
    names = tuple(column.name for column in columns)
    gauges = tuple(column.name for column in columns if channels or _may_be_strain(column))
    if not gauges:
        raise InputError(f"{file}: no column holds strains. Name some with --channels.")
    for column in columns:
        if category and column.name in gauges and files.is_other_kind(column.unit):
            raise InputError(
                f"{file}: '{column.name}' is in {column.unit}, and fatigue needs strains. Take it "
                "out of --channels."
            )
    finder = CrossingFinder(names, least_peak, gauges)
    counters = {name: CycleCounter() for name in gauges if category}
    crossings: list[dict[str, Any]] = []
    scales, first, last, passed_over = None, 0, 0, 0
    for times, values in files.blocks(file, opened, columns):
        if scales is None:
            scales, first, last = _microstrains(columns, values), int(times[0]), int(times[0]) - 1
        new = times > np.maximum.accumulate(np.r_[last, times])[:-1]
        times, values = times[new], values[new] * scales
        passed_over += int(np.sum(~new))
        last = int(times.max(initial=last))
        origin = first if opened.dated else 0
        crossings += [_entry(c, origin, dated=opened.dated) for c in finder.update(times, values)]
        for name, counter in counters.items():
            counter.update(1e-6 * values[:, names.index(name)])
    if scales is None:
        raise files.no_rows(file)
    crossings += [_entry(c, origin, dated=opened.dated) for c in finder.finish()]

    notes = opened.notes + ([] if channels else files.unused(opened, columns))
    if passed_over:
        notes.append(f"{passed_over:,} rows were passed over, where time steps back.")
    if any(not column.unit for column in columns):
        unit = "plain strain" if scales[[not c.unit for c in columns]].max() > 1 else "microstrain"
        notes.append(f"Columns with no unit are taken to be in {unit}.")
    notes += [
        f"'{c.name}' is in {c.unit}, which is no known unit of strain. It is taken as microstrain."
        for c in columns
        if c.name in gauges and c.unit and not files.factor(c.unit, "microstrain")
    ]
    document: dict[str, Any] = {"crossings": crossings, "notes": notes}
    if category:
        document["fatigue"] = _fatigue(counters, category.upper(), (last - first) / 1e9)
    if json:
        print_json(document)
    else:
        _print(document, gauges)


def _may_be_strain(column: "Channel") -> bool:
    if files.factor(column.unit, "microstrain"):
        return True
    return not files.is_housekeeping(column) and not files.is_other_kind(column.unit)


def _microstrains(columns: list["Channel"], values: Floats) -> Floats:
    """The microstrain in one unit of each column. A column of another kind stays as it is."""
    bare = [not column.unit and _may_be_strain(column) for column in columns]
    steps = np.fmax.reduce(np.abs(np.diff(values[:, bare], axis=0)), axis=None, initial=0)
    size = np.fmax.reduce(np.abs(values[:, bare]), axis=None, initial=0)
    is_plain = 0 < size < _PLAIN_STRAIN_BELOW and steps < _STEPS_OF_PLAIN_STRAIN_BELOW
    return np.array(
        [
            files.factor(column.unit, "microstrain") or (1e6 if is_plain and is_bare else 1.0)
            for column, is_bare in zip(columns, bare, strict=True)
        ]
    )


def _entry(crossing: "Crossing", origin: int, *, dated: bool) -> dict[str, Any]:
    return {
        "start_s": (crossing.start - origin) / 1e9,
        "end_s": (crossing.end - origin) / 1e9,
        "time": files.iso(crossing.start) if dated else None,
        "complete": crossing.complete,
        "peaks": {name: float(f"{peak:.6g}") for name, peak in crossing.peaks.items()},
    }


def _fatigue(
    counters: dict[str, "CycleCounter"], category: str, seconds: float
) -> list[dict[str, Any]]:
    from soffit_models.traffic import fatigue

    entries = []
    for name, counter in counters.items():
        entry = asdict(fatigue(counter.cycles(), category, seconds / _SECONDS_A_YEAR))
        for key in ("effective_range", "largest_range", "threshold"):
            entry[f"{key}_mpa"] = entry.pop(key) / 1e6
        entries.append({"channel": name, **entry})
    return entries


def _print(document: dict[str, Any], gauges: tuple[str, ...]) -> None:
    rows = []
    for crossing in document["crossings"]:
        peaks = {name: peak for name, peak in crossing["peaks"].items() if name in gauges}
        name = max(peaks, key=lambda name: abs(peaks[name]))
        times = [f"{crossing[key]:,.2f}" for key in ("start_s", "end_s")]
        rows.append(
            [name, *times, f"{peaks[name]:,.1f}", "" if crossing["complete"] else "cut off"]
        )
    console().print(f"{len(rows):,} crossing{'' if len(rows) == 1 else 's'}")
    if rows:
        print_table(["Largest at", "Start (s)", "End (s)", "Peak (µε)", ""], rows)
    if "fatigue" in document:
        lives = [
            [
                entry["channel"],
                f"{entry['cycles']:,.1f}",
                f"{entry['largest_range_mpa']:.1f}",
                f"{entry['damage']:.2g}",
                "infinite" if entry["infinite_life"] else f"{entry['remaining_years']:,.3g}",
            ]
            for entry in document["fatigue"]
        ]
        print_table(["Channel", "Cycles", "Largest range (MPa)", "Damage", "Life (years)"], lives)
        console().print("Life is that of new steel under this record's traffic, day and night.")
    for note in document["notes"]:
        console().print(note)
