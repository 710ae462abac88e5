"""Watch the spool's size, and make room at the cap."""

import contextlib
import logging
import shutil
from collections.abc import Iterator
from time import monotonic

import numpy as np

from soffit_core import Frame
from soffit_core.service import iso_time
from soffit_core.wire import (
    BadBlock,
    Loss,
    decode_block,
    encode_loss,
    summarise,
)
from soffit_edge.spool._log import SAMPLES, SUMMARIES, SegmentLog
from soffit_edge.spool._segment import Segment
from soffit_edge.spool._settings import SpoolSettings, SpoolState

log = logging.getLogger(__name__)

_DAY_S = 86_400
_RATE_KNOWN_AFTER_S = 10
_WARN_EVERY_S = 3600
_SUMMARISED_AT_ONCE = 1_000_000  # samples
_SUMMARY_CELLS = 12_000  # rows times channels, which keeps a summary within one block
_REASON = "the gateway's spool was full"


class Room:
    def __init__(self, segments: SegmentLog, settings: SpoolSettings) -> None:
        self._log, self._settings = segments, settings
        self._started = monotonic()
        self._written_bytes = self._given_up_samples = 0
        self._warned = ("ok", 0.0)
        self._has_forecast = False
        self._unsaved: list[bytes] = []

    def state(self) -> SpoolState:
        used, capacity = self._used(), self._capacity()
        elapsed_s = monotonic() - self._started
        days_left = None
        if self._written_bytes and elapsed_s >= _RATE_KNOWN_AFTER_S:
            days_left = max(capacity - used, 0) / (self._written_bytes / elapsed_s * _DAY_S)
        is_full = used + 2 * self._log.segment_bytes > capacity
        is_filling = 100 * used >= self._settings.warn_percent * capacity
        return SpoolState(
            condition="full" if is_full else "filling" if is_filling else "ok",
            waiting_bytes=sum(segment.waiting_bytes for segment in self._log.segments),
            used_bytes=used,
            capacity_bytes=capacity,
            days_left=days_left,
            given_up_samples=self._given_up_samples,
            damaged_bytes=self._log.damaged_bytes,
        )

    def fits(self, size: int) -> bool:
        return self._used() + size <= self._capacity()

    def make(self, size: int) -> None:
        """Give up old data until `size` more bytes fit under the cap.

        On a disk that others have filled, giving up all we have might gain nothing, so a
        spool of a few segments is left alone.
        """
        self._save_kept()
        smallest = min(self._settings.max_mb * 1e6, 4 * self._log.segment_bytes)
        while not self.fits(size) and self._used() + size > smallest and self._give_up_oldest():
            pass

    def note_written(self, size: int) -> None:
        self._written_bytes += size
        state = self.state()
        days = _days_sentence(state.days_left)
        if days and not self._has_forecast and monotonic() - self._started > 600:
            self._has_forecast = True
            log.info("The spool can take %.0f MB.%s", state.capacity_bytes / 1e6, days)
        # A warning that could not yet say how many days fit is repeated as soon as it can.
        news, (last_news, last_time) = state.condition + "." * bool(days), self._warned
        is_due = news != last_news or monotonic() - last_time > _WARN_EVERY_S
        if state.condition != "ok" and is_due:
            self._warned = (news, monotonic())
            log.warning(
                "The spool is %s: %.1f of %.1f MB.%s Restore the link to the server, raise "
                "[spool] max_mb or free the disk, or the oldest readings will be given up.",
                *(state.condition, state.used_bytes / 1e6, state.capacity_bytes / 1e6, days),
            )

    def _used(self) -> int:
        return sum(segment.size for segment in self._log.segments)

    def _capacity(self) -> int:
        # The reserve is where summaries are written before the samples they replace are deleted.
        on_disk = shutil.disk_usage(self._log.folder).free - 2 * self._log.segment_bytes
        return max(0, min(int(self._settings.max_mb * 1e6), self._used() + on_disk))

    def _give_up_oldest(self) -> bool:
        """Thin out one segment. Summaries and slow sensors go last, once they fill half the cap."""
        samples, summaries = (
            [segment for segment in self._log.segments if segment.path.suffix == kind]
            for kind in (SAMPLES, SUMMARIES)
        )
        crowded = 2 * sum(segment.size for segment in summaries) > self._capacity()
        candidates = summaries if crowded or not samples else samples
        if not candidates:
            return False
        used, oldest = self._used(), candidates[0]
        if self._log.is_open(oldest):
            self._log.seal()
        self._log.reload(oldest)  # damage since it was last read must not pass for given up
        ids = list(self._log.waiting(oldest))
        kept, losses = self._thin(oldest) if candidates is samples else self._forget(oldest)
        self._unsaved += kept
        # On a disk that is wholly full, they can be saved only once the segment is gone.
        with contextlib.suppress(OSError):
            self._save_kept()
        self._log.mark_done(oldest, ids)
        if losses:
            count = sum(loss.samples for loss in losses)
            self._given_up_samples += count
            log.error(
                "The spool is full. Gave up %s samples from %s to %s; the server will get %s.",
                f"{count:,}",
                iso_time(min(loss.first_ns for loss in losses)),
                iso_time(max(loss.last_ns for loss in losses)),
                "their summaries" if candidates is samples else "a record of that, but no summary",
            )
        self._save_kept()
        return candidates is samples or self._used() < used

    def _save_kept(self) -> None:
        if self._unsaved:
            self._log.append(self._unsaved, {}, SUMMARIES)
            self._unsaved = []

    def _contents(self, segment: Segment) -> Iterator[tuple[bytes, Frame | Loss | None]]:
        for entry in list(self._log.waiting(segment).values()):
            if block := segment.read(entry):
                try:
                    yield block, decode_block(block)
                except BadBlock:
                    yield block, None

    def _thin(self, segment: Segment) -> tuple[list[bytes], list[Loss]]:
        """Replace fast channels by their summaries, and keep slow ones as they are."""
        kept: list[bytes] = []
        losses: list[Loss] = []
        alike: dict[object, list[tuple[bytes, Frame]]] = {}
        held = 0

        def summarise_held() -> None:
            for group in alike.values():
                parts = _summarised([frame for _, frame in group])
                if _is_fast(parts):
                    kept.extend(map(encode_loss, parts))
                    losses.extend(parts)
                else:
                    kept.extend(block for block, _ in group)
            alike.clear()

        for block, content in self._contents(segment):
            if not isinstance(content, Frame):
                kept.append(block)
                continue
            alike.setdefault((content.names, content.units), []).append((block, content))
            held += content.values.size
            if held > _SUMMARISED_AT_ONCE:
                summarise_held()
                held = 0
        summarise_held()
        return kept, losses

    def _forget(self, segment: Segment) -> tuple[list[bytes], list[Loss]]:
        """Keep of a segment only the record of what it stood for, one for each set of sensors."""
        records: dict[tuple[str, ...], list[Loss]] = {}
        fresh = []
        for _, content in self._contents(segment):
            if isinstance(content, Frame):
                count = int(np.isfinite(content.values).sum())
                span = int(content.times.min()), int(content.times.max())
                content = Loss(_REASON, *span, count, content.names)
                fresh.append(content)
            elif content and content.summary:
                fresh.append(Loss(_REASON, content.first_ns, content.last_ns))
            if content:
                records.setdefault(content.sensors, []).append(content)
        return [encode_loss(_merged(losses)) for losses in records.values()], fresh


def _days_sentence(days: float | None) -> str:
    if days is None:
        return ""
    return f" About {days:,.{0 if days >= 10 else 2}f} more days fit."


def _summarised(frames: list[Frame]) -> list[Loss]:
    summary = summarise(frames)
    if summary.count.size > _SUMMARY_CELLS and len(frames) > 1:
        half = len(frames) // 2
        return _summarised(frames[:half]) + _summarised(frames[half:])
    span = int(summary.firsts[0]), int(summary.lasts[-1])
    return [Loss(_REASON, *span, int(np.nansum(summary.count)), summary.names, summary)]


def _is_fast(losses: list[Loss]) -> bool:
    """Whether the summaries stand for over ten samples a row, without which they save nothing."""
    summaries = [loss.summary for loss in losses if loss.summary]
    return all(np.nansum(s.count) > 10 * np.isfinite(s.count).sum() for s in summaries) and all(
        s.count.size <= 2 * _SUMMARY_CELLS for s in summaries
    )


def _merged(losses: list[Loss]) -> Loss:
    first, last = min(loss.first_ns for loss in losses), max(loss.last_ns for loss in losses)
    reason = f"{_REASON}, even of summaries" if losses[0].sensors else losses[0].reason
    return Loss(reason, first, last, sum(loss.samples for loss in losses), losses[0].sensors)
