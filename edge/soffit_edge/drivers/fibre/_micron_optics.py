"""Micron Optics sm125 and sm130. Both answer a command with ten digits of length, then a body."""

import struct
import time
from collections.abc import Callable, Iterator

import numpy as np
from pydantic import Field

from soffit_core import SECOND, SoffitError
from soffit_edge.drivers._interface import Port, Sink
from soffit_edge.drivers.fibre._connection import Connection, Garbled
from soffit_edge.drivers.fibre._interrogator import Interrogator, Scan

_LENGTH_DIGITS = 10
_LONGEST_BODY = 2**17
_SM125 = struct.Struct("<III4H12x")  # seconds, microseconds, counter, counts
# Faults, counts, counter, microseconds, seconds, error, granularity.
_SM130 = struct.Struct("<3xB12x4H4xIII7xB24xI12x")
_CALIBRATION_FAULT = 0x40
_ERROR_WITH_NO_SCAN = 9
_AFTER_A_REPEAT_S = 0.01


class Sm125(Interrogator):
    port: Port = 50000
    interval_s: float = Field(0.5, ge=0.01, le=86_400)

    def _scans(self, sink: Sink) -> Iterator[Scan | Garbled | None]:
        with self._connect(self.port, sink) as connection:
            for scan in _poll(connection, b"#GET_PEAKS_AND_LEVELS\n", parse_sm125, sink):
                # A poll gives the latest scan, so those between polls are not missed.
                yield scan._replace(counter=None) if isinstance(scan, Scan) else scan
                if scan is not None:
                    yield None
                    sink.wait(self.interval_s)


class Sm130(Interrogator):
    """It keeps every scan for us, so it is polled without a pause."""

    port: Port = 1852
    divider: int | None = Field(None, ge=1, le=65_535)

    def _scans(self, sink: Sink) -> Iterator[Scan | Garbled | None]:
        with self._connect(self.port, sink) as connection:
            if self.divider:
                connection.send(b"#SET_DATA_RATE_DIVIDER %d\n" % self.divider)
                _reply(connection)
            yield from _poll(connection, b"#GET_DATA\n", parse_sm130, sink)


def parse_sm125(body: bytes) -> Scan:
    if len(body) < _SM125.size:
        raise Garbled(f"The reply is no scan: {body[:40]!r}.")
    seconds, microseconds, counter, *counts = _SM125.unpack_from(body)
    if len(body) != _SM125.size + 6 * sum(counts):  # four bytes of wavelength, two of level
        raise Garbled("A scan does not hold the peaks that it counts.")
    peaks = np.frombuffer(body, "<i4", sum(counts), _SM125.size) / 10_000
    return Scan(counts, peaks, _time_ns(seconds, microseconds), counter)


def parse_sm130(body: bytes) -> Scan:
    if len(body) < _SM130.size:
        raise Garbled(f"The reply is no scan: {body[:40]!r}.")
    faults, *counts, counter, microseconds, seconds, error, granularity = _SM130.unpack_from(body)
    if faults & _CALIBRATION_FAULT:
        raise Garbled("The instrument reports a calibration fault. Have it checked.")
    if error == _ERROR_WITH_NO_SCAN:
        raise Garbled(f"The instrument reports error {error}.")
    if len(body) != _SM130.size + 4 * sum(counts) or not granularity:
        raise Garbled("A scan does not hold the peaks that it counts.")
    peaks = np.frombuffer(body, "<u4", offset=_SM130.size) / granularity
    return Scan(counts, peaks, _time_ns(seconds, microseconds), counter)


def _time_ns(seconds: int, microseconds: int) -> int:
    if microseconds >= 10**6:
        raise Garbled("A scan has an impossible time.")
    return seconds * SECOND + microseconds * 1000


def _reply(connection: Connection) -> bytes:
    length = connection.take(_LENGTH_DIGITS)
    if not length.isdigit() or int(length) > _LONGEST_BODY:
        raise Garbled(f"A reply begins with {length!r}, not with its length. Check the driver.")
    return connection.take(int(length))


def _poll(
    connection: Connection, command: bytes, parse: Callable[[bytes], Scan], sink: Sink
) -> Iterator[Scan | Garbled | None]:
    last, last_at = None, time.monotonic()
    while True:
        connection.send(command)
        if not connection.answers_at_once():
            yield None
        body = _reply(connection)
        try:
            scan = parse(body)
        except Garbled as fault:
            yield fault
            continue
        if (scan.counter, scan.time_ns) != last:
            last, last_at = (scan.counter, scan.time_ns), time.monotonic()
            yield scan
        elif time.monotonic() - last_at > connection.timeout_s:
            raise SoffitError("The instrument repeats one scan. Restart it.")
        else:
            yield None
            sink.wait(_AFTER_A_REPEAT_S)
