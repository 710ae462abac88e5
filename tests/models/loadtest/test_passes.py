"""Crossings, simulated with known speeds, headings and vibration."""

import numpy as np
import pytest

from soffit_models.loadtest import Imperfections, evaluate, load_test, predict, simulate
from soffit_models.structure import Condition, Loads
from support.loadtests import greene, simulated, warnings_of

FIRST_PASS = 'trucks = [{ vehicle = "dump", y = "9 ft" }]'
SECOND_PASS = 'trucks = [{ vehicle = "dump", y = "15 ft" }]'
FIRST_PASS_MIDDLE = 509  # seconds into a simulated recording


def ratios(evaluation, case):
    return [r.ratio for r in evaluation.readings if r.case == case and r.judged]


@pytest.mark.parametrize(
    "trucks",
    [
        '{ vehicle = "dump", y = "9 ft" }',
        '{ vehicle = "dump", y = "9 ft", heading = "back" }',
        '{ vehicle = "dump", y = "6 ft" }, { vehicle = "dump", y = "18 ft" }',
        '{ vehicle = "dump", y = "9 ft" }, { vehicle = "dump", x = "-35 ft", y = "9 ft" }',
        '{ vehicle = "dump", y = "6 ft" }, { vehicle = "dump", y = "18 ft", heading = "back" }',
    ],
)
def test_speed_and_place_are_found_from_the_signals(tmp_path, trucks):
    edit = (FIRST_PASS, f'speed = "1.4 m/s"\ntrucks = [{trucks}]')
    evaluation = simulated(greene(tmp_path, test=[edit]))
    assert evaluation.runs[0].result.speed == pytest.approx(1.4, rel=0.01)
    assert evaluation.runs[0].result.correlation > 0.999
    assert len(ratios(evaluation, "P1")) > 10
    assert ratios(evaluation, "P1") == pytest.approx([1] * len(ratios(evaluation, "P1")), abs=0.03)


def test_a_truck_that_slows_down_is_followed(tmp_path):
    def waver(seconds, values):
        inside = np.abs(seconds - FIRST_PASS_MIDDLE) < 30
        warped = seconds + inside * 2.5 * np.sin((seconds - FIRST_PASS_MIDDLE) * np.pi / 30)
        for name in values:
            values[name] = np.interp(warped, seconds, values[name])

    evaluation = simulated(greene(tmp_path), change=waver)
    assert evaluation.runs[0].result.correlation > 0.999
    assert warnings_of(evaluation) == set()


def test_marks_place_the_truck(tmp_path):
    fast = f'speed = "2 m/s"\n{FIRST_PASS}'
    recording = simulate(load_test(greene(tmp_path, test=[(FIRST_PASS, fast)])), Condition(), 0)
    # Half-way through the window, the front axle is half-way through its 43.9 + 5.8 m.
    marks = 'marks = [{ time = 09:08:20, x = "4.87 m" }, { time = 09:08:30, x = "24.87 m" }]\n'
    marked = load_test(greene(tmp_path, test=[(FIRST_PASS, marks + FIRST_PASS)]))
    result = evaluate(marked, recording).runs[0].result
    assert (result.speed, result.correlation) == pytest.approx((2, 1), abs=1e-3)


def test_a_pass_whose_signals_fit_no_such_truck_is_not_judged(tmp_path):
    recording = simulate(load_test(greene(tmp_path)), Condition(), 0)
    wrong = (FIRST_PASS, FIRST_PASS.replace(" }", ', heading = "back" }'))
    evaluation = evaluate(load_test(greene(tmp_path, test=[wrong])), recording)
    assert warnings_of(evaluation) == {("truck-not-found", None)}
    assert ratios(evaluation, "P1") == []


def test_the_measured_influence_line_is_the_models(tmp_path):
    path = greene(tmp_path)
    evaluation = simulated(path, imperfections=Imperfections(drift={"strain": 0, "deflection": 0}))
    line = next(line for line in evaluation.influence_lines if line.sensor.id == "S1-G2-bottom")
    axle = Loads.of(0.5, 0, line.y + np.array([-0.9144, 0.9144]), 0.254, 0.508)
    expected = evaluation.test.bridge.model([line.sensor.probe]).crossing(axle, line.x)[:, 0]
    assert line.ordinates == pytest.approx(expected, abs=0.04 * expected.max())


def test_dynamic_allowance_is_the_peak_at_speed_over_the_crawls(tmp_path):
    def bounce(seconds, values):
        at_speed = np.abs(seconds - FIRST_PASS_MIDDLE - 90) < 30
        for series in values.values():
            zero = np.median(series[at_speed])
            swing = 1 + 0.2 * np.cos(2 * np.pi * 25 * seconds[at_speed])
            series[at_speed] = zero + (series[at_speed] - zero) * swing

    path = greene(tmp_path, test=[(SECOND_PASS, f'speed = "20 mph"\n{FIRST_PASS}')])
    evaluation = simulated(path, change=bounce, rate_hz=50)
    (allowance,) = evaluation.dynamic_allowances
    assert (allowance.case, allowance.crawls) == ("P2", ("P1",))
    assert allowance.value == pytest.approx(0.2, abs=0.025)
    assert ratios(evaluation, "P2") == []
    assert warnings_of(evaluation) == set()


def test_trucks_side_by_side_on_a_skew_bridge_are_truly_abreast(tmp_path):
    trucks = 'trucks = [{ vehicle = "dump", y = "6 ft" }, { vehicle = "dump", y = "18 ft" }]'
    skew = ("joints =", 'skew = "45 deg"\njoints =')
    evaluation = simulated(greene(tmp_path, bridge=[skew], test=[(FIRST_PASS, trucks)]))
    wheels = evaluation.runs[0].result.loads_at(30)
    along_the_road = np.sort(wheels.x + wheels.y).reshape(3, 4)
    assert np.ptp(along_the_road, axis=1) == pytest.approx([0, 0, 0], abs=1e-9)


def test_a_fast_pass_far_above_its_prediction_warns(tmp_path):
    def amplify(seconds, values):
        at_speed = np.abs(seconds - FIRST_PASS_MIDDLE) < 30
        for series in values.values():
            series[at_speed] += 0.6 * (series[at_speed] - np.median(series[at_speed]))

    path = greene(tmp_path, test=[(FIRST_PASS, f'speed = "20 mph"\n{FIRST_PASS}')])
    evaluation = simulated(path, change=amplify, rate_hz=20)
    assert ("ratio-at-speed", "S1-G2-bottom") in warnings_of(evaluation)


def test_a_truck_with_no_x_is_abreast_of_one_that_has_it(tmp_path):
    trucks = '{ vehicle = "dump", x = "20 ft", y = "6 ft" }, { vehicle = "dump", y = "18 ft" }'
    edits = (
        [(FIRST_PASS, f"trucks = [{each}]")]
        for each in (trucks, trucks.replace('x = "20 ft",', ""))
    )
    placed, plain = (
        [r.predicted for r in predict(load_test(greene(tmp_path, test=edit)))] for edit in edits
    )
    assert placed == pytest.approx(plain)


def test_a_fast_pass_that_the_model_cannot_follow_gets_no_allowance_from_it(tmp_path):
    def shake(seconds, values):
        at_speed = np.abs(seconds - FIRST_PASS_MIDDLE) < 30
        for series in values.values():
            response = series[at_speed] - np.median(series[at_speed])
            series[at_speed] += response * np.cos(2 * np.pi * 2 * seconds[at_speed])

    path = greene(tmp_path, test=[(FIRST_PASS, f'speed = "20 mph"\n{FIRST_PASS}')])
    evaluation = simulated(path, change=shake, rate_hz=20)
    assert not evaluation.runs[0].result.is_tracked
    assert evaluation.dynamic_allowances == []


def test_a_set_left_by_a_fast_pass_warns(tmp_path):
    def keep(seconds, values):
        for name, size in (("bottom", 60e-6), ("top", -56e-6), ("sag", 2e-3)):
            values[f"S1-G2-{name}"][seconds > FIRST_PASS_MIDDLE + 31] += size

    path = greene(tmp_path, test=[(FIRST_PASS, f'speed = "20 mph"\n{FIRST_PASS}')])
    assert ("residual", "S1-G2-bottom") in warnings_of(simulated(path, change=keep, rate_hz=20))
