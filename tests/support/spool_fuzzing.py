"""Damage the files that a gateway keeps, and check what it then makes of them."""

import contextlib
import json
import shutil
import tempfile
from collections import Counter
from pathlib import Path
from typing import NamedTuple
from unittest import mock

from soffit_core import DAY, SECOND, Frame, InputError
from soffit_core.wire import Address, Loss, decode_block, encode_frame
from soffit_edge import Order, Orders, Recalibration
from soffit_edge._config import load_gateway, require_ready
from soffit_edge.drivers.wireless._frame_counter import FrameCounter
from soffit_edge.drivers.wireless._uplinks import parse_uplink
from soffit_edge.installer import Zero, write_zeros
from soffit_edge.runtime._clock import Time
from soffit_edge.runtime._memory import Memory
from soffit_edge.spool import Spool, SpoolSettings
from support.fuzzing import mutated
from support.instruments import chirpstack
from support.sites import START_NS, noisy_stream

_SECTOR = 512
_ROWS_APART = 10_000
_FRAMES = [noisy_stream(1 + n * 97 % 300, 1 + n % 4, n * _ROWS_APART) for n in range(40)]
_FLOOD = [noisy_stream(3000, 8, n * _ROWS_APART) for n in range(40, 45)]
_GATEWAY_FILE = b"""id = "g"
bridge = "b"
spool = { max_mb = 10 }

[[sources]]
driver = "hyperion"
host = "unused"
send = { rate_hz = 1, trigger = 20 }

[[sources.sensors]]  # on the first girder
id = "A"
channel = 1
window_nm = [1528.0, 1532.0]
zero_nm = 1530.0
gage_factor = 0.796
compensation = "twin"
compensator = "B"

[[sources.sensors]]
id = "B"
channel = 1
window_nm = [1533, 1537]
zero_nm = 1535
gage_factor = 0.796
"""


class _Written(NamedTuple):
    """A block, the file that took it, and the bytes by which that grew."""

    frame: Frame
    block: bytes
    file: str
    record: bytes

    def is_in(self, files):
        return self.record in files.get(self.file, b"")


def _damaged(content, random):
    """As a disk or a power cut would, or at random. None stands for a file that is gone."""
    at = random.randrange(len(content) + 1)
    sector = at - at % _SECTOR
    before, inside, after = content[:sector], content[sector:][:_SECTOR], content[sector:][_SECTOR:]
    flipped = bytes(byte ^ 1 << random.randrange(8) for byte in content[at : at + 1])
    ways = [
        content[:at] + flipped + content[at + 1 :],
        content[:at] + flipped + content[at + 1 :],
        before + random.choice([bytes, random.randbytes])(len(inside)) + after,
        content[:at],
        content[: max(content.rfind(b"\xf5SR1", 0, at), 0)],
        content + bytes(_SECTOR),
        mutated(content or b"\0", random),
        mutated(content or b"\0", random),
        None,
    ]
    return random.choice(ways)


def _damage(path, random):
    content = _damaged(path.read_bytes(), random)
    if content is None:
        path.unlink()
    else:
        path.write_bytes(content)


def _open(folder):
    return Spool(folder, Address("b", "g"), SpoolSettings(max_mb=0.1))


def _contents(folder):
    return {path.name: path.read_bytes() for path in (folder / "g").iterdir()}


def _positions():
    """For each frame, a file's bookmark or a node's frame counter."""
    counter = FrameCounter(None)
    for number in range(len(_FRAMES)):
        counter.judge(parse_uplink(chirpstack(number, "00")[1]))
        reader = {"version": 1, "check": 7, "state": {"rows": {"G1": number}}}
        bookmark = {"path": "a.dat", "inode": 12, "reader": reader}
        yield ("file", bookmark) if number % 2 else ("node", json.loads(json.dumps(counter.state)))


_POSITIONS = list(_positions())


def _fill(spool, folder, count):
    written, sizes = [], Counter()
    for frame, (source, position) in zip(_FRAMES[:count], _POSITIONS, strict=False):
        spool.add(frame, source=source, position=position)
        spool.flush()
        path = max(folder.glob("g/*.samples"))
        content = path.read_bytes()
        written.append(_Written(frame, *encode_frame(frame), path.name, content[sizes[path] :]))
        sizes[path] = len(content)
    return written


def _take(spool, most=10**6):
    """Confirm blocks. A loss that is found in one look is there at the next."""
    blocks = []
    while len(blocks) < most and (found := spool.next_waiting(()) or spool.next_waiting(())):
        blocks.append(found[1])
        spool.confirm([found[0]])
    return blocks


def _spool(folder, random):
    when = random.choice(["stopped", "power cut", "running"])
    count = random.randrange(2, len(_FRAMES))
    later = random.choice([[], _FRAMES[count : count + 3], _FLOOD])
    with contextlib.ExitStack() as running:
        spool = running.enter_context(_open(folder))
        written = _fill(spool, folder, count)
        sent = _take(spool, random.choice([0, random.randrange(count)]))
        if when == "power cut":
            folder = shutil.copytree(folder / "g", folder / "after" / "g").parent
        if when != "running":
            running.close()
        whole = _contents(folder)
        for name in random.sample(sorted(whole), min(random.choice([1, 1, 2, 4]), len(whole))):
            _damage(folder / "g" / name, random)
        damaged = _contents(folder)
        if when != "running":
            spool = running.enter_context(_open(folder))
        is_state_whole = when == "running" or damaged.get("state.json") == whole["state.json"]
        # A source goes back to an earlier position if the record with its latest is damaged.
        are_last_whole = all(each.is_in(damaged) or each.file not in whole for each in written[-2:])
        _check_positions(spool, count, is_latest=is_state_whole and are_last_whole)
        for frame in later:
            spool.add(frame)
            spool.flush()
        sent += _take(spool, random.choice([0, 3, 10**6]))
    with _open(folder) as spool:
        sent += _take(spool)
        assert spool.wait_until_empty(0)
    with _open(folder) as spool:
        assert not _take(spool), "a block or a loss comes again after its receipt"

    def can_show(name):
        """A file that merely ends early looks whole, unless its length is known."""
        is_known = is_state_whole and not (when == "power cut" and name == written[-1].file)
        return is_known or not whole[name].startswith(damaged.get(name, b""))

    kept = [each.frame for each in written if each.is_in(damaged)] + later
    lost = [each for each in written if not each.is_in(damaged) and each.block not in sent]
    losses = _check_blocks(sent, kept, [each.frame for each in written])
    if any(can_show(each.file) for each in lost):
        assert losses, "a block is gone, and no loss is recorded"
    if all(damaged.get(name) == whole[name] for name in whole if name.endswith(".samples")):
        assert not losses, "a loss is recorded, but no block was touched"
    return Counter({"blocks kept": len(kept), "blocks lost": len(lost), "losses": len(losses)})


def _check_positions(spool, count, *, is_latest):
    for source in ("file", "node"):
        saved = [position for name, position in _POSITIONS[:count] if name == source]
        allowed = saved[-1:] if is_latest else [None, *saved]
        assert spool.position(source) in allowed, "a source resumes where it has never been"


def _check_blocks(sent, kept, written):
    """Gives the losses that are put down to damage."""
    known = {block for frame in kept + written for block in encode_frame(frame)}
    losses = [decode_block(block) for block in sent if block not in known]
    assert all(isinstance(loss, Loss) for loss in losses), "a block was never written"
    at_the_cap = [loss for loss in losses if "full" in loss.reason]
    for frame in kept:
        is_summarised = any(
            loss.sensors == frame.names and loss.first_ns <= frame.times[0] <= loss.last_ns
            for loss in at_the_cap
        )
        assert is_summarised or set(encode_frame(frame)) <= set(sent), "a whole block is gone"
    return [loss for loss in losses if loss not in at_the_cap]


def _memory(folder, random):
    orders = (Order(id="a", start_ns=START_NS, end_ns=START_NS + DAY),)
    memory = Memory(folder, "g")
    memory.take_orders(Orders(orders=orders).encode())
    memory.note_time(Time(SECOND, START_NS, is_set=True, is_synchronised=True))
    _damage(folder / "g.json", random)
    memory = Memory(folder, "g")
    assert (memory.orders, memory.known_ns) in [((), 0), (orders, START_NS + SECOND)]
    return Counter({"memories forgotten": int(not memory.orders)})


def _zeros(folder, random):
    """People edit this file, so it has no checksum. Zeroing must change nothing else in it."""
    path = folder / "gateway.toml"
    path.write_bytes(_damaged(_GATEWAY_FILE, random) or b"")
    with contextlib.suppress(InputError):
        Recalibration(path, "A")
    try:
        gateway = load_gateway(path)
        require_ready(gateway)
    except InputError:
        return Counter({"files refused": 1})
    first, *others = gateway.sources[0].sensors
    keys = {"zero_nm": sum(first.window_nm) / 2}
    write_zeros(path, [Zero(0, first.id, keys, 1, 0.0, "nm")])
    assert load_gateway(path).sources[0].sensors == (first.model_copy(update=keys), *others)
    return Counter({"files zeroed": 1})


def read_damaged_files(random):
    """Counts what became of them. Anything that breaks a promise of the docs is raised."""
    target = random.choice([_spool, _memory, _zeros])
    with tempfile.TemporaryDirectory() as folder, mock.patch("os.fsync"):
        return target(Path(folder), random)
