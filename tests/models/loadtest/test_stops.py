"""Levels, windows and corrections, on simulated tests whose truth is known."""

import dataclasses

import numpy as np
import pytest

from soffit_core import InputError, Series
from soffit_models.loadtest import Imperfections, evaluate, load_test, predict, simulate
from soffit_models.structure import Condition, end_spring
from support.loadtests import greene, simulated, warnings_of, without_times

STILL = Imperfections(drift={"strain": 0, "deflection": 0})


def reading(evaluation, case, sensor):
    return next(r for r in evaluation.readings if (r.case, r.sensor.id) == (case, sensor))


def sensor(name, measures, girder, x, extra=""):
    keys = f'id = "{name}"\nmeasures = "{measures}"\ngirder = {girder}\nx = "{x}"'
    return "", f"[[sensors]]\n{keys}\n{extra}"


def test_spikes_do_not_move_a_level(tmp_path):
    def spike(_, values):
        values["S1-G2-sag"][::9] += 0.2

    evaluation = simulated(greene(tmp_path), change=spike)
    assert reading(evaluation, "A", "S1-G2-sag").ratio == pytest.approx(1, abs=0.005)
    assert reading(evaluation, "P1", "S1-G2-sag").ratio == pytest.approx(1, abs=0.005)
    assert any("wild samples" in note for note in evaluation.notes)


def test_measured_support_movement_is_subtracted(tmp_path):
    def settle(_, values):
        load = values["S1-G2-sag"] - values["S1-G2-sag"][0]
        values["near"] += 0.4 * load
        values["far"] += 0.1 * load
        values["S1-G2-sag"] += (0.4 * 22 / 37 + 0.1 * 15 / 37) * load

    gauges = [sensor("near", "deflection", 2, "0 ft"), sensor("far", "deflection", 2, "37 ft")]
    evaluation = simulated(greene(tmp_path, bridge=gauges), change=settle)
    assert reading(evaluation, "A", "S1-G2-sag").ratio == pytest.approx(1, abs=0.005)
    assert reading(evaluation, "A", "near").not_judged == "support movement"


def test_windows_are_found_when_no_time_is_typed(tmp_path):
    typed = simulated(greene(tmp_path), Condition({(1, 0): 0.8}))
    found = evaluate(load_test(without_times(tmp_path / "2025.toml")), typed.recording)
    assert found.schedule.proposed
    pairs = [
        (a.ratio, b.ratio) for a, b in zip(typed.readings, found.readings, strict=True) if a.judged
    ]
    assert [b for _, b in pairs] == pytest.approx([a for a, _ in pairs], abs=0.01)


def test_a_wrong_count_of_untimed_stops_is_refused(tmp_path):
    recording = simulate(load_test(greene(tmp_path)), Condition(), 0)
    extra = '[[stops]]\nid = "F"\ntrucks = [{ vehicle = "dump", x = "20 ft", y = "9 ft" }]'
    path = without_times(greene(tmp_path, test=[("", extra)]))
    with pytest.raises(InputError, match="6 have no times, but the data shows 5"):
        evaluate(load_test(path), recording)


def test_drift_is_corrected_on_request_and_otherwise_not_judged(tmp_path):
    def drift(seconds, values):
        values["S2-G2-bottom"] += 0.3e-6 * seconds

    plain = reading(simulated(greene(tmp_path), change=drift), "D", "S2-G2-bottom")
    assert (plain.ratio, plain.not_judged) == (pytest.approx(1.087, abs=0.01), "noise or drift")
    path = greene(tmp_path, test=[("date =", "correct_drift = true\ndate =")])
    corrected = reading(simulated(path, change=drift), "D", "S2-G2-bottom")
    assert (corrected.ratio, corrected.judged) == (pytest.approx(1, abs=0.005), True)


def test_temperature_is_corrected_on_request(tmp_path):
    edit = ("date =", 'correct_temperature = "deck-temperature"\ndate =')
    test = load_test(greene(tmp_path, test=[edit]))
    recording = simulate(test, Condition(), 0, STILL)
    gauge = recording.series["S1-G2-bottom"]
    warmth = 20 + 2 * np.sin((gauge.times - gauge.times[0]) / 40e9)
    series = {
        "deck-temperature": Series(gauge.times, warmth),
        "S1-G2-bottom": Series(gauge.times, gauge.values + 12e-6 * warmth),
    }
    warmed = dataclasses.replace(recording, series={**recording.series, **series})
    evaluation = evaluate(test, warmed)
    found = [reading(evaluation, case, "S1-G2-bottom").ratio for case in "ABC"]
    assert found == pytest.approx([1, 1, 1], abs=0.005)


def test_repeatability_linearity_and_symmetry_are_checked(tmp_path):
    def soften(seconds, values):
        for series in values.values():
            during = (seconds > 215) & (seconds < 260)
            series[during] += 0.15 * (series[during] - series[0])

    heavy = '[vehicles.heavy]\naxles = ["21 kip", "27.75 kip", "27.75 kip"]\n'
    edits = [
        ("[[zeros]]", heavy + 'spacings = ["14.5 ft", "4.5 ft"]\n[[zeros]]'),
        ('"dump", x = "29.5 ft", y = "12 ft"', '"heavy", x = "29.5 ft", y = "9 ft"'),
        ('x = "73.5 ft", y = "15 ft"', 'x = "73.5 ft", y = "9 ft"'),
    ]
    evaluation = simulated(greene(tmp_path, test=edits), change=soften, imperfections=STILL)
    values = {(check.name, check.cases): check.value for check in evaluation.checks}
    assert values["repeatability", ("D", "E")] == pytest.approx(0, abs=0.01)
    assert values["symmetry", ("A", "B")] == pytest.approx(0, abs=0.01)
    assert values["linearity", ("A", "C")] == pytest.approx(0.15, abs=0.01)
    assert "linearity" in {rule for rule, _ in warnings_of(evaluation)}


def test_distribution_factors_stand_beside_aashtos(tmp_path):
    """LRFD 4.6.2.2.2b by hand for this bridge: 0.395 in one lane, with multiple presence."""
    evaluation = simulated(greene(tmp_path))
    found = evaluation.distributions[0]
    strains = np.array([155.367, 165.035, 115.249, 48.584])  # from the separate plate model
    assert [f.value for f in found.factors] == pytest.approx(strains / strains.sum(), abs=0.002)
    assert found.aashto == pytest.approx([0.5, 0.395 / 1.2, 0.395 / 1.2, 0.5], abs=0.001)
    assert all(0.003 < factor.margin < 0.015 for factor in found.factors)


@pytest.mark.parametrize(("action", "fixity"), [(0, 0), (0.6, 0), (0, 0.4)])
def test_composite_action_and_restraint_are_read_from_the_gauges(tmp_path, action, fixity):
    path = greene(tmp_path, bridge=[sensor("end", "strain", 2, "2 ft", 'height = "0 in"')])
    spring = end_spring(load_test(path).bridge.structure, 0, fixity)
    evaluation = simulated(path, Condition(composite_action=action, end_restraint={(0, 0): spring}))
    assert len(evaluation.neutral_axes) == 4
    for axis in evaluation.neutral_axes:
        assert abs(axis.composite_action.value - action) < axis.composite_action.margin < 0.04
    (end,) = evaluation.end_restraints
    assert end.fixity.value == pytest.approx(fixity, abs=0.02)
    assert 0 < end.fixity.margin < 0.05


def test_jacks_and_uniform_loads_match_beam_formulas(tmp_path):
    (tmp_path / "bridge.toml").write_text(
        'id = "b"\nspans = ["10 m"]\n[beam]\nstiffness = "100 MN*m^2"\n'
        '[[sensors]]\nid = "mid"\nmeasures = "deflection"\nx = "5 m"\n'
    )
    (tmp_path / "test.toml").write_text(
        'id = "t"\nbridge = "bridge.toml"\n'
        '[[stops]]\nid = "jack"\nforces = [{ x = "5 m", force = "48 kN" }]\n'
        '[[stops]]\nid = "even"\nuniform = [{ line_load = "10 kN/m" }]\n'
        '[[stops]]\nid = "half"\nuniform = [{ line_load = "10 kN/m", from_x = "5 m" }]\n'
    )
    found = [r.predicted for r in predict(load_test(tmp_path / "test.toml"))]
    even = 5 * 1e4 * 10**4 / (384 * 1e8)
    assert found == pytest.approx([0.01, even, even / 2], rel=1e-5)


def test_support_movement_is_not_taken_from_a_deflection_between_girders(tmp_path):
    def settle(_, values):
        values["near"] += 0.4 * (values["S1-G2-sag"] - values["S1-G2-sag"][0])

    slab = 'id = "slab"\nmeasures = "deflection"\nx = "15 ft"\ny = "12 ft"\nfrom_girders = true'
    gauges = [sensor("near", "deflection", 2, "0 ft"), ("", f"[[sensors]]\n{slab}")]
    path = greene(tmp_path, bridge=gauges)
    still, settled = simulated(path), simulated(path, change=settle)
    assert reading(settled, "A", "slab").measured == reading(still, "A", "slab").measured


def test_a_share_of_no_sensor_is_refused(tmp_path):
    jack = 'forces = [{ x = "15 ft", girder = 2, force = "50 kN", share = 0.5 }]'
    with pytest.raises(InputError, match="share is of what a sensor reads"):
        load_test(greene(tmp_path, test=[('id = "A"', f'id = "A"\n{jack}')]))


def test_trucks_nose_to_tail_are_one_lane_though_their_lines_differ(tmp_path):
    second = 'y = "9 ft" }, { vehicle = "dump", x = "4 ft", y = "9.2 ft" }'
    found = simulated(greene(tmp_path, test=[('y = "9 ft" }', second)])).distributions[0]
    assert (found.lanes, sum(f.value for f in found.factors)) == (1, pytest.approx(1))


def test_gauges_at_different_heights_give_no_distribution(tmp_path):
    """Unplanned composite action would make the girder with the upper gauge seem to carry none."""
    test = load_test(greene(tmp_path, test=[("date =", 'omit = ["S1-G1-bottom"]\ndate =')]))
    recording = simulate(test, Condition(composite_action=0.8), 0)
    kept = {key: getattr(test.bridge, key) for key in ("id", "timezone", "spans", "sensors")}
    bare = dataclasses.replace(test, bridge=type(test.bridge).model_construct(**kept))
    for each in (test, bare):
        found = evaluate(each, recording).distributions
        assert {round(section.x / 0.3048) for section in found} == {57}


def test_a_restraint_that_no_bearing_can_have_is_not_shown_as_exact(tmp_path):
    def triple(_, values):
        values["end"] *= 3

    path = greene(tmp_path, bridge=[sensor("end", "strain", 2, "4 ft", 'height = "0 in"')])
    (end,) = simulated(path, change=triple).end_restraints
    assert end.fixity.value < -0.3
    assert end.fixity.margin > 0.02
