"""The spool as sources and the link see it. Any thread may call it."""

import json
import logging
import threading
import time
from collections import deque
from collections.abc import Callable, Container, Iterable, Mapping
from pathlib import Path
from typing import Any, Self
from urllib.parse import quote

from soffit_core import MINUTE, Frame, InputError, SoffitError
from soffit_core.wire import Address, encode_frame, join_frames
from soffit_edge.spool._log import SegmentLog
from soffit_edge.spool._prepare import prepare, repeated_times
from soffit_edge.spool._room import Room
from soffit_edge.spool._segment import Entry, Segment
from soffit_edge.spool._settings import SpoolSettings, SpoolState

log = logging.getLogger(__name__)

_FLUSH_EVERY_S = 0.8  # with the write itself, a sample is on the disk within a second
_FLUSH_AT_SAMPLES = 65_536
_LARGEST_SEGMENT = 4_000_000
_LIVE_BLOCKS = 16
_LIVE_WITHIN_NS = MINUTE


class Spool:
    """Use it in a `with` block, which writes out what is held when it ends."""

    def __init__(self, spool_dir: Path, address: Address, settings: SpoolSettings) -> None:
        self.address = address
        self.on_written: Callable[[], None] = lambda: None
        folder = spool_dir / quote(address.gateway, safe="").replace(".", "%2E")
        segment_bytes = min(_LARGEST_SEGMENT, int(settings.max_mb * 1e6 / 16))
        try:
            self._log = SegmentLog(folder, address.bridge, segment_bytes)
        except OSError as error:
            raise InputError(
                f"{folder}: the spool cannot be opened: {error.strerror}. Check spool_dir."
            ) from None
        self._room = Room(self._log, settings)
        self._lock = threading.Condition()
        self._held: list[Frame] = []
        self._held_samples = 0
        self._held_positions: dict[str, Any] = {}
        self._live: deque[Entry] = deque(maxlen=_LIVE_BLOCKS)
        self._backlog: deque[Entry] = deque()
        self._backlog_from = ""
        self._fault = ""
        self._closing = threading.Event()
        self._flusher = threading.Thread(target=self._flush_often, name="spool", daemon=True)

    def __enter__(self) -> Self:
        self._flusher.start()
        return self

    def __exit__(self, *_: object) -> None:
        self._closing.set()
        self._flusher.join()
        with self._lock:
            try:
                self.flush()
            finally:
                self._log.close()

    def add(
        self,
        frame: Frame,
        *,
        source: str = "",
        position: Any = None,
        resolutions: Mapping[str, float] | None = None,
        can_wait: bool = False,
    ) -> None:
        """Take samples, which are on the disk within a second.

        `position` is any JSON value; `self.position(source)` gives it back after a restart only
        if these samples and all before them reached the disk. Channels named in `resolutions`
        are rounded to that step, and all others are kept exactly. A source that `can_wait`, such
        as a file, is held back while the spool is over half full, and so costs no older data.
        While the disk refuses writes, every source is held back.
        """
        frame = prepare(frame, resolutions or {})
        with self._lock:
            while self._must_wait(can_wait) and not self._closing.is_set():
                self._lock.wait(_FLUSH_EVERY_S)
            if self._closing.is_set():
                raise SoffitError("The spool is closed.")
            if len(frame):
                self._held.append(frame)
                self._held_samples += frame.values.size
            if position is not None:
                self._held_positions[source] = json.loads(json.dumps(position))
            if self._held_samples >= _FLUSH_AT_SAMPLES:
                self._write_held(is_bulk=True)

    def flush(self) -> None:
        """Put all that was added on the disk now, or raise SoffitError."""
        with self._lock:
            self._write_held()
            if self._fault:
                raise SoffitError(self._fault)

    def position(self, source: str) -> Any:
        """Where `source` should resume, or None."""
        with self._lock:
            return self._held_positions.get(source, self._log.positions.get(source))

    def state(self) -> SpoolState:
        with self._lock:
            return self._room.state()

    def wait_until_empty(self, timeout_s: float) -> bool:
        """Whether all that was added is confirmed within the time."""
        with self._lock:
            self._write_held()
            return self._lock.wait_for(self._is_empty, timeout_s)

    def next_live(self, sent: Container[bytes]) -> tuple[Entry, bytes] | None:
        """The next of the blocks written just now."""
        with self._lock:
            return self._next_of(self._live, sent)

    def next_waiting(self, sent: Container[bytes]) -> tuple[Entry, bytes] | None:
        """The next unconfirmed block, oldest first and round again, so none blocks the rest."""
        with self._lock:
            if found := self._next_of(self._backlog, sent):
                return found
            segments = self._log.segments
            later = [segment for segment in segments if segment.path.name > self._backlog_from]
            for segment in later + segments[: len(segments) - len(later)]:
                self._backlog.extend(self._log.waiting(segment).values())
                if found := self._next_of(self._backlog, sent):
                    self._backlog_from = segment.path.name
                    return found
            self._lock.notify_all()
            return None

    def confirm(self, entries: Iterable[Entry]) -> None:
        """Forget blocks that the server has."""
        by_segment: dict[Segment, list[bytes]] = {}
        for entry in entries:
            by_segment.setdefault(entry.segment, []).append(entry.id)
        with self._lock:
            for segment, ids in by_segment.items():
                self._log.mark_done(segment, ids)
            self._lock.notify_all()

    def _next_of(self, queue: deque[Entry], sent: Container[bytes]) -> tuple[Entry, bytes] | None:
        while queue:
            entry = queue.popleft()
            if entry.id not in sent and entry.id in self._log.waiting(entry.segment):
                if block := entry.segment.read(entry):
                    return entry, block
                self._log.reload(entry.segment)
        return None

    def _is_empty(self) -> bool:
        return not self._held and all(segment.waiting == {} for segment in self._log.segments)

    def _must_wait(self, can_wait: bool) -> bool:
        if self._fault:
            return self._held_samples >= 16 * _FLUSH_AT_SAMPLES
        if not can_wait:
            return False
        state = self._room.state()
        return 2 * state.used_bytes > state.capacity_bytes and not self._is_empty()

    def _flush_often(self) -> None:
        while not self._closing.wait(_FLUSH_EVERY_S):
            with self._lock:
                self._write_held()

    def _write_held(self, *, is_bulk: bool = False) -> None:
        if not self._held and not self._held_positions:
            return
        self._held = join_frames(self._held)
        blocks = [block for frame in self._held for block in encode_frame(frame)]
        size = sum(map(len, blocks))
        try:
            self._room.make(size)
            entries = self._log.append(blocks, self._held_positions)
        except OSError as error:
            self._note_fault(error)
            return
        if self._fault:
            log.warning("The spool can be written again. Nothing that it held was lost.")
        if repeats := sum(map(repeated_times, self._held)):
            log.warning(
                "%d samples have the same sensor and time as a later one, which replaces them "
                "in the store. Give the source finer time stamps.",
                repeats,
            )
        now = time.time_ns()
        if not is_bulk or any(now - int(f.times[-1]) < _LIVE_WITHIN_NS for f in self._held):
            self._live.extend(entries)
        self._held, self._held_samples, self._held_positions, self._fault = [], 0, {}, ""
        self._room.note_written(size)
        self._lock.notify_all()
        self.on_written()

    def _note_fault(self, error: OSError) -> None:
        fault = (
            f"{self._log.folder}: the spool cannot be written: {error.strerror}. Readings wait in "
            "memory, and then sources are held back. Free or mend the disk."
        )
        if fault != self._fault:
            log.error("%s", fault)
        self._fault = fault
