"""A block: one message of samples, or the record of samples that a gateway had to give up."""

import hashlib
import json
import zlib
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from soffit_core import MINUTE
from soffit_core._errors import SoffitError
from soffit_core._samples import Frame
from soffit_core.wire._columns import pack_columns, unpack_columns
from soffit_core.wire._frames import select
from soffit_core.wire._names import check_sensor_name
from soffit_core.wire._summaries import Summary

MAX_BLOCK_BYTES = 2**20
_MAX_EXPANDED_BYTES = 2 * 2**20
_MAGIC = b"SFB"
_VERSION = 1
_MOST_CHANNELS = 256
_LONGEST_TEXT = 200
_USUAL_CELLS = 67_584  # half the limit, so that even values which do not deflate fit a message


class BadBlock(SoffitError):
    """A message that is no block, or that breaks a limit."""


@dataclass(frozen=True, eq=False)
class Loss:
    """Samples from `first_ns` to `last_ns` that will never arrive. `samples` is 0 if unknown."""

    reason: str
    first_ns: int
    last_ns: int
    samples: int = 0
    sensors: tuple[str, ...] = ()
    summary: Summary | None = None


def block_id(block: bytes) -> bytes:
    """Blocks are known by content, so no counter can make one pass for another."""
    return hashlib.sha256(block).digest()[:16]


def encode_frame(frame: Frame) -> Iterator[bytes]:
    """`frame` as one block, or several if it is large."""
    for left in range(0, len(frame.names), _MOST_CHANNELS):
        strip = select(frame, channels=slice(left, left + _MOST_CHANNELS))
        units = [unit[:_LONGEST_TEXT] for unit in strip.units]
        header = {"kind": "samples", "names": strip.names, "units": units}
        height = _USUAL_CELLS // (len(strip.names) + 1)
        for top in range(0, len(strip), height):
            rows = slice(top, top + height)
            yield _seal(header, pack_columns(strip.times[rows], strip.values[rows]))


def encode_loss(loss: Loss) -> bytes:
    header = {
        "kind": "loss",
        "names": loss.sensors,
        "units": loss.summary.units if loss.summary else [""] * len(loss.sensors),
        "reason": loss.reason[:_LONGEST_TEXT],
        "first": loss.first_ns,
        "last": loss.last_ns,
        "samples": loss.samples,
    }
    if (summary := loss.summary) is None:
        return _seal(header, b"")
    spans = summary.lasts - summary.firsts
    table = np.column_stack([spans, summary.min, summary.mean, summary.max, summary.count])
    return _seal(header, pack_columns(summary.firsts, table))


def decode_block(block: bytes) -> Frame | Loss:
    """Raises BadBlock, and nothing else, whatever `block` holds."""
    text, _, columns = _open(block).partition(b"\n")
    try:
        header = json.loads(text)
        names = tuple(check_sensor_name(name) for name in _texts(header["names"]))
        units = _texts(header["units"])
        if len(set(names)) != len(names) or len(units) != len(names):
            raise ValueError("it needs distinct names, and a unit for each")
        if header["kind"] == "loss":
            return _loss(header, names, _summary(columns, names, units) if columns else None)
        if header["kind"] != "samples":
            raise ValueError("its kind is unknown")
        times, values = unpack_columns(columns)
        return Frame(times, names, units, values)
    except (KeyError, TypeError, RecursionError):
        raise BadBlock("malformed: its header is not that of a block") from None
    except ValueError as error:
        raise BadBlock(f"malformed: {error}") from None


def _seal(header: dict[str, Any], columns: bytes) -> bytes:
    text = json.dumps(header, separators=(",", ":"), ensure_ascii=False).encode()
    return _MAGIC + bytes([_VERSION]) + zlib.compress(text + b"\n" + columns, 1)


def _open(block: bytes) -> bytes:
    if len(block) > MAX_BLOCK_BYTES:
        raise BadBlock(f"oversized: {len(block):,} bytes, and the limit is {MAX_BLOCK_BYTES:,}")
    if len(block) < 4 or not block.startswith(_MAGIC):
        raise BadBlock("malformed: it does not begin as a block does")
    if block[3] != _VERSION:
        raise BadBlock(
            f"block format {block[3]}, but this Soffit reads format {_VERSION}. "
            "Upgrade the server, then replay it"
        )
    inflater = zlib.decompressobj()
    try:
        body = inflater.decompress(block[4:], _MAX_EXPANDED_BYTES + 1)
    except zlib.error:
        raise BadBlock("malformed: its compressed data is damaged") from None
    if len(body) > _MAX_EXPANDED_BYTES:
        raise BadBlock(f"over-expanding: it inflates to more than {_MAX_EXPANDED_BYTES:,} bytes")
    if not inflater.eof or inflater.unused_data:
        raise BadBlock("malformed: its compressed data is cut off, or more bytes follow")
    return body


def _texts(items: Any) -> tuple[str, ...]:
    if not isinstance(items, list) or len(items) > _MOST_CHANNELS:
        raise ValueError(f"it needs a list of at most {_MOST_CHANNELS} channels")
    if not all(isinstance(item, str) and len(item) <= _LONGEST_TEXT for item in items):
        raise ValueError(f"names and units are text of at most {_LONGEST_TEXT} characters")
    "".join(items).encode()  # refuses the lone surrogates that JSON lets through
    return tuple(items)


def _loss(header: dict[str, Any], names: tuple[str, ...], summary: Summary | None) -> Loss:
    first, last, samples = numbers = header["first"], header["last"], header["samples"]
    if not all(type(number) is int and abs(number) < 2**63 for number in numbers):
        raise ValueError("its times and count must be 64-bit integers")
    (reason,) = _texts([header["reason"]])
    if not reason.isprintable():
        raise ValueError("its reason must be one line of text")
    return Loss(reason, first, last, samples, names, summary)


def _summary(columns: bytes, names: tuple[str, ...], units: tuple[str, ...]) -> Summary:
    firsts, table = unpack_columns(columns)
    if table.shape[1] != 4 * len(names) + 1:
        raise ValueError("its summary needs four columns a channel")
    spans = table[:, 0]
    low, mean, high, count = np.hsplit(table[:, 1:], 4)
    if not ((spans >= 0) & (firsts % MINUTE + spans < MINUTE)).all():
        raise ValueError("a row of its summary reaches across a minute")
    whole = np.isfinite([low, mean, high]).all(axis=0) & (count >= 1) & (count <= MINUTE)
    count = np.where(whole, count, np.nan)
    return Summary(firsts, firsts + spans.astype(np.int64), names, units, low, mean, high, count)
