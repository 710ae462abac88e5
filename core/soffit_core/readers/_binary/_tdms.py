"""National Instruments' TDMS, read by npTDMS."""

import contextlib
import logging
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from soffit_core import SECOND
from soffit_core._errors import InputError
from soffit_core._samples import Times
from soffit_core.readers._binary._base import VALUES_AT_ONCE, Batch, BinaryFile
from soffit_core.readers._file import Channel, distinct
from soffit_core.readers._names import find_name, is_surely_time, is_time_name, tidy, time_unit
from soffit_core.readers._notes import listed
from soffit_core.readers._options import option
from soffit_core.readers._timeline import (
    EARLIEST,
    LATEST,
    NANOSECONDS,
    NO_TIME,
    count_to_times,
    start_of,
)

_Key = tuple[str, str]


@dataclass(frozen=True)
class _Clock:
    """The time of sample n: `offset` + n × `step` seconds after `origin`, or that in `channel`."""

    origin: int
    offset: float = 0.0
    step: float = 0.0
    channel: _Key | None = None


class TdmsFile(BinaryFile):
    format = "tdms"

    def _read_header(self) -> None:
        with self._opened() as file:
            if not file.groups():
                raise ValueError("it holds no channel")
            timed = [pair for group in file.groups() for pair in self._timed_channels(group)]
            if file.file_status.incomplete_final_segment:
                self._notes.state("The last segment is half-written. Its whole samples are read.")
        if not timed:
            raise InputError(
                "it has no channel of numbers with times. Name the channel of times with "
                f"{option('time_column')}, or give the samples per second with {option('rate_hz')}."
            )
        uses = Counter(channel.name for channel, _ in timed)
        self.channels = distinct([_title(c, uses[c.name] > 1) for c, _ in timed], self._notes)
        self._groups: dict[tuple[_Clock, int], dict[_Key, Channel]] = {}
        for (channel, clock), title in zip(timed, self.channels, strict=True):
            self._groups.setdefault((clock, len(channel)), {})[_key(channel)] = title

    @contextlib.contextmanager
    def _opened(self) -> Iterator[Any]:
        import nptdms  # type: ignore[import-untyped]
        from nptdms.log import log_manager  # type: ignore[import-untyped]

        log_manager.set_level(logging.CRITICAL)
        with self._source.open() as stream, np.errstate(all="ignore"):
            try:
                yield nptdms.TdmsFile.open(stream)
            except InputError:
                raise
            except Exception as error:  # npTDMS has no error type of its own.
                raise InputError(
                    f"this TDMS file is damaged ({str(error)[:100]!r}). Copy it again from the "
                    "instrument."
                ) from None

    def _timed_channels(self, group: Any) -> list[tuple[Any, _Clock]]:
        channels = group.channels()
        if any(len(channel) > self._source.size for channel in channels):
            raise ValueError("it claims more samples than it has bytes")
        times = self._time_channel(channels)
        channels = [channel for channel in channels if channel is not times]
        self._notes.text_columns([tidy(c.name) for c in channels if c.dtype.kind not in "fiub"])
        clocks = [(c, self._clock(c, times)) for c in channels if c.dtype.kind in "fiub"]
        if untimed := [tidy(channel.name) for channel, clock in clocks if not clock]:
            self._notes.state(
                f"Channels without times are left out, unless {option('rate_hz')} is given: "
                f"{listed(untimed)}."
            )
        return [(channel, clock) for channel, clock in clocks if clock]

    def _time_channel(self, channels: list[Any]) -> Any:
        channels = [channel for channel in channels if channel.dtype.kind in "fiuM"]
        if wanted := self._options.time_column:
            index = find_name(wanted, [channel.name for channel in channels])
            return None if index is None else channels[index]
        stamps = [channel for channel in channels if channel.dtype.kind == "M"]
        named = [c for c in channels if is_time_name(c.name, _title(c).unit)]
        # A capital T is a temperature.
        named = [c for c in named if is_surely_time(c.name, _title(c).unit) or c.name[0] != "T"]
        return next(iter(stamps + named), None)

    def _clock(self, channel: Any, times: Any) -> _Clock | None:
        if times is not None and len(times) == len(channel):
            origin = 0 if times.dtype.kind == "M" else self._origin(channel)
            return _Clock(origin, channel=_key(times))
        if step := float(channel.properties.get("wf_increment", 0)):
            offset = float(channel.properties.get("wf_start_offset", 0))
            return _Clock(self._origin(channel), offset, step)
        rate = self._options.rate_hz
        return _Clock(self._origin(channel), step=1 / rate) if rate else None

    def _origin(self, channel: Any) -> int:
        start = channel.properties.get("wf_start_time")
        # LabVIEW writes its epoch, 1904, for a waveform in relative time.
        if isinstance(start, np.datetime64) and (origin := int(_stamps(np.array([start]))[0])) > 0:
            return origin
        self.dated &= self._options.start is not None
        return start_of(self._options) or 0

    def _batches(self) -> Iterator[Batch]:
        total = sum(length * len(members) for (_, length), members in self._groups.items())
        done = 0
        with self._opened() as file:
            for (clock, length), members in self._groups.items():
                rows = max(VALUES_AT_ONCE // len(members), 1)
                for first in range(0, length, rows):
                    count = min(rows, length - first)
                    columns = [file[group][name].read_data(first, count) for group, name in members]
                    values = np.column_stack(columns).astype(float).reshape(count, len(members))
                    done += values.size
                    self.progress = done / total
                    times = self._times(file, clock, first, count)
                    yield Batch(times, False, tuple(members.values()), values)

    def _times(self, file: Any, clock: _Clock, first: int, count: int) -> Times:
        if clock.channel is None:
            seconds = clock.offset + np.arange(first, first + count) * clock.step
            return count_to_times(seconds, SECOND, clock.origin)
        channel = file[clock.channel[0]][clock.channel[1]]
        counts = channel.read_data(first, count).reshape(count)
        if channel.dtype.kind == "M":
            return _stamps(counts)
        unit = self._options.time_unit or time_unit(channel.name, _title(channel).unit) or "s"
        return count_to_times(counts.astype(float), NANOSECONDS[unit], clock.origin)


def _key(channel: Any) -> _Key:
    return channel.group_name, channel.name


def _title(channel: Any, with_group: bool = False) -> Channel:
    properties = channel.properties
    unit = properties.get("unit_string") or properties.get("NI_UnitDescription") or ""
    name = "/".join(_key(channel)) if with_group else channel.name
    return Channel(tidy(name) or "unnamed", tidy(str(unit)))


def _stamps(stamps: NDArray[np.datetime64]) -> Times:
    microseconds = stamps.astype("datetime64[us]").astype(np.int64)
    valid = (microseconds >= EARLIEST // 1000) & (microseconds <= LATEST // 1000)
    return np.where(valid, microseconds * 1000, NO_TIME)
