"""A simulated HYPERION on loopback: its command port and its stream of peaks."""

import contextlib
import select
import socket
import struct
import threading
import time
from collections.abc import Callable, Sequence
from typing import Self

import numpy as np

from soffit_core import SECOND, Floats, SoffitError, Times

_HEADER = struct.Struct("<BBHI")
_PEAKS = struct.Struct("<HHIQII16H")
_TICK_S = 0.05
_LONGEST_REQUEST = 1024
_TEXTS = {
    "#GetSerialNumber": "SIMULATED",
    "#GetInstrumentName": "Soffit simulator",
    "#GetFirmwareVersion": "0",
}


class SimulatedHyperion:
    """`wavelengths(times_s)` gives `[scan, peak]`, and `counts` the peaks on each channel."""

    def __init__(
        self,
        wavelengths: Callable[[Floats], Floats],
        counts: Sequence[int],
        rate_hz: int,
        ports: tuple[int, int] = (0, 0),
    ) -> None:
        self._wavelengths, self._counts, self._rate_hz = wavelengths, counts, rate_hz
        self._wanted_ports, self._divider = ports, 1
        self._stopping = threading.Event()

    def __enter__(self) -> Self:
        with contextlib.ExitStack() as stack:
            commands, stream = (stack.enter_context(_listen(port)) for port in self._wanted_ports)
            self._listeners = stack.pop_all()
        self.command_port: int = commands.getsockname()[1]
        self.stream_port: int = stream.getsockname()[1]
        handlers = {commands: self._answer, stream: self._stream}
        self._thread = threading.Thread(target=self._accept, args=[handlers], daemon=True)
        self._thread.start()
        return self

    def __exit__(self, *_: object) -> None:
        self._stopping.set()
        self._thread.join()
        self._listeners.close()

    def _accept(self, handlers: dict[socket.socket, Callable[[socket.socket], None]]) -> None:
        def serve(handler: Callable[[socket.socket], None], client: socket.socket) -> None:
            with contextlib.suppress(OSError), client:
                client.settimeout(10)
                handler(client)

        while not self._stopping.is_set():
            for listener in select.select(list(handlers), [], [], _TICK_S)[0]:
                with contextlib.suppress(OSError):
                    arguments = handlers[listener], listener.accept()[0]
                    threading.Thread(target=serve, args=arguments, daemon=True).start()

    def _answer(self, client: socket.socket) -> None:
        while not self._stopping.is_set():
            if not select.select([client], [], [], _TICK_S)[0]:
                continue
            _, _, length, more = _HEADER.unpack(_take(client, _HEADER.size))
            if length + more > _LONGEST_REQUEST:
                return
            request = _take(client, length + more).decode("ascii", "replace")
            content = self._obey(request[:length], request[length:])
            refusal = b"Unknown command or argument" * (content is None)
            client.sendall(_reply(content or b"", refusal))

    def _obey(self, command: str, argument: str) -> bytes | None:
        if command == "#SetPeakDataStreamingDivider" and argument.isdigit() and int(argument):
            self._divider = int(argument)
            return b""
        if command == "#GetPeaks":
            return self._packets(np.array([self._scan_now()]))[0]
        replies = {
            "#EnablePeakDataStreaming": b"",
            "#DisablePeakDataStreaming": b"",
            "#IsReady": b"\1",
            "#GetDutChannelCount": struct.pack("<I", len(self._counts)),
            "#GetLaserScanSpeed": struct.pack("<I", self._rate_hz),
        }
        return _TEXTS[command].encode() if command in _TEXTS else replies.get(command)

    def _stream(self, client: socket.socket) -> None:
        sent = self._scan_now()
        while not self._stopping.wait(_TICK_S):
            now = self._scan_now()
            scans = np.arange(max(sent, now - 60 * self._rate_hz), now)
            if len(scans := scans[scans % self._divider == 0]):
                client.sendall(b"".join(map(_reply, self._packets(scans))))
            sent = now

    def _scan_now(self) -> int:
        return time.time_ns() * self._rate_hz // SECOND

    def _packets(self, scans: Times) -> list[bytes]:
        counts = [*self._counts, *[0] * (16 - len(self._counts))]
        peaks = self._wavelengths(scans / self._rate_hz).astype("<f8")
        return [
            _PEAKS.pack(
                _PEAKS.size, 0, 0, scan, *divmod(scan * SECOND // self._rate_hz, SECOND), *counts
            )
            + row.tobytes()
            for scan, row in zip(scans.tolist(), peaks, strict=True)
        ]


def _reply(content: bytes, refusal: bytes = b"") -> bytes:
    return _HEADER.pack(bool(refusal), 0, len(refusal), len(content)) + refusal + content


def _take(client: socket.socket, count: int) -> bytes:
    data = b""
    while len(data) < count:
        if not (more := client.recv(count - len(data))):
            raise ConnectionError
        data += more
    return data


def _listen(port: int) -> socket.socket:
    try:
        return socket.create_server(("127.0.0.1", port))
    except OSError:
        raise SoffitError(
            f"Port {port} is in use. Stop the other simulator, or choose another --port."
        ) from None
