import json
import struct
import zlib

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

from soffit_core import SECOND, Frame, InputError
from soffit_core.wire import (
    MAX_BLOCK_BYTES,
    Address,
    BadBlock,
    Receipt,
    check_sensor_name,
    decode_block,
    encode_frame,
    summarise,
)
from support.sites import START_NS, stream

DECIMALS = st.builds(lambda n, d: n / 10**d, st.integers(-(10**12), 10**12), st.integers(0, 9))


def sealed(columns=b"", **header):
    header = {"kind": "samples", "names": ["a"], "units": [""]} | header
    return b"SFB\x01" + zlib.compress(json.dumps(header).encode() + b"\n" + columns)


@given(
    arrays(np.int64, 12),
    arrays(np.float64, (12, 3), elements=st.floats() | DECIMALS),
)
def test_any_times_and_finite_values_survive(times, values):
    (block,) = encode_frame(Frame(times, ("a", "b", "µ"), ("mm", "", "°C"), values))
    frame = decode_block(block)
    assert (frame.names, frame.units) == (("a", "b", "µ"), ("mm", "", "°C"))
    np.testing.assert_array_equal(frame.times, times)
    np.testing.assert_array_equal(frame.values, np.where(np.isfinite(values), values, np.nan))


def test_a_block_written_by_hand_from_the_documented_format():
    # Times 5, 6, 7 and values 0.1, none, -0.2: differences 5, 1, 1 and 1, -3, in zigzag.
    columns = struct.pack("<IHBB", 3, 1, 1, 1) + bytes([1, 0b10100000, 10, 2, 2, 2, 5])
    frame = decode_block(sealed(columns))
    assert frame.times.tolist() == [5, 6, 7]
    np.testing.assert_array_equal(frame.values[:, 0], [0.1, np.nan, -0.2])


@pytest.mark.parametrize("shape", [(100_000, 1), (600, 600)])
def test_large_frames_of_noise_are_split_within_the_limits(shape):
    random = np.random.default_rng(0)
    names = tuple(map(str, range(shape[1])))
    frame = Frame(random.integers(0, 2**62, shape[0]), names, names, random.normal(size=shape))
    assert sum(decode_block(block).values.size for block in encode_frame(frame)) == np.prod(shape)


def test_a_microstrain_of_noise_takes_under_one_and_a_half_bytes_a_sample():
    frame = stream(80, 32)
    random = np.random.default_rng(0)
    frame.values[:] = np.round(random.normal(random.uniform(-500, 500, 32), 1, (80, 32)), 1)
    assert sum(map(len, encode_frame(frame))) / frame.values.size < 1.3


@pytest.mark.parametrize(
    ("block", "reason"),
    [
        (b"", "malformed"),
        (b'{"value": 1}', "malformed"),
        (b"SFB\x02", "Upgrade the server"),
        (b"SFB\x01" + bytes(MAX_BLOCK_BYTES), "oversized"),
        (b"SFB\x01" + zlib.compress(bytes(10**7)), "over-expanding"),
        (sealed(struct.pack("<IHBB", 2**31, 1, 0, 0)), "claims more than"),
        (sealed(names=["a\nb"]), "line break"),
        (sealed(names=["a", "a"], units=["", ""]), "distinct"),
        (sealed(units=["\ud800"]), "malformed"),
        (sealed(kind="loss", first=1.5, last=2, samples=0, reason=""), "integers"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_bad_block_is_refused_with_its_reason(block, reason):
    with pytest.raises(BadBlock, match=reason):
        decode_block(block)


def test_a_changed_or_cut_body_gives_a_frame_or_a_bad_block_and_nothing_else():
    (block,) = encode_frame(stream(9))
    body, refused = zlib.decompress(block[4:]), 0
    for at in range(len(body)):
        for changed in (
            body[:at],
            *(body[:at] + bytes([b]) + body[at + 1 :] for b in (0, 49, 255)),
        ):
            try:
                decode_block(block[:4] + zlib.compress(changed))
            except BadBlock:
                refused += 1
    assert refused >= len(body)


@pytest.mark.parametrize("name", ["", "time", "bridge", "a\\", "a\tb", "x" * 201])
def test_names_that_line_protocol_cannot_hold_are_refused(name):
    with pytest.raises(InputError):
        check_sensor_name(name)


def test_a_name_cannot_reach_into_another_topic():
    address = Address("a/b #", "+ é%20")
    assert address.topic("blocks") == "soffit/v1/a%2Fb%20%23/%2B%20%C3%A9%2520/blocks"
    assert Address.from_topic(address.topic("blocks")) == address


def test_receipts():
    receipt = Receipt([b"a" * 16], {b"b" * 16: "why"})
    assert Receipt.decode(receipt.encode()) == receipt
    for payload in (b"", b"[]", b'{"stored": [1]}', b"\xff"):
        with pytest.raises(ValueError):  # noqa: PT011
            Receipt.decode(payload)


def test_a_summary_row_ends_at_each_minute_and_at_a_missing_block():
    frames = [stream(10, 1, first, SECOND) for first in (35, 45, 55, 75)]
    summary = summarise(frames)
    assert ((summary.firsts - START_NS) // SECOND).tolist() == [35, 60, 75]
    assert summary.count[:, 0].tolist() == [25, 5, 10]
    values = stream(25, 1, 35).values
    found = summary.min[0, 0], summary.mean[0, 0], summary.max[0, 0]
    assert found == pytest.approx((values.min(), values.mean(), values.max()))
