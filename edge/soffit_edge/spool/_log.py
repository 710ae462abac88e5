"""The spool's folder: segments in order, and the resume positions. The caller holds the lock."""

import errno
import fcntl
import json
import logging
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from soffit_core import InputError
from soffit_core.wire import BadBlock, Loss, decode_block, encode_loss
from soffit_edge._checked import read_checked, write_checked
from soffit_edge.spool._segment import Damage, Entry, Record, Segment

log = logging.getLogger(__name__)

_VERSION = 1
_MOST_LOADED = 4
SAMPLES, SUMMARIES = ".samples", ".summaries"


class SegmentLog:
    def __init__(self, folder: Path, bridge: str, segment_bytes: int) -> None:
        self.folder, self.segment_bytes, self._bridge = folder, segment_bytes, bridge
        self.positions: dict[str, Any] = {}
        self.segments: list[Segment] = []
        self.damaged_bytes = self._number = 0
        self._open: dict[str, Segment] = {}
        self._loaded: list[Segment] = []
        folder.mkdir(parents=True, exist_ok=True)
        self._lock_file = (folder / "lock").open("w")
        try:
            self._lock()
            self._restore(self._read_state())
        except BaseException:
            self._lock_file.close()
            raise

    def append(
        self, blocks: Sequence[bytes], positions: Mapping[str, Any], kind: str = SAMPLES
    ) -> list[Entry]:
        """The positions go in the last record, so they never reach the disk before the blocks."""
        records = [Record(block) for block in blocks] or [Record(b"")]
        if positions:
            records[-1] = Record(records[-1].block, json.dumps(positions).encode())
        segment = self._open.get(kind)
        if segment is None or segment.size >= self.segment_bytes:
            segment = self._begin(kind)
        entries = segment.append(records)
        self.positions.update(positions)
        return entries

    def waiting(self, segment: Segment) -> dict[bytes, Entry]:
        if segment.waiting is None:
            self.reload(segment)
        return segment.waiting or {}

    def reload(self, segment: Segment) -> None:
        self._loaded = [other for other in self._loaded if other is not segment]
        for damage in segment.load():
            self._report(segment, damage)
        if not self.is_open(segment):
            self._keep_few_loaded(segment)
        self._delete_if_done(segment)

    def mark_done(self, segment: Segment, ids: Sequence[bytes]) -> None:
        if self.waiting(segment):
            segment.mark_done(ids)
            self._delete_if_done(segment)

    def seal(self) -> None:
        """Append no more to the open segments, so that they can be deleted."""
        if self._open:
            self._try_saving_state()
        opened, self._open = self._open, {}
        for segment in opened.values():
            self._delete_if_done(segment)
            self._keep_few_loaded(segment)

    def is_open(self, segment: Segment) -> bool:
        return segment in self._open.values()

    def close(self) -> None:
        self.seal()
        self._lock_file.close()

    def _lock(self) -> None:
        try:
            fcntl.flock(self._lock_file, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            raise InputError(
                f"{self.folder}: another gateway is using this spool. Stop it, or give this one "
                "another id or spool_dir."
            ) from None

    def _begin(self, kind: str) -> Segment:
        self._number += 1
        segment = Segment(self.folder / f"{self._number:012}{kind}")
        segment.path.touch()
        try:
            self._save_state()
        except OSError:
            segment.delete()
            raise
        previous, self._open[kind] = self._open.get(kind), segment
        self.segments.append(segment)
        if previous:
            self._delete_if_done(previous)
            self._keep_few_loaded(previous)
        return segment

    def _keep_few_loaded(self, newest: Segment) -> None:
        self._loaded = [old for old in (*self._loaded, newest) if old.waiting]
        if len(self._loaded) > _MOST_LOADED:
            self._loaded.pop(0).waiting = None

    def _delete_if_done(self, segment: Segment) -> None:
        if segment.waiting == {} and not self.is_open(segment) and segment in self.segments:
            # The state goes first, or a power cut here would make the file look lost.
            self.segments.remove(segment)
            is_saved = self._try_saving_state()
            segment.delete()
            if not is_saved:
                self._try_saving_state()

    def _save_state(self) -> None:
        current = self._open.get(SAMPLES)
        state = {
            "version": _VERSION,
            "bridge": self._bridge,
            "positions": self.positions,
            "newer_from": int(current.path.stem) if current else self._number,
            "sizes": {segment.path.name: segment.size for segment in self.segments},
        }
        write_checked(self.folder / "state.json", json.dumps(state).encode())

    def _read_state(self) -> dict[str, Any]:
        path = self.folder / "state.json"
        try:
            state: dict[str, Any] = json.loads(read_checked(path))
        except FileNotFoundError:
            return {}
        except (ValueError, OSError) as error:
            if isinstance(error, OSError) and error.errno != errno.EIO:
                raise
            log.error("%s is damaged. Sources may send again what they have sent before.", path)
            return {}
        if (version := state["version"]) != _VERSION:
            raise InputError(f"{path}: this spool has format {version}. Upgrade Soffit to send it.")
        return state

    def _restore(self, state: Mapping[str, Any]) -> None:
        sizes = state.get("sizes", {})
        for path in sorted({*self.folder.iterdir(), *(self.folder / name for name in sizes)}):
            if path.suffix in (SAMPLES, SUMMARIES) and path.stem.isdecimal():
                self.segments.append(Segment(path, sizes.get(path.name, 0)))
        last = max((int(segment.path.stem) for segment in self.segments), default=0)
        newer_from, self.positions = state.get("newer_from", last), state.get("positions", {})
        self._number = max(last, newer_from) + 1
        for segment in self.segments:
            for note in segment.notes() if int(segment.path.stem) >= newer_from else []:
                self.positions.update(json.loads(note))
        if state and state["bridge"] != self._bridge:
            self._leave(state["bridge"])
        self._try_saving_state()

    def _try_saving_state(self) -> bool:
        """A full disk must not stop what frees space. At worst a source then repeats itself."""
        try:
            self._save_state()
        except OSError as error:
            log.warning("%s: its state cannot be saved: %s.", self.folder, error.strerror)
            return False
        return True

    def _leave(self, bridge: str) -> None:
        configured, self._bridge = self._bridge, bridge
        if any(self.waiting(segment) for segment in list(self.segments)):
            raise InputError(
                f"{self.folder}: this spool still holds readings of the bridge '{bridge}', which "
                f"must not be stored as '{configured}'. Run the gateway with the old bridge until "
                "they are sent, or move the folder away."
            )
        self._bridge, self.positions = configured, {}

    def _report(self, segment: Segment, damage: Damage) -> None:
        reason = f"{damage.size:,} bytes of the spool were torn or damaged"
        log.error("%s: %s, and are given up. The rest is sent.", segment.path, reason)
        self.damaged_bytes += damage.size
        times = [*_span(damage.before)[1:], *_span(damage.after)[:1]] or [0]
        try:
            self.append([encode_loss(Loss(reason, min(times), max(times)))], {}, SUMMARIES)
        except OSError as error:
            log.error("That loss cannot be recorded for the server: %s.", error.strerror)
        else:
            segment.mark_done([damage.id])


def _span(block: bytes) -> list[int]:
    try:
        content = decode_block(block)
    except BadBlock:
        return []
    if isinstance(content, Loss):
        return [content.first_ns, content.last_ns]
    return [int(content.times.min()), int(content.times.max())]
