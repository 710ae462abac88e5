"""A configuration file means the same however it was typed and saved."""

import datetime as dt

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from soffit_core import InputError
from soffit_core.config import load_toml
from support.fuzzing import CONFIG, Config, mutated


@pytest.fixture
def load(tmp_path):
    def load(content):
        path = tmp_path / "test.toml"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return load_toml(path, Config)

    return load


def test_the_clean_file(load, tmp_path):
    config = load(CONFIG)
    assert (config.name, config.date, config.factor) == ("Brücke 7", dt.date(2025, 6, 13), 0.5)
    assert config.data == tmp_path / "day 1" / "run.dat"
    assert config.stops[0].x == pytest.approx(174 * 0.0254)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-32", "cp1252"])
@pytest.mark.parametrize("line_end", ["\r\n", "\r"])
def test_encodings_and_line_ends(load, encoding, line_end):
    assert load(CONFIG.replace("\n", line_end).encode(encoding)) == load(CONFIG)


@pytest.mark.parametrize(
    ("clean", "typed"),
    [
        (" = ", "\xa0=\xa0"),
        ('"us"', "“us”"),
        ('"us"', "‘us’"),
        ('"us"', '" US "'),
        ("units", "Units"),
        ("day 1/run.dat", " day 1/run.dat "),
        ("UTC-06:00", "UTC-06:00 "),
        ("factor = 0.5", "factor = 0.5  # \ufffd"),
        ("[[stops]]", "[[ STOPS ]]"),
        ("America/Chicago", "america/chicago"),
        ("ü", "u\u0308"),
        ('"14 ft 6 in"', '"14\'-6""'),
        ('"14 ft 6 in"', "“14’-6””"),
        ("day 1/run.dat", ".\\day 1\\run.dat"),
        ("0.5", "0,5"),
        ("true", "True"),
        ("09:05:00", "9:05"),
        ("2025-06-13", '"6/13/2025"'),
        ("2025-06-13", '"13.06.2025"'),
        ("2025-06-13", '"June 13, 2025"'),
        ("name", "```toml\nname"),
    ],
)
def test_ways_of_typing(load, clean, typed):
    assert clean in CONFIG
    assert load(CONFIG.replace(clean, typed)) == load(CONFIG)


def test_a_valid_line_is_never_repaired(load):
    assert (
        load(CONFIG.replace("Brücke 7", "“A”\xa0= True").replace("0.5", "0,5")).name
        == "“A”\xa0= True"
    )


@pytest.mark.parametrize(
    ("clean", "typed", "message"),
    [
        ("0.5", "1,234", "line 6.*Write 1234 or 1.234"),
        ("2025-06-13", '"6/10/2025"', "date: .*Write 2025-06-10 or 2025-10-06"),
        ("2025-06-13", "6/13/2025", "as in date = 2025-06-10"),
        ("2025-06-12T09:00:00", "20250612", "start: 20250612 is a bare number"),
        ("2025-06-12T09:00:00", '"2025"', "start: '2025' is a bare number"),
        ("09:05:00", "905", "at: 905 is a bare number"),
        ("0.5", "true", "factor: this takes a number"),
        ("ü", "\ufffd", "line 1 holds a damaged character"),
        ("America/Chicago", "CST", "such as 'America/Chicago'"),
        ("day 1/run.dat", "day 1\\run.dat", "data: .*forward slashes"),
        ("units", 'UNITS = "si"\nunits', "units: this key is given twice"),
        ("units", "unit", "unit: unknown key. Did you mean 'units'"),
        ('x = "14 ft 6 in"', 'X = "14 kip"', r"stops\[1\]\.X: '14 kip' is a force"),
        ('"14 ft 6 in"', "14 ft", "straight quotes"),
    ],
)
def test_what_is_ambiguous_or_wrong_is_named(load, clean, typed, message):
    with pytest.raises(InputError, match=rf"test\.toml: .*{message}"):
        load(CONFIG.replace(clean, typed))


def test_a_huge_file_is_refused(load):
    with pytest.raises(InputError, match="4 MiB"):
        load(b"#" * 2**23)


@settings(suppress_health_check=[HealthCheck.function_scoped_fixture], max_examples=200)
@given(st.randoms(use_true_random=True))
def test_a_damaged_file_is_read_or_refused(load, random):
    try:
        assert isinstance(load(mutated(CONFIG.encode(), random)), Config)
    except InputError as error:
        assert "test.toml" in str(error)  # noqa: PT017
