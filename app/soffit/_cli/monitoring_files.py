"""A file as one table, for `trend`, `crossings` and `modes`."""

import contextlib
import re
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import numpy as np
import typer

from soffit._cli.read_flags import frames_with_progress
from soffit_core import Floats, InputError, Times

if TYPE_CHECKING:
    from soffit_core.readers import Channel, LoggerFile

ChannelsFlag = Annotated[
    str | None, typer.Option(metavar="LIST", help="Use only these columns, between commas.")
]

_COUNTER = re.compile(r"(record|rec|row|index|idx|sample|scan|step|n|no|nr|#|hour|id)\.?", re.I)
_HOUSEKEEPING = re.compile(r"batt|ptemp|temp(erature)?(\b|_|\d)", re.I)
_OTHER_KINDS = ("m", "m/s", "m/s^2", "N", "Pa", "rad", "s", "Hz", "V", "mV/V")


@contextlib.contextmanager
def naming(place: Path | str, cure: str = "") -> Iterator[None]:
    """Put `place` before the message of any refusal, and `cure` after it."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{place}: {error}{cure}") from None


def named(file: Path, channels: Sequence["Channel"], name: str) -> "Channel":
    from soffit_core.readers import find_channel

    with naming(file):
        return find_channel(channels, name)


def chosen(file: Path, opened: "LoggerFile", listed: str | None) -> list["Channel"]:
    """The `listed` columns, or else all but those that count rows."""
    if listed is None:
        return [channel for channel in opened.channels if not _COUNTER.fullmatch(channel.name)]
    names = [name.strip() for name in listed.split(",")]
    return list(dict.fromkeys(named(file, opened.channels, name) for name in names))


def unused(opened: "LoggerFile", used: Sequence["Channel"]) -> list[str]:
    """A note on the columns that were passed over for their names or units."""
    names = ", ".join(channel.name for channel in opened.channels if channel not in used)
    return [f"Columns not used: {names}. --channels changes that."] if names else []


def is_housekeeping(channel: "Channel") -> bool:
    """Whether it holds a battery's voltage or a temperature."""
    return bool(_HOUSEKEEPING.search(channel.name)) or factor(channel.unit, "degC") is not None


def factor(unit: str, wanted: str) -> float | None:
    """What one `unit` is in the `wanted` one, or None if it is unknown or of another kind."""
    from soffit_core.units import convert

    try:
        return float(convert(1.0, unit, wanted)) if unit else None
    except ValueError:
        return None


def blocks(
    file: Path, opened: "LoggerFile", channels: Sequence["Channel"]
) -> Iterator[tuple[Times, Floats]]:
    """The times and values of `channels`, a bounded number of rows at a time."""
    names = [channel.name for channel in channels]
    with frames_with_progress(opened, file.name) as frames:
        for frame in frames:
            if missing := [name for name in names if name not in frame.names]:
                if len(missing) == len(names):
                    continue
                raise InputError(
                    f"{file}: '{missing[0]}' is not sampled together with the other columns. "
                    "Choose columns that share their times with --channels."
                )
            yield frame.times, frame.values[:, [frame.names.index(name) for name in names]]


def joined(file: Path, parts: Sequence[tuple[Times, Floats]]) -> tuple[Times, Floats]:
    if not parts:
        raise no_rows(file)
    return np.concatenate([times for times, _ in parts]), np.concatenate([v for _, v in parts])


def no_rows(file: Path) -> InputError:
    return InputError(f"{file}: it has no rows of readings. Check that it was copied whole.")


def iso(time: int) -> str:
    return str(np.datetime64(time, "ns").astype("datetime64[ms]")).removesuffix(".000") + "Z"


def is_other_kind(unit: str) -> bool:
    """Whether `unit` is known to be that of something other than a strain."""
    return unit.lower() in ("g", "mg", "ma", "%", "%rh") or any(
        factor(unit, other) is not None for other in _OTHER_KINDS
    )
