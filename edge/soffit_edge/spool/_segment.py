"""One file of the spool: checked records, appended and never changed."""

import contextlib
import errno
import os
import struct
import zlib
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from soffit_core.wire import block_id

_MAGIC = b"\xf5SR1"
_HEAD = struct.Struct("<4sIII")  # magic, CRC-32 of all that follows it, note and block lengths
_CHECKED_FROM = 8
_ID_BYTES = 16
_PAGE_BYTES = 4096


class Record(NamedTuple):
    """A block and a note of resume positions, written together. Either may be empty."""

    block: bytes
    note: bytes = b""


class Damage(NamedTuple):
    """Bytes that hold no record, and the whole blocks on either side."""

    id: bytes
    size: int
    before: bytes
    after: bytes


@dataclass(frozen=True, slots=True)
class Entry:
    """Where a block lies that waits for its receipt."""

    id: bytes
    segment: "Segment"
    offset: int
    size: int


class Segment:
    """`size` never shrinks, so whatever is cut from the file's end counts as damage."""

    def __init__(self, path: Path, known_size: int = 0) -> None:
        self.path = path
        self.size = max(known_size, _size_on_disk(path))
        self.waiting_bytes = self.size
        # None until it is read, so that a long backlog takes no memory.
        self.waiting: dict[bytes, Entry] | None = None if self.size else {}
        self._done_path = path.with_suffix(".done")

    def append(self, records: Sequence[Record]) -> list[Entry]:
        """Write records through to the disk: all of them or, with an OSError, none."""
        assert self.waiting is not None
        self.size = max(self.size, _size_on_disk(self.path))
        entries, content = [], bytearray()
        for block, note in records:
            checked = struct.pack("<II", len(note), len(block)) + note + block
            if block:
                offset = self.size + len(content)
                entries.append(Entry(block_id(block), self, offset, _CHECKED_FROM + len(checked)))
            content += _MAGIC + struct.pack("<I", zlib.crc32(checked)) + checked
        try:
            with os.fdopen(os.open(self.path, os.O_WRONLY | os.O_CREAT, 0o666), "wb") as file:
                file.seek(self.size)
                file.write(content)
                file.flush()
                os.fsync(file.fileno())
        except OSError:
            with contextlib.suppress(OSError):
                os.truncate(self.path, self.size)
            raise
        self.size += len(content)
        for entry in entries:
            if self.waiting.setdefault(entry.id, entry) is entry:
                self.waiting_bytes += entry.size
        return entries

    def load(self) -> list[Damage]:
        """Find the blocks that wait, and the damage that is not yet reported."""
        content, ids = _read(self.path), _read(self._done_path)
        done = {ids[at : at + _ID_BYTES] for at in range(0, len(ids), _ID_BYTES)}
        self.waiting, damages = {}, []
        whole_to, before = 0, b""
        past_the_end = (max(self.size, len(content)), 0, Record(b""))
        for offset, size, record in [*_scan(content), past_the_end]:
            if offset > whole_to:
                key = block_id(f"damage from {whole_to} to {offset}".encode())
                damages.append(Damage(key, offset - whole_to, before, record.block))
            whole_to, before = offset + size, record.block or before
            if record.block and (key := block_id(record.block)) not in done:
                self.waiting[key] = Entry(key, self, offset, size)
        self.waiting_bytes = sum(entry.size for entry in self.waiting.values())
        return [damage for damage in damages if damage.id not in done]

    def notes(self) -> list[bytes]:
        return [record.note for _, _, record in _scan(_read(self.path)) if record.note]

    def read(self, entry: Entry) -> bytes | None:
        """The entry's block, or None if it has been damaged or removed."""
        record = _parse(_read(self.path, entry.offset, entry.size), 0)
        return record.block if record and block_id(record.block) == entry.id else None

    def mark_done(self, ids: Sequence[bytes]) -> None:
        assert self.waiting is not None
        self.waiting_bytes -= sum(self.waiting.pop(key).size for key in ids if key in self.waiting)
        # Should these marks be lost, the blocks are sent again, which is harmless.
        with contextlib.suppress(OSError), self._done_path.open("ab") as file:
            file.write(bytes(-file.tell() % _ID_BYTES) + b"".join(ids))

    def delete(self) -> None:
        self.waiting, self.waiting_bytes = {}, 0
        self._done_path.unlink(missing_ok=True)
        self.path.unlink(missing_ok=True)


def _size_on_disk(path: Path) -> int:
    return path.stat().st_size if path.exists() else 0


def _read(path: Path, offset: int = 0, size: int | None = None) -> bytes:
    try:
        with path.open("rb") as file:
            end = path.stat().st_size if size is None else offset + size
            try:
                return os.pread(file.fileno(), end - offset, offset)
            except OSError:
                starts = range(offset - offset % _PAGE_BYTES, end, _PAGE_BYTES)
                pages = b"".join(_page(file.fileno(), start) for start in starts)
                return pages[offset % _PAGE_BYTES :][: end - offset]
    except FileNotFoundError:
        return b""


def _page(descriptor: int, start: int) -> bytes:
    """A bad sector reads as zeros. It is damage like any other, and holds up nothing else."""
    try:
        return os.pread(descriptor, _PAGE_BYTES, start)
    except OSError as error:
        if error.errno != errno.EIO:
            raise
        return bytes(_PAGE_BYTES)


def _scan(content: bytes) -> Iterator[tuple[int, int, Record]]:
    offset = 0
    while (offset := content.find(_MAGIC, offset)) >= 0:
        if record := _parse(content, offset):
            size = _HEAD.size + len(record.note) + len(record.block)
            yield offset, size, record
            offset += size
        else:
            offset += 1


def _parse(content: bytes, offset: int) -> Record | None:
    note_at = offset + _HEAD.size
    if note_at > len(content):
        return None
    magic, checksum, note_size, block_size = _HEAD.unpack_from(content, offset)
    block_at, end = note_at + note_size, note_at + note_size + block_size
    if magic != _MAGIC or end > len(content):
        return None
    if zlib.crc32(memoryview(content)[offset + _CHECKED_FROM : end]) != checksum:
        return None
    return Record(content[block_at:end], content[note_at:block_at])
