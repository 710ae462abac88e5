"""Campbell Scientific's TOB1 and TOB3, after appendix B of the LoggerNet manual."""

import re
import struct
from collections.abc import Iterator

import numpy as np

from soffit_core import DAY, HOUR, MINUTE, SECOND
from soffit_core._errors import InputError
from soffit_core._samples import Times
from soffit_core.readers._binary._base import Batch, BinaryFile
from soffit_core.readers._binary._records import Records
from soffit_core.readers._campbell import CAMPBELL_SENTINELS
from soffit_core.readers._limits import LONGEST_LINE
from soffit_core.readers._notes import counted
from soffit_core.readers._options import option
from soffit_core.readers._timeline import LATEST, NO_TIME, count_to_times, start_of

_YEAR_1990 = 631_152_000 * SECOND
_BYTES_AT_ONCE = 2**19
_INTERVALS = {
    "NSEC": 1,
    "USEC": 10**3,
    "MSEC": 10**6,
    "SEC": SECOND,
    "MIN": MINUTE,
    "HR": HOUR,
    "HOUR": HOUR,
    "DAY": DAY,
}
# A TOB3 frame starts with seconds, their fraction and a record number, and ends with a word of
# flags and length, and the file's validation stamp.
_FRAME_HEADER, _FRAME_FOOTER = struct.Struct("<III"), struct.Struct("<HH")
_FRAMING = _FRAME_HEADER.size + _FRAME_FOOTER.size
_MINOR, _EMPTY, _LENGTH = 0x8000, 0x4000, 0x0FFF


class _TobFile(BinaryFile):
    def _header(self, count: int) -> list[list[str]]:
        """The cells of the header's lines. It also finds where the records start."""
        self._sentinels = CAMPBELL_SENTINELS
        with self._source.open() as stream:
            lines = [stream.readline(LONGEST_LINE) for _ in range(count)]
            self._start = stream.tell()
        if not all(line.endswith(b"\n") for line in lines):
            raise InputError("its header is cut short. Check that the file was copied whole.")
        return [re.findall(r'"([^"]*)"', _decoded(line)) for line in lines]

    def _pieces(self, size: int, noun: str) -> Iterator[bytes]:
        """The rest of the file, in multiples of `size` bytes."""
        with self._source.open() as stream:
            stream.seek(self._start)
            while piece := stream.read(size * max(_BYTES_AT_ONCE // size, 1)):
                self.progress = min(stream.tell() / self._source.size, 1.0)
                spare = len(piece) % size
                yield piece[: len(piece) - spare]
                if spare:
                    self._notes.state(f"The last {noun} is half-written, and is left out.")
                    return


class Tob1File(_TobFile):
    format = "tob1"

    def _read_header(self) -> None:
        _, names, units, _, types = self._header(5)
        self._records = Records(names, units, types, self._notes)
        self.channels = self._records.channels
        if not self._records.has_times():
            self.dated = self._options.start is not None
            if not self._options.rate_hz:
                raise InputError(
                    f"it has no times. Give the rows per second with {option('rate_hz')}."
                )

    def _batches(self) -> Iterator[Batch]:
        dtype, before = self._records.dtype, 0
        for piece in self._pieces(dtype.itemsize, "record"):
            records = np.frombuffer(piece, dtype)
            if stamped := self._records.has_times():
                seconds, fraction = (records[field].astype(np.int64) for field in "01")
                times = _YEAR_1990 + seconds * SECOND + fraction
                # An unwritten record is all zeros, or all ones.
                times[(fraction >= SECOND) | (times == _YEAR_1990)] = NO_TIME
            else:
                elapsed = (before + np.arange(len(records))) / (self._options.rate_hz or 1)
                times = count_to_times(elapsed, SECOND, start_of(self._options) or 0)
            before += len(records)
            yield Batch(times, stamped, self.channels, self._records.values(records))


class Tob3File(_TobFile):
    format = "tob3"

    def _read_header(self) -> None:
        _, table, names, units, _, types = self._header(6)
        self._records = Records(names, units, types, self._notes)
        self.channels = self._records.channels
        match = re.fullmatch(
            rf"([0-9]{{1,9}}) *({'|'.join(_INTERVALS)})S?,([0-9]{{1,6}}),[^,]*,([0-9]{{1,5}}),"
            r"SEC([0-9]{0,3})([NUM]SEC)",
            ",".join(cell.strip().upper() for cell in table[1:6]),
        )
        if not match or int(match[3]) < _FRAMING + self._records.dtype.itemsize:
            raise InputError(
                "line 2 of its header does not give an interval, frame size and time resolution "
                "that Soffit knows. Convert the file to TOA5 with CardConvert."
            )
        self._interval = int(match[1]) * _INTERVALS[match[2]]
        self._frame_size = int(match[3])
        # A ring that has come round marks its new frames with the stamp's complement.
        self._stamps = (int(match[4]), int(match[4]) ^ 0xFFFF)
        self._tick = int(match[5] or 1) * _INTERVALS[match[6]]

    def _batches(self) -> Iterator[Batch]:
        dtype, size, unwritten = self._records.dtype, self._frame_size, 0
        for piece in self._pieces(size, "frame"):
            parts = []
            for start in range(0, len(piece), size):
                frame = piece[start : start + size]
                if _FRAME_FOOTER.unpack(frame[-_FRAME_FOOTER.size :])[1] in self._stamps:
                    parts += self._minor_frames(frame)
                else:
                    unwritten += 1
            counts = [(len(part) - _FRAMING) // dtype.itemsize for part in parts]
            pairs = list(zip(parts, counts, strict=True))
            body = b"".join(part[_FRAME_HEADER.size :][: n * dtype.itemsize] for part, n in pairs)
            if body:
                times = np.concatenate([self._times(part, count) for part, count in pairs])
                values = self._records.values(np.frombuffer(body, dtype))
                yield Batch(times, True, self.channels, values)
        if unwritten:
            self._notes.state(
                f"{counted(unwritten, 'frame')} without this file's validation stamp left out, as "
                "space on the card that the logger had not written yet."
            )

    def _minor_frames(self, frame: bytes) -> list[bytes]:
        """A frame's parts, each with a header and footer. A lapse in time starts a new one."""
        flags = _FRAME_FOOTER.unpack(frame[-_FRAME_FOOTER.size :])[0]
        if not flags & _MINOR:
            return [] if flags & _EMPTY else [frame]
        parts, end = [], len(frame)
        while end >= _FRAME_FOOTER.size:
            flags = _FRAME_FOOTER.unpack_from(frame, end - _FRAME_FOOTER.size)[0]
            length = flags & _LENGTH
            if not (_FRAME_FOOTER.size if flags & _EMPTY else _FRAMING) <= length <= end:
                lost = max(end - _FRAMING, 0) // self._records.dtype.itemsize
                self._notes.count_rows("at most left out in a damaged frame", lost)
                break
            if not flags & _EMPTY:
                parts.append(frame[end - length : end])
            end -= length
        return parts[::-1]

    def _times(self, frame: bytes, count: int) -> Times:
        seconds, ticks, _ = _FRAME_HEADER.unpack_from(frame)
        first = _YEAR_1990 + seconds * SECOND + ticks * self._tick
        if ticks * self._tick >= SECOND or first + max(count, 1) * self._interval > LATEST:
            return np.full(count, NO_TIME)
        return first + np.arange(count) * self._interval


def _decoded(line: bytes) -> str:
    try:
        return line.decode()
    except UnicodeDecodeError:
        return line.decode("cp1252", "replace")
