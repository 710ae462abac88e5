"""Slow change, on simulated records whose changes are known because the test adds them."""

import numpy as np
import pytest

from soffit_core import HOUR, InputError
from soffit_models.trend import TrendMonitor
from support import slow_records
from support.cli import refusal, soffit, soffit_json
from support.restarts import restarted
from support.slow_records import bilinear, icing, jumping, strains


def learnt(record, rows, *, frequencies=True):
    known = record.names if frequencies else ()
    return TrendMonitor.learn(record.names, *record.rows(slice(rows)), frequencies=known)


@pytest.fixture
def gauges():
    """Ten weeks of three strains from June, and a monitor that has learnt from the first two."""
    record = strains(np.random.default_rng(3), 70, 150, 3)
    return record, learnt(record, 2016, frequencies=False)


@pytest.mark.parametrize("generator", [bilinear, jumping, icing])
def test_a_year_learnt_in_winter_is_quiet_and_a_summer_drop_is_found(generator):
    record = generator(np.random.default_rng(1), 90 + 365)
    monitor = learnt(record, 90 * 24)
    damaged = restarted(monitor)
    assert monitor.update(*record) == []
    record.values[200 * 24 :] *= 0.97
    first = damaged.update(*record)[0]
    readings = np.isfinite(record.temperature) & (record.times <= first.time)
    assert 0 < readings[200 * 24 :].sum() <= 48
    assert max(first.shifts) < 0


def test_frost_that_was_learnt_hides_no_drop():
    record = bilinear(np.random.default_rng(1), 120, 330)
    monitor = learnt(record, 60 * 24)
    start = 61 * 24
    assert np.nanmin(record.temperature[start : start + 48]) < 0
    record.values[start:] *= 0.97
    assert monitor.update(*record.rows(slice(start + 48)))


def test_slope_and_lag_are_those_of_the_generator():
    rng = np.random.default_rng(0)
    times, air, _ = bilinear(rng, 30, 180)
    values = 2.5 * slow_records.smoothed(np.nan_to_num(air, nan=25).clip(0, 40), 6)
    values += 0.2 * rng.normal(size=len(air))
    found = TrendMonitor.learn(["a"], times, air, values[:, None]).dependence("a")
    assert found["per_degree"] == pytest.approx(2.5, rel=0.03)
    assert found["lag_hours"] == 6


def test_a_step_names_its_sensor_once_and_a_second_step_is_found_too(gauges):
    record, monitor = gauges
    record.values[3000:, 1] += 25
    record.values[7000:, 1] += 25
    changes = monitor.update(*record)
    assert [change.sensors for change in changes] == [("f2",), ("f2",)]
    assert 0 < changes[0].time - record.times[3000] <= 24 * HOUR
    assert monitor.changed == ("f2",)


def test_slow_drift_is_found(gauges):
    record, monitor = gauges
    record.values[3000:, 0] += np.linspace(0, 30, len(record.times) - 3000)
    (change,) = monitor.update(*record)
    assert (change.kind, change.sensors) == ("drift", ("f1",))


def test_hours_of_wild_readings_are_no_lasting_change(gauges):
    record, monitor = gauges
    record.values[4000:4036] += 5000
    assert monitor.update(*record) == []


def test_a_change_within_every_limit_is_found_jointly():
    rng = np.random.default_rng(0)
    times, air, _ = bilinear(rng, 150, 130)
    values = 10 * slow_records.wandering(rng, (len(times), 1), 48) + rng.normal(
        size=(len(times), 4)
    )
    values[3000:] += [12, -12, 12, -12]
    monitor = TrendMonitor.learn(list("abcd"), times[:2400], air[:2400], values[:2400])
    values[3000:] += [6, -6, 6, -6]
    change = monitor.update(times, air, values)[0]
    assert change.joint
    assert change.time > times[3000]


def test_chunks_and_restarts_change_nothing(gauges):
    record, monitor = gauges
    record.values[3000:, 1] += 25
    whole, pieces = restarted(monitor).update(*record), []
    for rows in np.split(np.arange(2016, 4000), [1, 2, 2, 500, 1000, 1030, 1060, 1090, 1100]):
        pieces += monitor.update(*record.rows(rows))
        monitor = restarted(monitor)
    assert [(c.time, c.sensors) for c in pieces] == [(c.time, c.sensors) for c in whole]
    assert pieces[0].shifts == pytest.approx(whole[0].shifts)


def test_a_new_baseline_accepts_a_repair_and_watches_on(gauges):
    record, monitor = gauges
    record.values[3000:, 1] += 60
    assert monitor.update(*record.rows(slice(3500)))
    monitor.new_baseline(["f2"])
    assert monitor.update(*record.rows(slice(7000))) == []
    assert monitor.changed == ()
    assert abs(np.nanmedian(monitor.corrected(*record)[5000:7000, 1])) < 5
    record.values[7000:, 1] -= 60
    assert restarted(monitor).update(*record)[0].sensors == ("f2",)


def test_a_change_that_goes_away_is_released(gauges):
    record, monitor = gauges
    record.values[3000:3400, 1] += 40
    assert monitor.update(*record)
    assert monitor.changed == ()


def test_a_newer_state_is_refused(gauges):
    with pytest.raises(InputError, match="newer Soffit"):
        TrendMonitor.restore(gauges[1].state() | {"version": 99})


def write(path, record, first=None, *, temperature="temp"):
    """As a CSV whose missing values are empty cells. `first` is a name and a cell for each row."""
    table = np.c_[record.temperature, record.values]
    lines = [[temperature, *record.names]]
    lines += [["" if np.isnan(value) else f"{value:.5f}" for value in row] for row in table]
    if first:
        lines = [
            [str(cell), *line] for cell, line in zip([first[0], *first[1]], lines, strict=True)
        ]
    path.write_text("".join(",".join(line) + "\n" for line in lines))
    return path


@pytest.mark.parametrize("clock", ["stamps", "none", "time", "index", "repeats"])
def test_the_command_counts_every_data_row(tmp_path, clock):
    record = strains(np.random.default_rng(3), 28, 150, 3)
    record.values[2100:2500], record.temperature[2100:2500] = np.nan, np.nan
    record.values[3000:, 2] -= 40
    if clock == "repeats":
        record = record.rows(np.r_[:2600, np.full(300, 2599), 2600:4032])
    stamps = "stamp", record.times.astype("M8[ns]").astype("M8[s]")
    first = {"none": None, "time": ("time", range(4032)), "index": ("", range(4032))}
    path = write(tmp_path / "slow.csv", record, first.get(clock, stamps))
    (alarm,) = soffit_json("trend", path, "--temperature", "temp", "--train-rows", 2016)["alarms"]
    assert alarm["sensors"] == ["f3"]
    assert 70 <= alarm["row"] - (3300 if clock == "repeats" else 3000) <= 110


def test_the_command_says_what_it_cannot_watch_and_refuses_what_it_cannot_use(tmp_path):
    record = bilinear(np.random.default_rng(0), 30, 180)
    record.values[:, 3] = 7
    arguments = "trend", write(tmp_path / "slow.csv", record), "--temperature"
    out = soffit(*arguments, "temp", "--train-rows", 400).out
    assert "No lasting change" in out
    assert "'f4' is not watched" in out
    assert "Did you mean 'temp'" in refusal(*arguments, "tmp", "--train-rows", 400)
    assert "Raise --train-rows" in refusal(*arguments, "temp", "--train-rows", 20)
    assert "leaves none of its 720 rows" in refusal(*arguments, "temp", "--train-rows", 720)
    write(arguments[1], record._replace(temperature=record.temperature * 1.8 + 32))
    assert "--temperature-unit" in refusal(*arguments, "temp", "--train-rows", 400)
    found = soffit_json(*arguments, "temp", "--train-rows", 400, "--temperature-unit", "degF")
    assert 25 < found["sensors"][0]["high"] < 40


def test_rows_that_step_back_in_time_are_passed_over(gauges):
    record, monitor = gauges
    again = record.rows(np.r_[:3000, 1000:1100, 3000:4000])
    again.values[3000:3100] += 500
    assert monitor.update(*again) == []
    assert np.isnan(monitor.corrected(*again)[3000:3100]).all()
