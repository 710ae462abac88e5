"""Rollups are checked against plain Python over the samples that were sent."""

import statistics
import time

import numpy as np
import pytest

from soffit_core import DAY, HOUR, MINUTE, SECOND
from soffit_core.wire import Loss, select, summarise
from soffit_ingest import Intake, Retention, Upkeep
from support.sites import ALWAYS, START_NS, assert_holds, messages, stream


def assert_rolled_up(store, frame):
    for step in (MINUTE, 5 * MINUTE, HOUR, DAY):
        for name in frame.names:
            series, groups = frame.series(name), {}
            for at, value in zip(series.times.tolist(), series.values.tolist(), strict=True):
                groups.setdefault(at - at % step, []).append(value)
            expected = [
                (at, min(group), pytest.approx(statistics.fmean(group)), max(group), len(group))
                for at, group in groups.items()
            ]
            assert store.rollup("b", name, *ALWAYS, step).rows() == expected


def test_rollups_stay_right_through_repeats_a_late_backlog_and_restarts(store, quarantine):
    whole = stream(9000, 2, step_ns=SECOND)
    whole.values[100:400, 1] = np.nan
    intake, upkeep = Intake(store, quarantine, Retention()), Upkeep(store, Retention())
    for rows in (slice(8000, None), slice(0, 3333), slice(3000, 5001)):
        intake.take(messages(select(whole, rows)))
        upkeep.roll_up()
    intake.take(messages(select(whole, slice(5001, 8010))))
    Upkeep(store, Retention()).roll_up()
    assert_rolled_up(store, whole)


def test_a_day_takes_in_hours_that_come_apart_and_out_of_order(store, quarantine):
    whole = stream(400, 2, step_ns=10 * MINUTE)
    whole.values[150:300, 1] = np.nan
    for rows in (slice(390, None), slice(0, 7), slice(200, 390), slice(7, 200)):
        Intake(store, quarantine, Retention()).take(messages(select(whole, rows)))
        Upkeep(store, Retention()).roll_up()
    assert_rolled_up(store, whole)


def test_summaries_fill_in_for_lost_samples_and_count_none_twice(store, quarantine):
    whole = stream(3000, 2, step_ns=SECOND // 10)
    summary = summarise([select(whole, slice(250, 1900))])
    loss = Loss("full", int(whole.times[250]), int(whole.times[1899]), 3300, whole.names, summary)
    arrived = select(whole, slice(0, 400)), select(whole, slice(1900, None))
    Intake(store, quarantine, Retention()).take(messages(*arrived, loss, loss))
    Upkeep(store, Retention()).roll_up()
    assert_rolled_up(store, whole)
    assert store.losses("b") == [("g", loss.first_ns, loss.last_ns, 3300, ["s0", "s1"], "full")]


def test_expiry_spares_load_tests_and_rollups(store, quarantine):
    today = time.time_ns() // DAY * DAY
    old = stream(600, 2, step_ns=SECOND, start_ns=today - 40 * DAY)
    recent = stream(60, 2, step_ns=SECOND, start_ns=today - 3 * DAY)
    Intake(store, quarantine, Retention()).take(messages(old, recent))
    store.protect("b", int(old.times[130]), int(old.times[230]), "load test")
    Upkeep(store, Retention()).expire()
    assert len(store.read("b", "s0", *ALWAYS)) == 660
    upkeep = Upkeep(store, Retention(raw_days=30))
    upkeep.expire()
    upkeep.roll_up()
    kept = np.r_[old.times[120:240], recent.times]
    np.testing.assert_array_equal(store.read("b", "s1", *ALWAYS).times, kept)
    assert store.rollup("b", "s0", *ALWAYS, DAY).count.tolist() == [600, 60]

    # A late repeat of expired samples must not shrink their rollups, even once it is replayed.
    Intake(store, quarantine, Retention(raw_days=30)).take(messages(select(old, slice(110, 130))))
    (held,) = quarantine.held()
    assert "past retention" in held.reason
    assert Intake(store, quarantine, Retention()).replay(held, {}) is None
    upkeep.roll_up()
    assert len(store.read("b", "s0", *ALWAYS)) == 190
    assert store.rollup("b", "s0", *ALWAYS, DAY).count.tolist() == [600, 60]


def test_a_wild_time_stamp_does_not_make_rollups_walk_the_years_between(store, quarantine):
    frame = stream(3, 1)
    frame.times[0] = 0
    Intake(store, quarantine, Retention()).take(messages(frame))
    assert [change.end_ns - change.start_ns for change in store.changes(0)] == [MINUTE] * 2
    Upkeep(store, Retention()).roll_up()
    assert_rolled_up(store, frame)
    assert_holds(store, "b", frame)


@pytest.mark.parametrize("span", [10 * SECOND, HOUR, DAY, 1826 * DAY])
def test_an_overview_of_any_length_keeps_the_peak(store, quarantine, span):
    frame = stream(1000, 1)
    frame.values[777] = 999
    Intake(store, quarantine, Retention()).take(messages(frame))
    Upkeep(store, Retention()).roll_up()
    rollup, step = store.overview("b", "s0", START_NS, START_NS + span, points=200)
    assert (rollup.max.max(), rollup.count.sum()) == (999, 1000)
    assert span / step <= 200
