import contextlib
import time

import pytest

from soffit_core import SECOND
from support.gateways import grating, reading
from support.instruments import (
    START_S,
    Instrument,
    answering,
    dribble,
    hold_open,
    hyperion_commands,
    hyperion_frame,
    sm125_body,
    sm130_body,
    with_length,
)
from support.servers import wait_for

GRATINGS = [grating("A", 1530), grating("B", 1535), grating("C", 1530, channel=3)]
WHOLE = ([1530.1, 1535.2], [], [1530.3])


def streaming(*parts, then=hold_open):
    def script(client):
        for part in parts:
            dribble(client, part, 13)
        then(client)

    return script


@contextlib.contextmanager
def hyperion(folder, *scripts, commands=None, **keys):
    with Instrument(commands or hyperion_commands()) as control, Instrument(*scripts) as stream:
        ports = {"command_port": control.port, "stream_port": stream.port}
        table = {"driver": "hyperion", "host": "127.0.0.1", "sensors": GRATINGS} | ports | keys
        with reading(table, folder) as opened:
            yield opened


@contextlib.contextmanager
def polled(folder, driver, *scripts, **keys):
    with Instrument(*scripts) as instrument:
        table = {"driver": driver, "host": "127.0.0.1", "port": instrument.port}
        pace = {} if driver == "sm130" else {"interval_s": 0.01}
        with reading(table | {"sensors": GRATINGS} | pace | keys, folder) as opened:
            yield opened


def test_hyperion_is_told_to_stream_and_gives_strain_at_its_own_times(tmp_path):
    heard = []
    frames = [hyperion_frame(n, *WHOLE) for n in (10, 15, 20)]
    with hyperion(tmp_path, streaming(*frames), commands=hyperion_commands(heard), divider=5) as (
        spool,
        supervisor,
    ):
        assert spool.wait("A", 3) == pytest.approx(1e6 * 0.1 / 1530 / 0.796)
    assert heard == [
        b"\0\0\x1c\0\1\0\0\0#SetPeakDataStreamingDivider5",
        b"\0\0\x18\0\0\0\0\0#EnablePeakDataStreaming",
    ]
    assert spool.samples("C.nm")[0] == (START_S * SECOND + 100_000_000, 1530.3)
    assert (spool.unit("A"), spool.unit("A.nm")) == ("microstrain", "nm")
    assert supervisor.counts == {}


def test_a_lost_stray_or_doubled_peak_disturbs_no_neighbour(tmp_path):
    frames = [
        hyperion_frame(0, [1535.2], [], [1530.3]),
        hyperion_frame(1, [1520.0, 1530.1, 1535.2], [1530.9], [1530.3]),
        hyperion_frame(5, [1530.1, 1531.0, 1535.2], [], [1530.3]),
    ]
    with hyperion(tmp_path, streaming(*frames)) as (spool, supervisor):
        spool.wait("B", 3)
    assert spool.values("A.nm") == [1530.1]
    assert (spool.values("B.nm"), spool.values("C.nm")) == ([1535.2] * 3, [1530.3] * 3)
    faults = {"lost peaks": 1, "stray peaks": 2, "ambiguous peaks": 1, "missed scans": 3}
    assert supervisor.counts == faults


def test_hyperion_goes_on_after_garbled_cut_off_and_late_frames(tmp_path):
    good = [hyperion_frame(n, *WHOLE) for n in range(6)]
    miscounted = good[0][:32] + b"\7" + good[0][33:]
    scripts = [
        streaming(good[0], miscounted, good[1], b"\xff" * 40),
        streaming(good[2], good[3][:50], then=lambda client: None),
        lambda client: (time.sleep(0.3), streaming(good[4], good[5])(client)),
    ]
    with hyperion(tmp_path, *scripts) as (spool, supervisor):
        spool.wait("A", 5)
    assert [(t - START_S * SECOND) // 10**7 for t in spool.times("A")] == [0, 1, 2, 4, 5]
    assert (supervisor.counts["garbled scans"], supervisor.counts["restarts"]) == (2, 2)


def test_a_silent_hyperion_is_dropped_and_tried_again(tmp_path):
    scripts = hold_open, streaming(hyperion_frame(0, *WHOLE))
    with hyperion(tmp_path, *scripts, timeout_s=0.3) as (spool, supervisor):
        spool.wait("A", 1)
    assert supervisor.counts["restarts"] >= 1


def test_a_refused_divider_is_not_passed_over(tmp_path):
    commands = hyperion_commands(status=1)
    with hyperion(tmp_path, hold_open, commands=commands, divider=5) as (_, supervisor):
        assert "refused #SetPeakDataStreamingDivider" in wait_for(
            lambda: supervisor.status().problem
        )


@pytest.mark.parametrize(
    ("driver", "body", "command"),
    [("sm125", sm125_body, b"#GET_PEAKS_AND_LEVELS\n"), ("sm130", sm130_body, b"#GET_DATA\n")],
)
def test_micron_optics_scans_split_repeated_garbled_and_cut_off(tmp_path, driver, body, command):
    heard, good = [], [with_length(body(n, *WHOLE)) for n in range(5)]
    short = with_length(body(9, *WHOLE)[:-2])
    lacking_a = with_length(body(1, [1535.2], [], [1530.3]))
    scripts = [
        answering([good[0], good[0], short, lacking_a, b"0000 not a length"], heard),
        lambda client: (client.recv(99), client.sendall(good[2][:-3])),
        answering([good[3]]),
    ]
    with polled(tmp_path, driver, *scripts) as (spool, supervisor):
        spool.wait("B", 3)
    assert set(heard) == {command}
    assert spool.samples("B.nm") == [
        ((START_S + n) * SECOND + SECOND // 4, 1535.2) for n in (0, 1, 3)
    ]
    assert (spool.values("A.nm"), spool.values("C.nm")) == ([1530.1] * 2, [1530.3] * 3)
    assert supervisor.counts["garbled scans"] == 2


def test_sm130_sets_its_divider_and_leaves_out_scans_that_it_disowns(tmp_path):
    heard = []
    bodies = [b"ok", sm130_body(0, *WHOLE, error=9), sm130_body(1, *WHOLE, faults=0x40)]
    replies = map(with_length, [*bodies, sm130_body(2, *WHOLE), sm130_body(2, *WHOLE)])
    with polled(tmp_path, "sm130", answering(list(replies), heard), divider=10) as (spool, _):
        spool.wait("A", 1)
    assert heard[0] == b"#SET_DATA_RATE_DIVIDER 10\n"
    assert spool.times("A") == [(START_S + 2) * SECOND + SECOND // 4]


@pytest.mark.parametrize("driver", ["sm125", "sm130", "fs22"])
def test_a_reply_that_never_comes_is_reported(tmp_path, driver):
    with polled(tmp_path, driver, hold_open, timeout_s=0.05) as (_, supervisor):
        assert "sent nothing whole for 0.05 s" in wait_for(lambda: supervisor.status().problem)


def test_fs22_is_started_and_polled_with_its_connector_0_as_channel_1(tmp_path):
    heard, began = [], time.time_ns()
    whole = b":ACK:1530.1, 1535.2::1530.3\r\n"
    first = [b":ACK:1\r\n", b":ACK\r\n", whole, b":ACK:15x0.1\r\n", b":ACK:-998,1535.2::\r\n"]
    scripts = [
        answering([*first, b":NACK:busy\r\n"], heard),
        lambda client: (answering([b":ACK:2\r\n", None])(client), client.sendall(whole[:9])),
        answering([b":ACK:2\r\n", whole]),
    ]
    with polled(tmp_path, "fs22", *scripts) as (spool, supervisor):
        spool.wait("B", 3)
    assert heard[:3] == [b":STAT?\r\n", b":ACQU:STAR\r\n", b":ACQU:WAVE:CHAN:A?\r\n"]
    assert (spool.values("A.nm"), spool.values("C.nm")) == ([1530.1] * 2, [1530.3] * 2)
    assert began - SECOND < spool.times("A")[0] < time.time_ns() + SECOND
    assert supervisor.counts == {"garbled scans": 1, "lost peaks": 2, "restarts": 2}


def test_fs22_that_is_warming_up_says_so(tmp_path):
    with polled(tmp_path, "fs22", answering([b":ACK:5\r\n"])) as (_, supervisor):
        assert "warming up" in wait_for(lambda: supervisor.status().problem)
