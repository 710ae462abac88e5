"""Each mistake gets exit status 2 and a message that names the file and the cause."""

import pytest

from soffit._loadtests.gather import gather
from soffit._records import Records
from soffit_core import InputError
from soffit_models.loadtest import load_test
from support.cli import refusal, soffit_json
from support.loadtests import greene
from support.watching import load_test_result


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("thickness", "thikness", ["deck.thikness", "Did you mean 'thickness'?"]),
        ('"37 ft"', '"37 kip"', ["spans[1]", "is a force, not a length"]),
        ('width = "24 ft"', "width = 24", ["deck.width", "has no unit"]),
        ('x = "57 ft"', 'x = "157 ft"', ["S2-G1-bottom", "off the bridge", "144 ft"]),
        ('y = "6 ft"', 'y = "26 ft"', ["deck-A", "off the deck"]),
        ("girder = 4", "girder = 5", ["S1-G4-bottom", "girders are 1 to 4"]),
        ('"23.33 in"', '"23.33 ft"', ["S1-G1-top", "height", "off the girder"]),
        ("W24x84", "W24x85", ["girders.section", "Did you mean"]),
        ('["72 ft"]', '["15 ft", "20 ft"]', ["joints", "free to fold"]),
        ("count = 4", "count = 6", ["outside the deck"]),
        ("America/Chicago", "America/Chicgo", ["Did you mean 'America/Chicago'?"]),
        ('id = "deck-B"', 'id = "deck-A"', ["2 have the id 'deck-A'"]),
    ],
)
def test_mistakes_in_the_bridge_file(tmp_path, old, new, words):
    message = refusal("predict", greene(tmp_path, bridge=[(old, new)]))
    assert all(word in message for word in ["bridge.toml", *words]), message


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ('vehicle = "dump"', 'vehicle = "dupm"', ["stop 'A'", "Did you mean 'dump'?"]),
        ('y = "9 ft"', 'y = "2 ft"', ["stop 'A'", "a wheel is off the deck"]),
        ('x = "29.5 ft"', 'x = "295 ft"', ["stop 'A'", "no wheel is on the bridge"]),
        (', "4.5 ft"]', "]", ["vehicles.dump", "3 axles need 2 spacings"]),
        ("2025-06-10", "2025-06-11", ["no data from 2025-06-11", "runs from 2025-06-10 09:00:00"]),
        ("to = 09:01:15", "to = 09:00:15", ["stop 'A'", "to is not after from"]),
        ("to = 09:01:15", "to = 09:01:45", ["zeros[2]", "overlaps that of stop 'A'"]),
        ("[[zeros]]\nfrom = 09:00:05\nto = 09:00:25", "", ["stop 'A'", "no zero comes before"]),
        ('data = ["2025.dat"]', "", ["name the logger files", "--site"]),
    ],
)
def test_mistakes_in_the_test_file(tmp_path, old, new, words):
    message = refusal("loadtest", greene(tmp_path, test=[(old, new)]))
    assert all(word in message for word in ["2025.toml", *words]), message


def test_a_missing_column_is_named_and_can_be_left_out(tmp_path):
    renamed = [('id = "deck-B"', 'id = "deck-B"\nchannel = "deck-C"')]
    message = refusal("loadtest", greene(tmp_path, bridge=renamed))
    assert "2025.dat: there is no column 'deck-C' for sensor 'deck-B'" in message
    path = greene(tmp_path, bridge=renamed, test=[("date =", 'omit = ["deck-B"]\ndate =')])
    assert soffit_json("loadtest", path)["verdict"] == "pass"


def test_a_columns_unit_is_needed_and_is_converted(tmp_path):
    def with_unit(unit, bridge=()):
        path = greene(tmp_path, bridge=bridge)
        data = tmp_path / "2025.dat"
        data.write_text(data.read_text().replace('"mm"', f'"{unit}"', 1))
        return path

    def first_sag(path):
        readings = soffit_json("loadtest", path)["readings"]
        return next(r["measured"] for r in readings if r["sensor"] == "S1-G1-sag")

    assert "does not say its unit" in refusal("loadtest", with_unit(""))
    assert "is a force, not a length" in refusal("loadtest", with_unit("kN"))
    given = [('id = "S1-G1-sag"', 'id = "S1-G1-sag"\nunit = "mm"\nsign = -1')]
    assert first_sag(with_unit("", given)) == pytest.approx(-5.5, abs=0.1)
    assert first_sag(with_unit("cm")) == pytest.approx(55, abs=1)


def test_a_baseline_later_than_its_test_is_refused(tmp_path):
    message = refusal("loadtest", greene(tmp_path), "--baseline", tmp_path / "2026.toml")
    assert "2026.toml: date: a baseline must not be later" in message


def test_two_loggers_columns_of_one_name_are_not_mixed(tmp_path):
    path = greene(tmp_path, test=[('["2025.dat"]', '["2025.dat", "other.dat"]')])
    data = (tmp_path / "2025.dat").read_text()
    (tmp_path / "other.dat").write_text(data)
    times = gather(load_test(path)).series["deck-A"].times
    assert len(times) == len(set(times)) > 3000
    exchanged = data.replace("deck-A", "?").replace("deck-B", "deck-A").replace("?", "deck-B")
    (tmp_path / "other.dat").write_text(exchanged)
    assert "different readings of column 'deck-A'" in refusal("loadtest", path)


def test_nor_are_they_when_their_clocks_never_tick_together(tmp_path):
    path = greene(tmp_path, test=[('["2025.dat"]', '["even.dat", "odd.dat"]')])
    lines = (tmp_path / "2025.dat").read_text().splitlines(keepends=True)
    (tmp_path / "even.dat").write_text("".join(lines[:4] + lines[4::2]))
    (tmp_path / "odd.dat").write_text("".join(lines[:4] + lines[5::2]))
    assert "If they are two loggers'" in refusal("loadtest", path)


def test_a_new_test_under_last_years_id_does_not_replace_its_record(tmp_path):
    with Records(tmp_path) as records:
        records.save_load_test(load_test_result("annual", "2025-06-10"), [], None)
        with pytest.raises(InputError, match="already recorded for 2025-06-10"):
            records.save_load_test(load_test_result("annual", "2026-06-09"), [], None)
        assert [row["date"] for row in records.load_tests()] == ["2025-06-10"]
