"""The live view, on a simulated test that is already in the store."""

import datetime as dt
import time
from zoneinfo import ZoneInfo

import numpy as np
import pytest

from soffit._loadtests.live import ZERO_LENGTH, look
from soffit._site import load_site
from soffit_core import SECOND, Frame
from soffit_models.loadtest import LiveTest, Window, load_test, simulate
from soffit_models.structure import Condition
from support.cli import soffit_json
from support.loadtests import greene
from support.sites import write_site

# Seconds into the recording.
ZERO, STOP_A, EMPTY, STOP_D, CROSSING = 5, 65, 105, 335, 495


def stored(folder, condition, start=None):
    test, site = load_test(greene(folder)), load_site(write_site(folder))
    series = simulate(test, condition, 0).series
    times = series["deck-A"].times
    times = times if start is None else times - times[0] + start
    values = np.column_stack([own.values for own in series.values()])
    frame = Frame(times, tuple(series), tuple(own.unit for own in series.values()), values)
    with site.open_store() as store:
        store.prepare()
        store.write_facts("unit", test.bridge.id, dict(zip(frame.names, frame.units, strict=True)))
        store.write([(test.bridge.id, frame)])
    return test, site, int(times[0])


def viewer(folder, condition):
    test, site, start = stored(folder, condition)
    live, zero = LiveTest(test), Window(start + ZERO * SECOND, start + ZERO * SECOND + ZERO_LENGTH)
    return lambda seconds: look(live, site, zero, start + seconds * SECOND).json


def test_a_sound_bridge_stays_within_limits_and_each_stop_is_recognised(tmp_path):
    view = viewer(tmp_path, Condition())
    assert [view(seconds)["stop"] for seconds in (STOP_A, EMPTY, STOP_D)] == ["A", None, "D"]
    assert {view(seconds)["status"] for seconds in range(20, 640, 7)} == {"ok"}


@pytest.mark.parametrize(("share", "status"), [(0.88, "pause"), (0.6, "stop")])
def test_a_soft_bridge_pauses_or_stops_the_test(tmp_path, share, status):
    soft = Condition({(girder, span): share for girder in range(4) for span in range(2)})
    view = viewer(tmp_path, soft)
    assert (view(STOP_A)["status"], view(EMPTY)["status"]) == (status, "ok")
    assert view(CROSSING)["status"] == ("stop" if status == "stop" else "ok")


def test_stale_readings_are_not_shown_as_fresh(tmp_path):
    found = viewer(tmp_path, Condition())(900)
    assert found["status"] == "pause"
    assert {reading["measured"] for reading in found["readings"]} == {None}


def test_the_command_reads_the_present_moment(tmp_path):
    start = (int(time.time()) - 50) * SECOND
    test, _, _ = stored(tmp_path, Condition(), start)
    zero = dt.datetime.fromtimestamp(start / SECOND + ZERO, ZoneInfo(test.bridge.timezone))
    arguments = ("--site", tmp_path / "site.toml", "--zero", f"{zero:%Y-%m-%dT%H:%M:%S}")
    found = soffit_json("live", test.path, *arguments)
    assert (found["status"], found["stop"]) == ("ok", "A")
