"""Luna HYPERION (si155, si255): commands on one port, and a stream of peaks on another."""

import logging
import struct
from collections.abc import Iterator

import numpy as np
from pydantic import Field

from soffit_core import SECOND, SoffitError
from soffit_edge.drivers._interface import Port, Sink
from soffit_edge.drivers.fibre._connection import Connection, Garbled
from soffit_edge.drivers.fibre._interrogator import Interrogator, Scan

log = logging.getLogger(__name__)

_HEADER = struct.Struct("<BBHI")  # status, type, lengths of the message and of the content
_PEAKS = struct.Struct("<H6xQII")  # header length, scan counter, seconds, nanoseconds
_LONGEST_CONTENT = 2**17
_LONGEST_MESSAGE = 1024
_MOST_CHANNELS = 256
_REST_S = 0.1  # lets scans gather in the socket
_BEHIND_BYTES = 100_000


class Hyperion(Interrogator):
    command_port: Port = 51971
    stream_port: Port = 51972
    divider: int = Field(1, ge=1, le=10**6)

    def _scans(self, sink: Sink) -> Iterator[Scan | Garbled | None]:
        with self._connect(self.command_port, sink) as commands:
            refusal = _command(commands, "#SetPeakDataStreamingDivider", str(self.divider))
            if refusal and self.divider > 1:
                raise SoffitError(refusal)
            # The vendor's newer library streams without either command.
            if refusal := _command(commands, "#EnablePeakDataStreaming") or refusal:
                log.warning("%s: %s", self.name, refusal)
            with self._connect(self.stream_port, sink) as stream:
                while True:
                    stream.receive()
                    is_behind = len(stream.received) > _BEHIND_BYTES
                    for scan in take_scans(stream.received):
                        stream.renew()
                        yield scan
                    yield None
                    sink.wait(0 if is_behind else _REST_S)


def take_scans(received: bytearray) -> Iterator[Scan | Garbled]:
    """Remove each whole frame. Raises Garbled where the stream is out of step."""
    data, start = bytes(received), 0
    while len(data) - start >= _HEADER.size:
        status, message, content = _header(data, start)
        end = start + _HEADER.size + message + content
        if end > len(data):
            break
        try:
            if status:
                raise Garbled(f"The stream reports error {status}.")
            yield parse_peaks(data[end - content : end])
        except Garbled as fault:
            yield fault
        start = end
    del received[:start]


def parse_peaks(packet: bytes) -> Scan:
    if len(packet) < _PEAKS.size:
        raise Garbled("A peaks packet is cut off.")
    length, counter, seconds, nanoseconds = _PEAKS.unpack_from(packet)
    channels, odd = divmod(length - _PEAKS.size, 2)
    if odd or not 0 < channels <= _MOST_CHANNELS or length > len(packet) or nanoseconds >= SECOND:
        raise Garbled("A peaks packet has an impossible header.")
    counts = struct.unpack_from(f"<{channels}H", packet, _PEAKS.size)
    if length + 8 * sum(counts) != len(packet):
        raise Garbled("A peaks packet does not hold the peaks that it counts.")
    peaks = np.frombuffer(packet, "<f8", offset=length)
    return Scan(counts, peaks, seconds * SECOND + nanoseconds, counter)


def _header(data: bytes, start: int = 0) -> tuple[int, int, int]:
    status, _, message, content = _HEADER.unpack_from(data, start)
    if message > _LONGEST_MESSAGE or content > _LONGEST_CONTENT:
        raise Garbled("What it sends is out of step, or is not from a HYPERION. Check the ports.")
    return status, message, content


def _command(connection: Connection, command: str, argument: str = "") -> str:
    """Returns the instrument's refusal, or nothing."""
    connection.send(_HEADER.pack(0, 0, len(command), len(argument)) + (command + argument).encode())
    status, message, content = _header(connection.take(_HEADER.size))
    text = connection.take(message + content)[:message].decode("ascii", "replace")
    return f"The instrument refused {command}: {text!r}." if status else ""
