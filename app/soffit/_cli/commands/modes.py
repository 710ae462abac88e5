"""`soffit modes`."""

from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import numpy as np
import typer

from soffit._cli import monitoring_files as files
from soffit._cli.output import JsonFlag, console, print_json, print_table
from soffit._cli.read_flags import with_read_flags
from soffit_core import Floats, InputError, Times

if TYPE_CHECKING:
    from soffit_core.readers import ReadOptions
    from soffit_models.vibration import Mode

# A longer record is analysed in parts of this many values, to bound the memory.
_VALUES_AT_ONCE = 4_000_000


@with_read_flags
def command(
    file: Annotated[Path, typer.Argument(help="A record of accelerations.")],
    options: "ReadOptions",
    channels: files.ChannelsFlag = None,
    lowest_hz: Annotated[float, typer.Option(min=0, help="The lowest frequency to report.")] = 0,
    highest_hz: Annotated[float, typer.Option(min=0, help="The highest to report.")] = 100,
    json: JsonFlag = False,
) -> None:
    """Identify frequencies, damping and shapes in an ambient or traffic record."""
    from soffit_core.readers import open_logger_file
    from soffit_models.vibration import identify_modes, on_even_steps

    if not lowest_hz < highest_hz:
        raise InputError("--lowest-hz must be below --highest-hz.")
    opened = open_logger_file(file, options)
    columns = files.chosen(file, opened, channels)
    columns = [column for column in columns if channels or not files.is_housekeeping(column)]
    if not columns:
        raise InputError(f"{file}: no column holds accelerations. Name some with --channels.")
    names = tuple(column.name for column in columns)
    records = []
    for times, values in _parts(file, files.blocks(file, opened, columns)):
        with files.naming(file):
            even, rate = on_even_steps(times, values)
            records.append(identify_modes(even, rate, lowest=lowest_hz, highest=highest_hz))
    notes = opened.notes + ([] if channels else files.unused(opened, columns))
    if len(units := {column.unit for column in columns} - {""}) > 1:
        notes.append(f"The shapes mix the columns' own units: {', '.join(sorted(units))}.")
    if len(records) > 1:
        notes.append(f"These are medians of the modes found in most of {len(records)} parts.")
    modes = [_entry(mode, names) for mode in _recurring(records, names)]
    if json:
        print_json({"modes": modes, "rate_hz": rate, "notes": notes})
        return
    console().print(f"{len(modes)} mode{'' if len(modes) == 1 else 's'}, at {rate:.6g} samples/s")
    rows = [
        [f"{mode['frequency_hz']:.3f}", f"{100 * mode['damping']:.2f}"]
        + [f"{mode['shape'][name]:z.2f}" if name in mode["shape"] else "–" for name in names]
        for mode in modes
    ]
    if rows:
        print_table(["Frequency (Hz)", "Damping (%)", *names], rows, text_columns=0)
    for note in notes:
        console().print(note)


def _parts(file: Path, blocks: Iterable[tuple[Times, Floats]]) -> Iterator[tuple[Times, Floats]]:
    """Parts of one to two times `_VALUES_AT_ONCE`, so that none is too short to use."""
    held: list[tuple[Times, Floats]] = []
    for block in blocks:
        held.append(block)
        if len(held) > 1 and sum(values.size for _, values in held) > 2 * _VALUES_AT_ONCE:
            yield files.joined(file, held[: len(held) // 2])
            del held[: len(held) // 2]
    yield files.joined(file, held)


def _recurring(records: list[list["Mode"]], names: tuple[str, ...]) -> list["Mode"]:
    from soffit_models.vibration import ModeTracker

    if len(records) == 1:
        return records[0]
    tracker = ModeTracker(names)
    seen: dict[str, list[Mode]] = {}
    # The first rounds only let the tracker name the modes.
    for record in records * 3:
        tracker.update(0, record)
    for record in records:
        for label, mode in tracker.update(0, record)[0].items():
            seen.setdefault(label, []).append(mode)
    usual = [
        sorted(m, key=lambda m: m.frequency) for m in seen.values() if 2 * len(m) > len(records)
    ]
    return sorted((modes[len(modes) // 2] for modes in usual), key=lambda mode: mode.frequency)


def _entry(mode: "Mode", names: tuple[str, ...]) -> dict[str, Any]:
    shape = zip(names, mode.shape.round(4).tolist(), strict=True)
    return {
        "frequency_hz": mode.frequency,
        "damping": mode.damping,
        "shape": {name: value for name, value in shape if np.isfinite(value)},
    }
