"""Calibration on simulated tests, with gauge error and truck misplacement."""

import numpy as np
import pytest

from soffit_models.calibration import calibrate
from soffit_models.calibration._measures import fit_measures
from soffit_models.loadtest import Imperfections, load_test
from soffit_models.rating import rate
from soffit_models.structure import Condition, end_spring
from support.loadtests import greene, simulated

UNTIDY = Imperfections(gauge_error=0.01, weight_error=0.005, misplacement=(0.15, 0.08))


def factors(calibration):
    return {(g.girder - 1, g.span - 1): g.value for g in calibration.girder_stiffness}


@pytest.mark.parametrize(
    "losses", [{(0, 0): 0.9}, {(2, 1): 0.85}, {(3, 0): 0.5}, {(0, 0): 0.8, (1, 0): 0.8}]
)
def test_a_loss_is_placed_and_sized(tmp_path, losses):
    calibration = calibrate(simulated(greene(tmp_path), Condition(losses), imperfections=UNTIDY))
    for place, factor in factors(calibration).items():
        assert factor == pytest.approx(losses.get(place, 1), abs=0.04 if place in losses else 0.05)
    assert {(g.girder - 1, g.span - 1) for g in calibration.weakened} == set(losses)
    assert calibration.trustworthy


def test_deck_stiffness_composite_action_and_restraint_are_fitted(tmp_path):
    path = greene(tmp_path)
    spring = end_spring(load_test(path).bridge.structure, 0, 0.25)
    truth = Condition(deck_stiffness=0.7, composite_action=0.5, end_restraint={(0, 0): spring})
    calibration = calibrate(simulated(path, truth, imperfections=UNTIDY))
    fitted = calibration.deck_stiffness, calibration.composite_action, calibration.end_restraint[0]
    for found, value in zip(fitted, (0.7, 0.5, 0.25), strict=True):
        assert found.low < value < found.high < found.low + 0.2
    assert calibration.weakened == []


def test_a_faulty_gauge_is_left_out_of_the_fit(tmp_path):
    def reverse(_, values):
        values["S1-G2-bottom"] *= -1

    calibration = calibrate(simulated(greene(tmp_path), change=reverse))
    assert list(factors(calibration).values()) == pytest.approx([1] * 8, abs=0.02)


def test_readings_that_no_model_explains_are_not_trusted(tmp_path):
    def muddle(_, values):
        for number, name in enumerate(values):
            values[name] *= (0.45, 1.9, 1.0)[number % 3]

    assert not calibrate(simulated(greene(tmp_path), change=muddle)).trustworthy


def test_the_four_fit_measures_by_hand():
    measured, computed = (
        np.array([[10, 0], [20, np.nan], [30, -10]]),
        np.array([[12, 0], [20, 9], [27, -9]]),
    )
    found = fit_measures(measured, computed)
    assert found.absolute_error == 6
    assert found.percent_error == pytest.approx(14 / 1500)
    assert found.scale_error == pytest.approx(4 / 40)
    assert found.correlation == pytest.approx(920 / np.sqrt(1000 * 854))


def test_one_gauge_on_a_beam_finds_its_loss(tmp_path):
    (tmp_path / "bridge.toml").write_text(
        'id = "b"\nspans = ["10 m"]\n[beam]\nstiffness = "100 MN*m^2"\n'
        '[[sensors]]\nid = "mid"\nmeasures = "deflection"\nx = "5 m"\n'
    )
    (tmp_path / "test.toml").write_text(
        'id = "t"\nbridge = "bridge.toml"\ndate = 2026-06-01\n'
        "[[zeros]]\nfrom = 09:00:00\nto = 09:00:20\n"
        '[[stops]]\nid = "a"\nfrom = 09:00:40\nto = 09:01:00\n'
        'forces = [{ x = "5 m", force = "48 kN" }]\n'
    )
    (found,) = calibrate(simulated(tmp_path / "test.toml", Condition({(0, 0): 0.8}))).weakened
    assert found.low < 0.8 < found.high


def test_a_miswired_gauge_that_reads_too_much_lowers_the_rating_as_a_sound_one_would(tmp_path):
    def rated(factor):
        def change(_, values):
            values["S2-G2-bottom"] *= factor

        evaluation = simulated(greene(tmp_path), change=change)
        return rate(evaluation.test.bridge, evaluation).of("Type 3", "LRFR", "legal")

    miswired, sound = rated(-1.5), rated(1.5)
    assert miswired.by_k.factor == pytest.approx(sound.by_k.factor)
    assert miswired.by_k.factor < miswired.calculated.factor
