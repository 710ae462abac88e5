import numpy as np
import pytest

from soffit_core import SECOND, Frame
from soffit_edge import Order, Orders
from soffit_edge.runtime._output import Output
from support.gateways import SetClock, shared_parts, source_of
from support.instruments import START_S

SECONDS = np.arange(12_000) / 100
TIMES = START_S * SECOND + np.arange(12_000) * 10**7
SLOW = {"rate_hz": 1, "trigger": 20, "before_s": 3, "after_s": 2}


def sent(folder, columns, sends, batch=10, orders=(), lead_s=0):
    """Two minutes at 100 Hz, from an instrument whose clock leads the gateway's by `lead_s`."""
    sensors = [{"id": name} | ({"send": sends[name]} if name in sends else {}) for name in columns]
    system = SetClock(START_S - lead_s)
    shared = shared_parts(folder, system)
    shared.memory.take_orders(Orders(orders=orders).encode())
    output = Output(source_of({"driver": "file", "path": "unused", "sensors": sensors}), shared)
    values = np.column_stack(list(columns.values()))
    for start in range(0, len(TIMES), batch):
        rows = slice(start, start + batch)
        system.advance(batch / 100)
        output.dating.by_instrument(
            Frame(TIMES[rows], tuple(columns), ("",) * len(columns), values[rows])
        )
    output.flush()
    return shared.spool


@pytest.mark.parametrize("hz", [0.1, 0.75, 1.4, 7.3])
def test_the_filter_has_the_gain_of_a_quadratic_spline_and_no_delay(tmp_path, hz):
    spool = sent(tmp_path, {"a": np.sin(2 * np.pi * hz * SECONDS)}, {"a": {"rate_hz": 1}}, 70)
    seconds = (np.array(spool.times("a")) - TIMES[0]) / SECOND
    expected = np.sinc(hz) ** 3 * np.sin(2 * np.pi * hz * seconds)  # its Fourier transform
    assert len(seconds) == 120
    np.testing.assert_allclose(spool.values("a")[1:-1], expected[1:-1], atol=1e-5)


def test_min_and_max_catch_one_sample_and_a_gap_stays_a_gap(tmp_path):
    signal = np.zeros(len(TIMES))
    signal[[1234, 1250]], signal[5000:6000] = (9, -4), np.nan
    spool = sent(tmp_path, {"a": signal, "whole": SECONDS}, {"a": {"rate_hz": 1}})
    assert [(t - TIMES[0], v) for t, v in spool.samples("a.max") if v] == [(12.5 * SECOND, 9)]
    assert min(spool.values("a.min")) == -4
    assert len(spool.values("a")) == len(spool.values("a.mean")) == 110
    assert spool.values("whole") == SECONDS.tolist()


@pytest.mark.parametrize("batch", [7, 100, 250])
def test_a_trigger_sends_every_sensor_whole_from_before_it_but_drift_is_no_trigger(tmp_path, batch):
    truck = 0.5 * SECONDS + 60 * ((SECONDS >= 50) & (SECONDS <= 51))
    other = np.sin(40 * SECONDS)
    spool = sent(
        tmp_path, {"a": truck, "b": other}, {"a": SLOW, "b": SLOW | {"trigger": 99}}, batch
    )
    window = slice(4700, 5301)
    for name, values in (("a", truck), ("b", other)):
        samples = sorted(spool.samples(name))
        inside = [(t, v) for t, v in samples if TIMES[4700] <= t <= TIMES[5300]]
        assert inside == list(zip(TIMES[window].tolist(), values[window].tolist(), strict=True))
        assert len(samples) == 601 + 120 - 6
    assert len(spool.values("a.max")) == 120


@pytest.mark.parametrize("lead_s", [0, 3600])
def test_an_order_gives_full_rate_by_the_gateways_clock_and_expires(tmp_path, lead_s):
    start_ns = (START_S - lead_s + 30) * SECOND
    order = Order(id="o", start_ns=start_ns, end_ns=start_ns + 10 * SECOND)
    spool = sent(tmp_path, {"a": SECONDS}, {"a": {"rate_hz": 1}}, orders=(order,), lead_s=lead_s)
    assert len(spool.values("a")) == 1000 + 110
    assert set(SECONDS[3000:3999]) <= set(spool.values("a"))
    assert shared_parts(tmp_path).memory.orders == (order,)  # as after a restart


@pytest.mark.parametrize("payload", [b"{", b'{"format": 2}', b'{"format": 1, "orders": [{}]}'])
def test_an_unreadable_order_leaves_the_others_in_force(tmp_path, payload):
    memory, order = shared_parts(tmp_path).memory, Order(id="o", start_ns=1, end_ns=2)
    memory.take_orders(Orders(orders=(order,)).encode())
    memory.take_orders(payload)
    assert memory.orders == (order,)


@pytest.mark.parametrize("other", [{}, {"send": {"rate_hz": 100, "before_s": 0}}])
def test_a_files_position_never_passes_what_a_lower_rate_still_holds(tmp_path, other):
    """Channels at different rates come in frames of their own. A power cut may come at any time."""
    sensors = [{"id": "a", "send": {"rate_hz": 0.1}}, {"id": "b"} | other]
    shared = shared_parts(tmp_path, SetClock(START_S + 200))
    source = source_of({"driver": "file", "path": "unused", "sensors": sensors})
    output, spool = Output(source, shared), shared.spool
    for start in range(0, len(TIMES), 100):
        times = TIMES[start : start + 100]
        for name, position in (("a", times[0] - 1), ("b", times[-1])):
            output.add_record(Frame(times, (name,), ("",), np.ones((100, 1))), "f", int(position))
            for saved in spool.positions.values():
                assert saved <= max(spool.times("a.max"), default=TIMES[0] - 1)
    assert spool.positions
    output.flush()
    assert list(spool.positions.values()) == [TIMES[-1]]
