"""The live view, on a simulated test that reaches the store as it goes on."""

import datetime as dt
import time
from zoneinfo import ZoneInfo

import numpy as np
import pytest

from soffit._loadtests.live import ZERO_LENGTH, look
from soffit._site import load_site
from soffit_alerts import judge_live
from soffit_core import SECOND, Frame, Series
from soffit_models.loadtest import LiveTest, Recording, Window, load_test, simulate
from soffit_models.structure import Condition
from support.cli import soffit_json
from support.loadtests import greene
from support.sites import write_site

# Seconds into the recording.
ZERO, STOP_A, EMPTY, STOP_D, CROSSING = 5, 65, 105, 335, 495


class Logger:
    """Stores a simulated test's readings as they fall due."""

    def __init__(self, path, condition):
        self.test, self.site = load_test(path), load_site(write_site(path.parent))
        self._series = simulate(self.test, condition, 0).series
        self.start = self._sent = int(self._series["deck-A"].times[0])
        self._units = {name: own.unit for name, own in self._series.items()}
        with self.site.open_store() as store:
            store.prepare()
            store.write_facts("unit", self.test.bridge.id, self._units)

    def run_to(self, seconds):
        now = self.start + seconds * SECOND
        due = [own.between(self._sent, now) for own in self._series.values()]
        values = np.column_stack([own.values for own in due])
        frame = Frame(due[0].times, tuple(self._units), tuple(self._units.values()), values)
        with self.site.open_store() as store:
            store.write([(self.test.bridge.id, frame)])
        self._sent = now
        return now


def viewer(folder, condition):
    """Views must be asked for in order of time."""
    logger = Logger(greene(folder), condition)
    live, zero = LiveTest(logger.test), logger.start + ZERO * SECOND

    def view(seconds, clock_ahead=0):
        now = logger.run_to(seconds) - clock_ahead * SECOND
        return look(live, logger.site, Window(zero, zero + ZERO_LENGTH), now).json

    return view


def test_a_sound_bridge_stays_within_limits_and_each_stop_is_recognised(tmp_path):
    view = viewer(tmp_path, Condition())
    views = {second: view(second) for second in sorted({STOP_A, EMPTY, STOP_D, *range(20, 640, 7)})}
    assert [views[second]["stop"] for second in (STOP_A, EMPTY, STOP_D)] == ["A", None, "D"]
    assert {found["status"] for found in views.values()} == {"ok"}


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


def test_a_fast_clock_does_not_pass_off_the_past_as_the_present(tmp_path):
    """The truck is on the bridge, and the readings stamped with the present time show none."""
    found = viewer(tmp_path, Condition())(STOP_A, clock_ahead=40)
    assert (found["status"], found["alerts"][0]["rule"]) == ("pause", "clock-ahead")


def test_a_silent_load_cell_pauses_the_test(tmp_path):
    cell = '[[sensors]]\nid = "ram"\nmeasures = "force"'
    jack = '[[stops]]\nid = "J"\nforces = [{ x = "15 ft", girder = 2, sensor = "ram" }]'
    recording = simulate(load_test(greene(tmp_path)), Condition(), 0)
    test = load_test(greene(tmp_path, bridge=[("", cell)], test=[("", jack)]))
    start = recording.extent.start
    zero, now = (Window(start + s * SECOND, start + (s + 5) * SECOND) for s in (ZERO, STOP_A))
    ram = Series(np.array([zero.middle]), np.zeros(1))
    state = LiveTest(test).state(Recording({**recording.series, "ram": ram}), zero, now)
    assert [(a.rule, a.sensor) for a in judge_live(test.bridge, state)] == [("no-data", "ram")]


def test_the_command_reads_the_present_moment(tmp_path, monkeypatch):
    logger = Logger(greene(tmp_path), Condition())
    now = logger.run_to(STOP_A)
    monkeypatch.setattr(time, "time_ns", lambda: now)
    zone = ZoneInfo(logger.test.bridge.timezone)
    zero = dt.datetime.fromtimestamp(logger.start / SECOND + ZERO, zone)
    arguments = ("--site", tmp_path / "site.toml", "--zero", f"{zero:%Y-%m-%dT%H:%M:%S}")
    found = soffit_json("live", logger.test.path, *arguments)
    assert (found["status"], found["stop"]) == ("ok", "A")
