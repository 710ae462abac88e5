"""Crossings, weights and fatigue. The trucks are simulated, so what they weigh is known."""

from collections import Counter

import numpy as np
import pytest
import rainflow

from soffit_core import InputError
from soffit_models.traffic import (
    CrossingFinder,
    CycleCounter,
    Cycles,
    PassageReader,
    PatternWatch,
    fatigue,
)
from support import trucks
from support.cli import refusal, soffit, soffit_json
from support.restarts import restarted

KSI = 6.894757e6


def find(times, values, names=("a",)):
    finder = CrossingFinder(tuple(names))
    return finder.update(times, values) + finder.finish()


def drive(bridge, lines, count, seed=0):
    times, values, real = trucks.traffic(np.random.default_rng(seed), bridge, lines, count)
    return find(times, values, [sensor.id for sensor in bridge.sensors]), real


def humps(seconds, *each, rate=100, noise=0.5):
    """One channel with a half sine for each start, duration and peak in microstrain."""
    time = np.arange(seconds * rate) / rate
    values = 250 + noise * np.random.default_rng(0).normal(size=len(time))
    for start, duration, peak in each:
        values += peak * np.sin(np.pi * np.clip((time - start) / duration, 0, 1))
    return np.rint(time * 1e9).astype(np.int64), 1e-6 * values[:, None]


@pytest.mark.parametrize("rate", [10, 100, 1000])
def test_crossings_of_any_speed_and_sign(rate):
    each = (5, 0.8, 100), (8, 0.8, -60), (30, 25, 80), (80, 2, 15)
    found = find(*humps(100, *each, rate=rate))
    assert [c.start / 1e9 for c in found] == pytest.approx([5, 8, 30, 80], abs=0.6)
    assert [c.end / 1e9 for c in found] == pytest.approx([5.8, 8.8, 55, 82], abs=0.6)
    assert [1e6 * c.peaks["a"] for c in found] == pytest.approx([100, -60, 80, 15], abs=2)


@pytest.mark.parametrize("noise", [0.01, 1, 10])
def test_noise_drift_spikes_and_gaps_are_not_vehicles(noise):
    times, values = humps(1200, noise=noise)
    values += 40e-6 * np.sin(times / 300e9)[:, None]
    values[500::5000] += 3e-3
    values[7000:7300] = np.nan
    times[60_000:] += 3600 * 10**9
    values[60_000:] += 50e-6
    assert find(times, values) == []


def test_a_spike_is_no_peak_and_a_slipped_gauge_hides_no_truck():
    times, values = humps(400, (10, 2, 100), (100, 2, 100), (300, 2, 100))
    values[1050] += 1e-3
    values[5000:] += 60e-6
    assert [1e6 * c.peaks["a"] for c in find(times, values)] == pytest.approx([100] * 3, abs=2)


def test_a_record_cut_through_a_crossing_says_so():
    found = find(*humps(60, (-1.5, 2, 100), (30, 2, 100), (59, 2, 100)))
    assert [crossing.complete for crossing in found] == [False, True, False]


def test_blocks_and_restarts_change_no_crossing():
    bridge, rng = trucks.simple_span([10]), np.random.default_rng(0)
    times, values, _ = trucks.traffic(rng, bridge, trucks.by_statics(bridge), 12)
    names = tuple(sensor.id for sensor in bridge.sensors)
    finder, pieces = CrossingFinder(names), []
    for rows in np.split(np.arange(len(times)), [0, 3, *np.sort(rng.integers(3, len(times), 150))]):
        pieces += finder.update(times[rows], values[rows])
        finder = restarted(finder)
    pieces += finder.finish()
    whole = find(times, values, names)
    assert len(whole) == 12
    assert [(c.start, c.end, c.peaks) for c in pieces] == [(c.start, c.end, c.peaks) for c in whole]


@pytest.mark.parametrize(
    ("bridge", "method"),
    [(trucks.greene(), trucks.by_plate), (trucks.simple_span([6, 14]), trucks.by_statics)],
    ids=["continuous", "simple"],
)
def test_weight_speed_lane_and_direction(bridge, method):
    lines = method(bridge)
    reader = PassageReader(bridge, trucks.measured_lines(np.random.default_rng(0), bridge, lines))
    untested = PassageReader(bridge)
    for crossing, truck in zip(*drive(bridge, lines, 15), strict=True):
        passage = reader.read(crossing)
        assert passage.weight.value == pytest.approx(truck.weight, rel=0.1)
        assert passage.is_overload(0.8 * truck.weight)
        assert not passage.is_overload(1.05 * truck.weight)
        assert untested.read(crossing).weight is None
        for each in (passage, untested.read(crossing)):
            assert each.speed == pytest.approx(abs(truck.velocity), rel=0.1)
            assert each.direction == ("forward" if truck.velocity > 0 else "back")
            assert each.lane == truck.lane


def test_a_dead_gauge_gives_no_shares_and_no_wrong_weight():
    bridge = trucks.simple_span([6, 14])
    lines = trucks.by_statics(bridge)
    reader = PassageReader(bridge, trucks.measured_lines(np.random.default_rng(0), bridge, lines))
    for crossing, truck in zip(*drive(bridge, lines, 5), strict=True):
        crossing.values[:, 0] = 0
        passage = reader.read(crossing)
        assert passage.shares == {}
        assert 1 not in passage.neutral_axes
        assert passage.weight.value == pytest.approx(truck.weight, rel=0.1)


def test_rows_lost_under_a_truck_give_no_wrong_weight_or_speed():
    bridge = trucks.simple_span([6, 14])
    lines = trucks.by_statics(bridge)
    reader = PassageReader(bridge, trucks.measured_lines(np.random.default_rng(0), bridge, lines))
    times, values, real = trucks.traffic(np.random.default_rng(0), bridge, lines, 5)
    kept = ~np.any([abs(times / 1e9 - truck.second - 0.8) < 0.25 for truck in real], axis=0)
    found = find(times[kept], values[kept], [sensor.id for sensor in bridge.sensors])
    passages = [reader.read(crossing) for crossing in found]
    assert [(p.complete, p.weight, p.speed) for p in passages] == [(False, None, None)] * 5


@pytest.mark.parametrize("rates", [(1, 100), (100, 5)])
def test_crossings_are_found_after_the_rate_changes(rates):
    before, after = humps(60, rate=rates[0]), humps(60, (20, 3, 100), (30, 3, 60), rate=rates[1])
    found = find(np.r_[before[0], after[0] + 60 * 10**9], np.r_[before[1], after[1]])
    assert [c.start / 1e9 for c in found] == pytest.approx([80, 90], abs=0.6)
    assert [1e6 * c.peaks["a"] for c in found] == pytest.approx([100, 60], abs=2)


def test_a_softened_girder_and_a_fallen_axis_are_reported():
    bridge = trucks.simple_span([10])
    reader, watch = PassageReader(bridge), PatternWatch()

    def passages(count, **condition):
        crossings, _ = drive(bridge, trucks.by_statics(bridge, **condition), 40)
        each = [reader.read(crossing) for crossing in crossings]
        return [each[n] for n in np.random.default_rng(0).integers(40, size=count)]

    healthy = passages(600)
    assert sum(healthy[0].shares.values()) == pytest.approx(1)
    assert np.median([p.neutral_axes.get(2, 0) for p in healthy]) == pytest.approx(0.7, abs=0.01)
    assert watch.update(healthy) == []
    watch = restarted(watch)
    changes = watch.update(passages(250, axis=0.62, stiffness=(1, 0.75, 1, 1)))
    assert {c.girder for c in changes if c.quantity == "share" and c.now < c.baseline} == {2}
    assert {c.girder for c in changes if c.quantity == "neutral axis"} == {1, 2, 3, 4}
    assert ("share", 2) in watch.changed


def test_the_example_of_astm_e1049():
    counter = CycleCounter(gate=0)
    counter.update(np.array([-2.0, 1, -3, 5, -1, 3, -4, 4, -2]))
    assert counter.cycles().ranges == pytest.approx([3, 4, 6, 8, 9])
    assert counter.cycles().counts.tolist() == [0.5, 1.5, 0.5, 1, 0.5]


@pytest.mark.parametrize("kind", ["noise", "walk", "ring-down"])
def test_cycles_across_blocks_match_the_rainflow_package(kind):
    rng, step = np.random.default_rng(0), np.arange(6000)
    values = {
        "noise": rng.integers(-7, 8, 6000),
        "walk": np.cumsum(rng.integers(-3, 4, 6000)),
        "ring-down": (1000 - step % 1000) * (-1) ** step,
    }[kind].astype(float)
    counter = CycleCounter(gate=2)
    for block in np.split(values, np.sort(rng.integers(0, 6000, 12))):
        counter.update(np.r_[block, np.nan])
        counter = restarted(counter)
    expected = Counter({size: n for size, n in rainflow.count_cycles(values) if size >= 2})
    cycles = counter.cycles()
    assert cycles.counts.sum() == expected.total()
    assert cycles.counts @ cycles.ranges**3 == pytest.approx(
        sum(n * s**3 for s, n in expected.items())
    )


def test_life_by_hand_from_the_s_n_line():
    """Category E at 5 ksi lasts 11e8 / 125 = 8.8 million cycles, or 88 years at 100,000 a year."""
    cycles = Cycles(np.array([5 / 29_000, 0.01]), np.array([50_000.0, 1]))
    found = fatigue(cycles, "E", 0.5, years_before=30)
    assert found.damage == pytest.approx(50_000 / 8.8e6)
    assert found.remaining_years == pytest.approx(88 - 30.5)
    assert found.effective_range == pytest.approx(5 * KSI)
    assert (found.infinite_life, found.impossible_cycles) == (False, 1)
    assert fatigue(cycles, "D", 0.5).infinite_life
    with pytest.raises(InputError, match="no fatigue category"):
        fatigue(cycles, "F", 1)


@pytest.mark.parametrize(("title", "scale"), [("G", 1e6), ("G", 1), ("G (mm/m)", 1e3)])
def test_the_command_gives_microstrain(tmp_path, title, scale):
    times, values = humps(60, (10, 2, 300), (30, 2, -80))
    path = tmp_path / "strain.csv"
    table = np.c_[times / 1e9, scale * values, np.where(times > 45e9, 5, 30)]
    np.savetxt(path, table, "%.9f", ",", header=f"time,{title},T (degC)", comments="")
    found = soffit_json("crossings", path, "--category", "e'")
    assert [c["peaks"]["G"] for c in found["crossings"]] == pytest.approx([300, -80], abs=2)
    assert found["fatigue"][0]["largest_range_mpa"] == pytest.approx(76, abs=1)
    assert "2 crossings" in soffit("crossings", path, "--category", "C").out
    assert "no column 'H'" in refusal("crossings", path, "--channels", "H")


def test_a_record_far_too_slow_for_traffic_is_read_without_fault():
    values = np.where(np.arange(100) == 50, 1e-4, 0)[:, None]
    assert len(find(np.arange(100) * 3600 * 10**9, values)) == 1
