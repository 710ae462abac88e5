"""`soffit rate` as a user runs it."""

import pytest

from support.cli import refusal, soffit, soffit_json
from support.paths import EXAMPLES, shared
from support.ratings import BEAM, WORKED, edited

GREENE = EXAMPLES / "greene"


def written(folder, text, *edits):
    (folder / "bridge.toml").write_text(edited(text, *edits), encoding="utf-8")
    return folder / "bridge.toml"


def by_case(result):
    return {(row["vehicle"], row["method"], row["level"]): row for row in result["ratings"]}


def test_a_file_with_no_rating_table_lists_its_defaults():
    result = soffit_json("rate", shared("examples/greene/bridge.toml"))
    rows = by_case(result)
    assert len(rows) == len(result["ratings"]) == 33
    assert all(row["factor"] > 1 for row in rows.values())
    assumed = {assumption["key"].removeprefix("rating.") for assumption in result["assumptions"]}
    assert assumed >= {"condition", "adtt", "railing_weight", "surfacing", "unbraced_length"}


def test_the_pilot_bridge_keeps_its_rating_until_a_girder_weakens(tmp_path):
    report = tmp_path / "rating.html"
    sound, weak = (
        soffit_json("rate", GREENE / "bridge.toml", "--test", GREENE / name, "--report", report)
        for name in ("2025.toml", "2026.toml")
    )
    before, after = (by_case(result)["SU7", "LRFR", "legal"] for result in (sound, weak))
    assert before["factor"] == after["factor"]
    assert before["factor_adopted"] == pytest.approx(before["factor"], rel=0.01)
    assert not any(remark["adverse"] for remark in sound["remarks"])
    assert after["factor_calibrated"] < after["factor_k"] < after["factor"]
    assert (after["governs_adopted"]["girder"], after["governs_adopted"]["span"]) == (2, 1)
    page = report.read_text(encoding="utf-8")
    for words in (
        "simulated",
        "strained more than predicted",
        "K = 1 + Ka Kb (AASHTO",
        "Signature",
    ):
        assert words in page


def test_people_get_the_posting_rounded_down_in_their_units(tmp_path):
    assert "Type 3 to 11.9 tons" in soffit("rate", written(tmp_path, WORKED)).out
    out = soffit("rate", written(tmp_path, WORKED, ('"us"', '"si"'))).out
    assert "Posting needed" in out
    assert "Type 3 to 10.8 tonnes" in out
    assert "x = 5.79 m" in out


def test_no_posting_is_not_declared_plainly_while_shear_is_unrated(tmp_path):
    out = soffit("rate", written(tmp_path, BEAM, (', shear = "200 kip"', ""))).out
    assert "No posting needed, but read the warnings" in out


def test_a_vehicles_name_stays_text(tmp_path):
    path = written(tmp_path, BEAM, ("", 'vehicles."<b>[red]" = { axles = ["20 kip"] }'))
    assert "<b>[red]" in soffit("rate", path, "--report", tmp_path / "r.html").out
    assert "&lt;b&gt;[red]" in (tmp_path / "r.html").read_text(encoding="utf-8")


def test_a_proof_test_gets_its_target_before_it_has_data(tmp_path):
    gauge = '[[sensors]]\nid = "sag"\nmeasures = "deflection"'
    bridge = written(tmp_path, 'id = "old"\nspans = ["30 ft"]', ("", gauge))
    (tmp_path / "proof.toml").write_text(
        'id = "p"\nbridge = "bridge.toml"\nrating.proof = { lanes = 2, redundant = true }\n'
        'stops = [{ id = "a", forces = [{ x = "15 ft", force = "100 kip" }] }]'
    )
    arguments = ("rate", bridge, "--test", tmp_path / "proof.toml")
    targets = {
        proof["vehicle"]: proof["target_tons"] for proof in soffit_json(*arguments)["proofs"]
    }
    assert targets["HS20"] == pytest.approx(1.4 * 36 * 1.33)
    assert "No rating" in soffit(*arguments, "--report", tmp_path / "p.html").out


def test_a_refusal_names_the_file_and_the_key(tmp_path):
    path = written(tmp_path, WORKED, ('yield_strength = "33 ksi"', ""))
    assert f"{path}: girders.yield_strength: a rating needs it" in refusal("rate", path)
