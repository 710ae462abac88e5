"""Khederzadeh (2014), PhD thesis, Ryerson University. Table and equation numbers are his.

The tolerance is 0.5% unless a case gives another. The tables in data/ are his measurements.
"""

import csv
import math
import statistics
from pathlib import Path

import pytest

from soffit_models.design._barrier import bond, loads, yield_lines
from support.designs import design, value

DATA = Path(__file__).parent / "data"
AREAS = {15.88: 197.9, 19.05: 285.0}
BOND_CASE = {
    "deck": {"concrete_strength": "34.9 MPa"},
    "anchorage": {
        "s806_size_factor": 1,
        "s6_surface_factor": 1,
        "jsce_confinement": 0.6,
        "jsce_bond_strength": "3.2 MPa",
    },
}


def table(name):
    with (DATA / name).open(encoding="utf-8") as file:
        return list(csv.DictReader(file))


def mean_bond_stress(force, diameter, embedment):
    """Eq. 3.1."""
    return force / (math.pi * diameter * embedment)


def gfrp(**changes):
    return design("barrier-wall", **changes).check()


def steel(**changes):
    return design("barrier-wall-steel", **changes).check()


@pytest.mark.parametrize(
    ("method", "published"),
    [
        ("straight", 557),
        ("headed", 512),
        ("hook", 461.5),
        ("csa_s806", 1149),
        ("csa_s6", 1125.4),
        ("aci_440", 1926.7),
        ("jsce", 881.3),
        ("code_hook", 887.1),
    ],
)
def test_development_lengths_of_tables_3_10_3_13_and_3_26(method, published):
    assert value(gfrp(**BOND_CASE), f"development.L_{method}", "mm") == pytest.approx(
        published, 0.005
    )


def test_the_codes_own_factors_differ_from_those_of_the_thesis():
    ours = gfrp(deck=BOND_CASE["deck"])
    assert value(ours, "development.fbod", "MPa") == pytest.approx(2.30, abs=0.005)
    assert value(ours, "development.L_csa_s806", "mm") == pytest.approx(0.8 * 1149, 0.005)
    assert value(ours, "development.L_csa_s6", "mm") == pytest.approx(0.8 * 1125.4, 0.005)
    assert [bond.hook_coefficient(ff) for ff in (500, 930, 1100)] == pytest.approx([165, 300, 330])


def test_headed_bars_of_table_3_11():
    ours = gfrp(deck={"concrete_strength": "30 MPa"}, anchorage={"bar_force": "108.2 kN"})
    assert value(ours, "anchorage.L_cone", "mm") == pytest.approx(213.4, 0.005)
    assert value(ours, "anchorage.L_pullout", "mm") == pytest.approx(255.4, 0.005)
    assert not ours.checks["anchorage-pullout"].ok


def test_a_short_wall_carries_at_least_the_moment_and_tension_of_statics():
    """170 kN at 0.79 m, on 1.1 m of wall. The fits, made for 4 m or more, give far less."""
    short = gfrp(level="PL-2", length="1.1 m")
    assert value(short, "junction-interior.M", "kN*m/m") == pytest.approx(170 * 0.79 / 1.1)
    assert value(short, "junction-interior.T", "kN/m") == pytest.approx(170 / 1.1)


def test_test_load_over_design_load_of_table_5_1():
    assert 654.9 / value(gfrp(), "loads.Ft", "kN") == pytest.approx(1.83, abs=0.01)
    factored = {level: row.factored / 1e3 for level, row in loads.DESIGN_LOADS.items()}
    assert list(factored.values()) == pytest.approx([85, 170, 357, 120, 240, 550])


@pytest.mark.parametrize(
    ("end_wall", "place", "symbols", "length", "resistance", "tolerance"),
    [
        (None, "interior", ("Lc", "Rw"), 4.016, 810, 0.002),
        (None, "interior", ("Lz", "Rz"), 4.251, 712.2, 0.01),
        ("60.66 kN*m/m", "end", ("Lc", "Rw"), 2.658, 536.1, 0.002),
        (None, "end", ("Lz", "Rz"), 2.806, 391.7, 0.01),
    ],
)
def test_yield_lines_of_tables_6_3_and_6_4(end_wall, place, symbols, length, resistance, tolerance):
    """Mw and Mc were solved from his triangles, so only the trapezoids are a true test."""
    ours = steel(yield_lines={"end_wall": end_wall})
    assert value(ours, f"yield-lines-{place}.{symbols[0]}") == pytest.approx(length, tolerance)
    assert value(ours, f"yield-lines-{place}.{symbols[1]}", "kN") == pytest.approx(
        resistance, tolerance
    )


def test_the_weakest_trapezoids_and_his_inconsistent_end_moment():
    assert [value(steel(), f"yield-lines-{place}.n") for place in loads.PLACES] == [0.60, 0.72]
    other = steel(yield_lines={"end_wall": "60.66 kN*m/m"})
    assert value(other, "yield-lines-end.Rz", "kN") == pytest.approx(379.9, 0.002)


def test_a_trapezoid_is_the_triangle_at_n_0_and_is_continuous_at_n_1():
    wall = yield_lines.Wall(1.14, 2.4, 654e3, 115e3)
    assert yield_lines.trapezoidal(wall, 0) == pytest.approx(yield_lines.triangular(wall))
    assert yield_lines.trapezoidal(wall, 1 - 1e-9) == pytest.approx(
        yield_lines.trapezoidal(wall, 1)
    )


def test_short_walls_of_eqs_6_50_to_6_52():
    ours = steel(length="3 m")
    assert value(ours, "yield-lines-interior.Lmin") == pytest.approx(6.9, 0.005)
    assert value(ours, "yield-lines-end.Lmin") == pytest.approx(2.43, 0.005)
    assert ours.checks["short-wall-interior"].capacity == pytest.approx(114.97e3 * 3 / 1.14)
    assert "short-wall-interior" not in steel().checks


def test_punching_of_tables_5_7_and_6_6():
    walls = gfrp(), steel()
    ours = [value(wall, f"punching-{place}.V", "kN") for wall in walls for place in loads.PLACES]
    assert ours == pytest.approx([550.4, 486.1, 730.6, 576.96], 0.005)


def test_other_punching_models_of_table_5_3():
    *ours, aci = (row[1] / 1e3 for row in gfrp().tables["punching-models-interior"].rows)
    assert ours == pytest.approx([319.3, 854.4, 561.3, 447.53, 613.8, 551.6, 506.05], 0.005)
    assert aci == pytest.approx(364.9, 0.03)  # He does not give the concrete's modulus.


@pytest.mark.parametrize(
    ("level", "place", "effect", "sizes", "expected", "tolerance"),
    [
        ("PL-3", "interior", 0, (1, 0.7, 0.36), 124.1 / 357, 0.002),
        ("PL-3", "interior", 1, (6, 1.5, 0.225), 0.404, 0.03),
        ("PL-2", "interior", 0, (4, 1.5, 0.18), 0.229, 0.03),
        # Doubtful on thick decks: his finite elements gave 0.479 and 0.436.
        ("PL-3", "end", 1, (6, 0.5, 0.35), 0.539, 0.002),
        ("PL-2", "end", 0, (4, 0.5, 0.3), 0.484, 0.002),
    ],
)
def test_junction_fits_of_table_5_1_and_sec_4_9_3(level, place, effect, sizes, expected, tolerance):
    fit = loads.OVERHANG_FITS[level, place][effect]
    assert fit.factor(*sizes) == pytest.approx(expected, tolerance)


def test_diagonal_cracking_of_table_4_3():
    deck = {"thickness": "250 mm", "effective_depth": "190 mm", "concrete_strength": "25.4 MPa"}
    ours = gfrp(deck=deck | {"crack_length": "440 mm", "crack_angle": "41 deg"})
    assert value(ours, "joint.Fj", "kN/m") == pytest.approx(89.3, 0.005)
    # The specimen was 900 mm wide.
    assert float(table("barrier-tests.csv")[0]["peak_load_kN"]) > 0.9 * value(
        ours, "joint.Fj", "kN/m"
    )


def test_wall_displacement_against_arithmetic_as_no_case_is_published():
    rotation = loads.overhang_rotation(50e3, 1.115, 8e3, 0.7, 22680e6 * 7e-4)
    top = loads.wall_displacement(50e3, 1.14, 0.99, rotation, 22680e6 * 3e-4)
    assert top == pytest.approx(5.86e-3, 0.005)


def test_every_full_wall_that_can_be_predicted_was_stronger():
    peaks = {row["test_id"]: float(row["peak_load_kN"]) for row in table("barrier-tests.csv")}
    as_tested = gfrp(bars={"end_vertical_spacing": None})
    assert value(as_tested, "punching-end.V", "kN") == pytest.approx(434.5, 0.005)
    ratios = [
        peaks["P3GFI-PU"] / value(as_tested, "punching-interior.V", "kN"),
        peaks["P3GFE2-PU"] / value(as_tested, "punching-end.V", "kN"),
        peaks["ST3-I"] / value(steel(), "yield-lines-interior.Rz", "kN"),
        peaks["ST3-E"] / value(steel(), "yield-lines-end.Rz", "kN"),
    ]
    assert ratios == pytest.approx(
        [654.9 / 550.2, 541.2 / 434.5, 885.9 / 710, 627.13 / 393.2], 0.005
    )


def pullouts(host, end):
    """Diameter, embedment, concrete strength and peak load, in mm, MPa and N."""
    columns = "bar_diameter_mm", "embedment_mm", "fc_mean_MPa"
    return [
        (*(float(row[name]) for name in columns), 1e3 * float(row["peak_load_kN"]))
        for row in table("pullout-tests.csv")
        if row["host"].startswith(host)
        and row["bar_end"].startswith(end)
        and row["stress_matches_load"] == "yes"
    ]


def over_proposed(host, end):
    """Measured load over that which the proposed length gives for the embedment."""
    return [
        bond.proposed_length(end, diameter, load / AREAS[diameter], concrete) / embedment
        for diameter, embedment, concrete, load in pullouts(host, end)
    ]


def test_his_bond_stresses_follow_from_his_loads():
    rows = table("pullout-tests.csv")
    for row in rows:
        sizes = float(row["bar_diameter_mm"]), float(row["embedment_mm"])
        stress = mean_bond_stress(1e3 * float(row["peak_load_kN"]), *sizes)
        agrees = math.isclose(stress, float(row["bond_stress_MPa"]), rel_tol=0.015)
        assert agrees == (row["stress_matches_load"] == "yes"), row["specimen"]
    assert len(rows) == 253


def test_the_proposed_length_is_unsafe_for_straight_bars_in_slabs():
    stresses = [
        mean_bond_stress(load, d, length) for d, length, _, load in pullouts("slab", "straight")
    ]
    assert statistics.fmean(stresses) == pytest.approx(5.6, abs=0.1)
    assert statistics.fmean(over_proposed("slab", "straight")) < 0.75


@pytest.mark.parametrize("end", ["straight", "headed", "hook"])
def test_on_average_the_proposed_lengths_are_safe_in_the_blocks_they_were_fitted_to(end):
    assert statistics.fmean(over_proposed("block", end)) > 1
