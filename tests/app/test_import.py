import pytest

from support import cli
from support import logger_files as files
from support.paths import EXAMPLES
from support.sites import write_site

TOA5 = files.toa5(("2025-06-10 09:00:00", '-173.9,"NAN"'), ("2025-06-10 09:00:01", "0.1,21.5"))


@pytest.fixture
def saved(tmp_path):
    def saved(name, text):
        (tmp_path / name).write_text(text, newline="")
        return tmp_path / name

    return saved


def exported(site, bridge="b"):
    rows = [line.split(",") for line in cli.soffit("export", site, "--bridge", bridge).out.split()]
    return sorted((time[:19], sensor, float(value)) for time, sensor, value in rows[1:])


def test_importing_twice_stores_each_sample_once(site_file, saved):
    arguments = ("import", saved("a.dat", TOA5), "--site", site_file, "--bridge", "b")
    for _ in range(2):
        assert cli.soffit_json(*arguments)["files"][0]["samples"] == 3
        assert exported(site_file) == [
            ("2025-06-10T09:00:00", "G1", -173.9),
            ("2025-06-10T09:00:01", "Air", 21.5),
            ("2025-06-10T09:00:01", "G1", 0.1),
        ]


def test_an_export_is_not_read_back_as_one_mixed_channel(site_file, saved):
    cli.soffit_json("import", saved("a.dat", TOA5), "--site", site_file, "--bridge", "b")
    export = saved("export.csv", cli.soffit("export", site_file, "--bridge", "b").out)
    assert "a column for each sensor" in cli.refusal("read", export)


def test_times_are_in_the_bridge_s_zone_and_columns_can_be_chosen(tmp_path, saved):
    site = write_site(tmp_path, keys=f"bridges = ['{EXAMPLES / 'greene' / 'bridge.toml'}']")
    bridge = ["--bridge", "greene-14802301", "--sensor", "deck=air"]
    out = cli.soffit("import", saved("a.dat", TOA5), "--site", site, *bridge).out
    assert "1 value left out" in out
    assert exported(site, "greene-14802301") == [("2025-06-10T14:00:01", "deck", 21.5)]


def test_a_fault_in_any_file_stores_nothing(tmp_path, saved):
    site = write_site(tmp_path)
    paths = saved("a.dat", TOA5), saved("b.dat", TOA5 + TOA5.replace("Air", "G2"))
    assert "b.dat: line 8" in cli.refusal("import", *paths, "--site", site, "--bridge", "b")
    assert exported(site) == []


def test_elapsed_times_need_a_start_for_each_file(tmp_path, saved):
    site, path = write_site(tmp_path), saved("a.csv", "time,G1\n2,7\n")
    arguments = ["import", "--site", site, "--bridge", "b", path]
    assert "--start" in cli.refusal(*arguments)
    arguments += ["--start", "2025-06-10T09:00:00Z"]
    assert "each alone" in cli.refusal(*arguments, saved("b.csv", "time,G1\n2,8\n"))
    cli.soffit_json(*arguments)
    assert exported(site) == [("2025-06-10T09:00:02", "G1", 7)]


def test_a_changed_unit_is_converted_to_the_stored_one(tmp_path, saved):
    site = write_site(tmp_path)
    arguments = ["import", "--site", site, "--bridge", "b"]
    cli.soffit_json(*arguments, saved("a.dat", TOA5))
    later = TOA5.replace("Deg C", "Deg F").replace("06-10", "06-11").replace("21.5", "212")
    notes = cli.soffit_json(*arguments, saved("b.dat", later))["files"][0]["notes"]
    assert notes[-1] == "'Air' was converted from Deg F to Deg C."
    air = [value for _, sensor, value in exported(site) if sensor == "Air"]
    assert air == pytest.approx([21.5, 100])


@pytest.mark.parametrize(("stored", "unit"), [("Deg C", "mV"), ("mm", "nm")])
def test_a_unit_of_another_kind_does_not_mix_with_the_stored_one(tmp_path, saved, stored, unit):
    site = write_site(tmp_path)
    arguments = ["import", "--site", site, "--bridge", "b"]
    cli.soffit_json(*arguments, saved("a.dat", TOA5.replace("Deg C", stored)))
    later = saved("b.dat", TOA5.replace("Deg C", unit).replace("06-10", "06-11"))
    assert f"stored in '{stored}', but arrives in '{unit}'" in cli.refusal(*arguments, later)
    assert [sensor for _, sensor, _ in exported(site)].count("Air") == 1
