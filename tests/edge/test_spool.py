import errno
import json
import os
import random
import shutil
import threading
import tracemalloc
from collections import Counter
from pathlib import Path

import numpy as np
import pytest

from soffit_core import SECOND, Frame, InputError, SoffitError
from soffit_core.wire import Address, Loss, decode_block
from soffit_edge._checked import write_checked
from soffit_edge.spool import Spool, SpoolSettings
from support.servers import wait_for
from support.sites import START_NS, noisy_stream, stream
from support.spool_fuzzing import read_damaged_files


def open_spool(folder, bridge="b", **settings):
    return Spool(folder, Address(bridge, "g"), SpoolSettings(**settings))


def fill(spool, frames):
    for number, frame in enumerate(frames, 1):
        spool.add(frame, source="s", position=number)
        spool.flush()


def drain(spool):
    """Confirm everything, and return its frames and its losses."""
    contents = []
    while found := spool.next_waiting(()):
        contents.append(decode_block(found[1]))
        spool.confirm([found[0]])
    assert spool.wait_until_empty(0)
    losses = [content for content in contents if isinstance(content, Loss)]
    return [content for content in contents if isinstance(content, Frame)], losses


def seconds(frames):
    return [int(frame.times[0] - START_NS) // SECOND for frame in frames]


def ten_seconds(folder):
    with open_spool(folder) as spool:
        fill(spool, (stream(100, first_row=100 * second) for second in range(10)))
    (segment,) = folder.glob("g/*.samples")
    return segment


def test_only_unconfirmed_blocks_and_the_position_outlast_a_restart(tmp_path):
    ten_seconds(tmp_path)
    with open_spool(tmp_path) as spool:
        spool.confirm([spool.next_waiting(())[0] for _ in range(4)])
    with open_spool(tmp_path) as spool:
        assert seconds(drain(spool)[0]) == [4, 5, 6, 7, 8, 9]
    with open_spool(tmp_path) as spool:
        assert (spool.position("s"), spool.state().used_bytes) == (10, 0)


def test_samples_are_forced_to_the_disk_unasked(tmp_path, monkeypatch):
    def note_what_a_power_cut_would_leave(descriptor):
        if Path(f"/proc/self/fd/{descriptor}").readlink().suffix == ".samples":
            shutil.copytree(tmp_path / "running", tmp_path / "after")
            synced.set()

    synced = threading.Event()
    monkeypatch.setattr(os, "fsync", note_what_a_power_cut_would_leave)
    with open_spool(tmp_path / "running") as spool:
        spool.add(stream(5), source="s", position={"row": 5})
        assert synced.wait(60)
    monkeypatch.undo()
    with open_spool(tmp_path / "after") as spool:
        assert (spool.position("s"), len(drain(spool)[0][0])) == ({"row": 5}, 5)


def test_a_torn_write_takes_its_position_with_it(tmp_path, caplog):
    with open_spool(tmp_path / "running") as spool:
        fill(spool, (stream(100, first_row=100 * second) for second in range(3)))
        shutil.copytree(tmp_path / "running", tmp_path / "after")
    (segment,) = tmp_path.glob("after/g/*.samples")
    segment.write_bytes(segment.read_bytes()[:-7])
    with open_spool(tmp_path / "after") as spool:
        frames, losses = drain(spool)
        assert (spool.position("s"), seconds(frames), len(losses)) == (2, [0, 1], 1)
    assert "torn or damaged" in caplog.text


@pytest.mark.parametrize("place", [0, 5, 9, 0.35, 0.77, -1])
def test_damage_costs_only_its_own_block_and_is_reported_once(tmp_path, place):
    segment = ten_seconds(tmp_path)
    content = bytearray(segment.read_bytes())
    content[int(place * len(content)) if 0 < place < 1 else place] ^= 0xFF
    segment.write_bytes(content)
    with open_spool(tmp_path) as spool:
        spool.next_waiting(())
    with open_spool(tmp_path) as spool:
        frames, (loss,) = drain(spool)
    (missing,) = set(range(10)) - set(seconds(frames))
    if 0 < missing < 9:
        assert loss.first_ns < START_NS + missing * SECOND < loss.last_ns


def test_damage_while_running_is_found_when_the_block_is_read(tmp_path):
    with open_spool(tmp_path) as spool:
        fill(spool, (stream(100, first_row=100 * second) for second in range(3)))
        with next(tmp_path.glob("g/*.samples")).open("r+b") as file:
            file.write(bytes(40))
        frames, losses = drain(spool)
        assert (seconds(frames), len(losses)) == ([1, 2], 1)
        assert spool.state().damaged_bytes > 40


def test_a_damaged_state_file_loses_no_block(tmp_path, caplog):
    ten_seconds(tmp_path)
    (tmp_path / "g" / "state.json").write_bytes(b"\0\0")
    with open_spool(tmp_path) as spool:
        assert len(drain(spool)[0]) == 10
    assert "state.json is damaged" in caplog.text


def test_a_flipped_bit_in_the_state_file_moves_no_position(tmp_path):
    ten_seconds(tmp_path)
    with open_spool(tmp_path) as spool:
        drain(spool)
    path = tmp_path / "g" / "state.json"
    path.write_text(path.read_text().replace('"s": 10', '"s": 90'))
    with open_spool(tmp_path) as spool:
        assert spool.position("s") is None


@pytest.mark.parametrize("harm", [Path.unlink, lambda path: path.write_bytes(b"")])
def test_a_file_that_is_gone_or_emptied_is_a_recorded_loss(tmp_path, harm):
    segment = ten_seconds(tmp_path)
    size = segment.stat().st_size
    harm(segment)
    with open_spool(tmp_path) as spool:
        spool.next_waiting(())
        frames, (loss,) = drain(spool)
    assert (frames, loss.reason.split()[0]) == ([], f"{size:,}")


def test_an_unreadable_sector_costs_only_its_own_blocks(tmp_path, monkeypatch):
    def pread(descriptor, size, offset, real=os.pread):
        if offset <= 5000 < offset + size:
            raise OSError(errno.EIO, "Input/output error")
        return real(descriptor, size, offset)

    with open_spool(tmp_path) as spool:
        fill(spool, (noisy_stream(100, 32, 100 * second) for second in range(10)))
    monkeypatch.setattr(os, "pread", pread)
    with open_spool(tmp_path) as spool:
        frames, losses = drain(spool)
    # A record has some 3,200 bytes, so two lie in the second page of 4,096.
    assert (seconds(frames), len(losses)) == ([0, *range(3, 10)], 1)


@pytest.mark.filterwarnings("error")
def test_files_damaged_at_random_keep_every_promise():
    found = sum((read_damaged_files(random.Random(seed)) for seed in range(45)), Counter())
    assert set(found) >= {"blocks kept", "losses", "memories forgotten", "files refused"}


def test_at_the_cap_old_fast_samples_become_summaries_and_slow_ones_stay(tmp_path, caplog):
    fast = [noisy_stream(1000, 8, 1000 * number) for number in range(120)]
    with open_spool(tmp_path, max_mb=0.4) as spool:
        for number, frame in enumerate(fast):
            spool.add(Frame(frame.times[:1], ("air",), ("degC",), np.array([[float(number)]])))
            fill(spool, [frame])
            assert sum(path.stat().st_size for path in tmp_path.glob("g/*.s*")) <= 400_000
        given_up = spool.state().given_up_samples
        frames, losses = drain(spool)
    assert sorted(f.values[0, 0] for f in frames if f.names == ("air",)) == list(range(120))
    kept = [frame for frame in frames if frame.names != ("air",)]
    assert sorted(seconds(kept)) == seconds(fast[-len(kept) :])
    gone = np.concatenate([frame.values for frame in fast[: -len(kept)]])
    assert sum(loss.samples for loss in losses) == given_up == gone.size > 0
    assert max(loss.last_ns for loss in losses) == fast[-len(kept) - 1].times[-1]
    assert max(loss.summary.max.max() for loss in losses) == gone.max()
    totals = sum((loss.summary.mean * loss.summary.count).sum(axis=0) for loss in losses)
    np.testing.assert_allclose(totals, gone.sum(axis=0))
    assert caplog.text.index("The spool is filling") < caplog.text.index("Gave up")


def test_when_even_summaries_fill_it_every_sample_is_still_accounted_for(tmp_path):
    with open_spool(tmp_path, max_mb=0.1) as spool:
        fill(spool, (noisy_stream(600, 8, 600 * n, step_ns=3 * SECOND) for n in range(150)))
        assert spool.state().used_bytes <= 100_000
        frames, losses = drain(spool)
    assert any(loss.summary is None for loss in losses)
    assert sum(f.values.size for f in frames) + sum(loss.samples for loss in losses) == 720_000


def test_the_days_that_fit_follow_from_the_rate(tmp_path, monkeypatch):
    now = [0.0]
    monkeypatch.setattr("soffit_edge.spool._room.monotonic", lambda: now[0])
    with open_spool(tmp_path, max_mb=1) as spool:
        fill(spool, [noisy_stream(5000, 8)])
        now[0] = 86_400
        state = spool.state()
    assert state.days_left == pytest.approx(1e6 / state.used_bytes - 1, rel=0.01)


def test_a_source_that_can_wait_costs_no_older_data(tmp_path):
    def send_file():
        for number in range(12):
            spool.add(noisy_stream(8192, 8, 8192 * number), can_wait=True)

    with open_spool(tmp_path, max_mb=0.3) as spool:
        source, rows = threading.Thread(target=send_file), 0
        source.start()
        wait_for(lambda: spool.state().used_bytes > 150_000)
        while rows < 12 * 8192:
            entry, block = wait_for(lambda: spool.next_waiting(()))
            rows += len(decode_block(block))
            spool.confirm([entry])
        source.join()
        assert spool.state().given_up_samples == 0


def test_samples_wait_in_memory_while_the_disk_refuses_them(tmp_path, monkeypatch):
    def refuse(_):
        raise OSError(errno.ENOSPC, "No space left on device")

    with open_spool(tmp_path) as spool:
        fill(spool, [stream(100)])
        with monkeypatch.context() as patch:
            patch.setattr(os, "fsync", refuse)
            spool.add(stream(100, first_row=100))
            with pytest.raises(SoffitError, match="No space left"):
                spool.flush()
        spool.flush()
    with open_spool(tmp_path) as spool:
        frames, losses = drain(spool)
    assert (seconds(frames), losses) == ([0, 1], [])


def test_memory_does_not_grow_with_the_backlog(tmp_path, monkeypatch):
    monkeypatch.setattr(os, "fsync", lambda _: None)
    monkeypatch.setattr("soffit_edge.spool._spool._LARGEST_SEGMENT", 10_000)
    peaks = []
    for count in (400, 2000):
        with open_spool(tmp_path) as spool:
            fill(spool, (stream(1, 1, row) for row in range(count)))
        with open_spool(tmp_path) as spool:
            tracemalloc.start()
            for _ in range(count):
                spool.next_waiting(())
            peaks.append(tracemalloc.get_traced_memory()[1])
            tracemalloc.stop()
            drain(spool)
    assert peaks[1] < 1.5 * peaks[0]


def test_a_stated_resolution_rounds_only_its_own_channel(tmp_path):
    values = np.array([[0.2987, 0.2987, 1.13]])
    with open_spool(tmp_path) as spool:
        frame = Frame(np.array([1]), ("a", "b", "c"), ("",) * 3, values)
        spool.add(frame, resolutions={"a": 0.1, "c": 0.25})
        spool.flush()
        assert drain(spool)[0][0].values.tolist() == [[0.3, 0.2987, 1.25]]
    assert values[0, 0] == 0.2987


def test_two_values_at_one_time_are_pointed_out(tmp_path, caplog):
    with open_spool(tmp_path) as spool:
        spool.add(stream(3, step_ns=0))
    assert "6 samples have the same sensor and time" in caplog.text


def test_a_spool_refuses_a_second_user_another_bridge_and_a_newer_format(tmp_path):
    ten_seconds(tmp_path)
    with open_spool(tmp_path), pytest.raises(InputError, match="another gateway is using"):
        open_spool(tmp_path)
    with pytest.raises(InputError, match="still holds readings of the bridge 'b'"):
        open_spool(tmp_path, bridge="c")
    write_checked(tmp_path / "g" / "state.json", json.dumps({"version": 2}).encode())
    with pytest.raises(InputError, match="Upgrade"):
        open_spool(tmp_path)
