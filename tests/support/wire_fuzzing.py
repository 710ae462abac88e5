"""Damaged blocks and receipts. Most blocks are damaged before they are deflated, to get further."""

import contextlib
import zlib
from collections import Counter

from soffit_core import SECOND
from soffit_core.wire import (
    BadBlock,
    Loss,
    Receipt,
    decode_block,
    encode_frame,
    encode_loss,
    summarise,
)
from support.fuzzing import mutated
from support.sites import stream

_FRAME = stream(40, step_ns=4 * SECOND)
_BLOCKS = [
    *encode_frame(_FRAME),
    encode_loss(Loss("full", 1, 2, 3, _FRAME.names)),
    encode_loss(Loss("full", 1, 2, 3, _FRAME.names, summarise([_FRAME]))),
]
_RECEIPT = Receipt([bytes(16)], {bytes(range(16)): "malformed"}).encode()


def parse_damaged_messages(random):
    """Counts what was still accepted. Anything but the documented refusals is raised."""
    block, accepted = random.choice(_BLOCKS), Counter()
    resealed = block[:4] + zlib.compress(mutated(zlib.decompress(block[4:]), random), 1)
    for damaged in (resealed, mutated(block, random)):
        with contextlib.suppress(BadBlock):
            accepted[type(decode_block(damaged)).__name__] += 1
    with contextlib.suppress(ValueError):
        accepted[type(Receipt.decode(mutated(_RECEIPT, random))).__name__] += 1
    return accepted
