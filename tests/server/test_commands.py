"""backup, restore, migrate, quarantine, losses and export."""

import contextlib
import shutil
import sqlite3
from dataclasses import replace

import numpy as np
import pytest

from soffit._site import load_site
from soffit._watch.derived import read_derived, write_derived
from soffit_core import HOUR, MINUTE, SECOND, Series
from soffit_core.wire import Loss, summarise
from soffit_ingest import Upkeep
from soffit_models.bridge import load_bridge
from support.cli import refusal, soffit, soffit_json
from support.paths import EXAMPLES
from support.sites import ALWAYS, deliver, stream, write_site


def populate(site_file):
    site, lost = load_site(site_file), stream(100, first_row=7000)
    span = int(lost.times[0]), int(lost.times[-1])
    deliver(site, stream(7000), Loss("full", *span, 300, lost.names, summarise([lost])))
    deliver(site, stream(50, step_ns=9999 * SECOND), bridge="Pont d'Été")
    deliver(site, replace(stream(1, 1), units=("mm",)))
    with site.open_store() as store:
        store.protect("b", 1, 2, "test")
        hourly = Series(np.array([0, HOUR]), np.array([4.1, 4.2]), "Hz")
        write_derived(store, "b", {"frequency/mode 1": hourly})
        Upkeep(store, site.retention).roll_up()
        store.delete_raw("b", 0, int(stream(1).times[0]) + MINUTE)


def contents(site_file):
    with load_site(site_file).open_store() as store:
        return [
            (
                soffit("export", site_file, "--bridge", bridge).out,
                (store.units(bridge), store.windows(bridge), store.losses(bridge)),
                store.read_summaries(bridge, 0, 2**62),
                read_derived(store, bridge, "frequency/mode 1", *ALWAYS).values.tolist(),
                [store.rollup(bridge, "s1", *ALWAYS, n * MINUTE).rows() for n in (1, 60, 1440)],
            )
            for bridge in store.bridges()
        ]


@pytest.mark.parametrize("restored_into", ["sqlite", "influxdb"])
def test_a_backup_restores_a_site_into_either_store(site_file, restored_into, influxdb, tmp_path):
    populate(site_file)
    with contextlib.closing(sqlite3.connect(tmp_path / "var" / "other.sqlite")) as in_use:
        in_use.executescript("PRAGMA journal_mode = WAL; CREATE TABLE t AS SELECT 7")
        assert soffit("backup", site_file, tmp_path / "backup").status == 0
    url = influxdb.url if restored_into == "influxdb" else None
    new_file = write_site(tmp_path / "new", influx_url=url, database=influxdb.new_database())
    assert soffit("restore", new_file, tmp_path / "backup").status == 0
    assert len(contents(new_file)) == 2
    assert contents(new_file) == contents(site_file)
    assert len(soffit_json("quarantine", "list", new_file)["messages"]) == 1
    with contextlib.closing(sqlite3.connect(tmp_path / "new" / "var" / "other.sqlite")) as other:
        assert other.execute("SELECT * FROM t").fetchall() == [(7,)]


def test_a_backed_up_bridge_loads_with_its_design_files(tmp_path):
    shutil.copytree(EXAMPLES / "greene", tmp_path / "greene")
    (tmp_path / "broken.toml").write_text("id =")
    site_file = write_site(tmp_path, keys='bridges = ["greene/bridge.toml", "broken.toml"]')
    populate(site_file)
    assert "broken.toml" in soffit("backup", site_file, tmp_path / "backup").out
    shutil.rmtree(tmp_path / "greene")
    assert load_bridge(tmp_path / "backup/config/bridge-1/bridge.toml").designs
    assert (tmp_path / "backup/config/bridge-2/broken.toml").read_text() == "id ="


def test_nothing_is_overwritten_and_a_damaged_backup_is_refused(tmp_path):
    site_file, folder = write_site(tmp_path), tmp_path / "backup"
    assert "holds no samples" in refusal("backup", site_file, folder)
    populate(site_file)
    soffit("backup", site_file, folder)
    assert "not an empty folder" in refusal("backup", site_file, folder)
    assert "not an empty folder" in refusal("restore", site_file, folder)
    new_file = write_site(tmp_path / "new")
    assert "not a finished backup" in refusal("restore", new_file, tmp_path)
    with (folder / "samples.sqlite").open("ab") as file:
        file.write(b"x")
    assert "samples.sqlite is missing or damaged" in refusal("restore", new_file, folder)


def test_a_site_moves_to_influxdb(influxdb, tmp_path):
    site_file = write_site(tmp_path)
    populate(site_file)
    before = contents(site_file)
    assert "add an [influxdb] table" in refusal("migrate", site_file)
    write_site(tmp_path, influx_url=influxdb.url, database=influxdb.new_database())
    for _ in range(2):
        assert "Copied 3,150 samples" in soffit("migrate", site_file).out
    assert contents(site_file) == before


def test_listing_replaying_and_dropping(tmp_path):
    site_file = write_site(tmp_path)
    populate(site_file)
    (loss,) = soffit_json("losses", site_file)["losses"]
    assert (loss["samples"], loss["from"]) == (300, "2026-05-28T20:28:10Z")
    (held,) = soffit_json("quarantine", "list", site_file)["messages"]
    assert list(held) == ["id", "received", "topic", "reason", "bytes"]
    assert "2026-05-28T20:28:10Z" in soffit("losses", site_file, "--bridge", "b").out
    assert "unit conflict" in soffit("quarantine", "list", site_file).out
    assert "Stored 0 of 1" in soffit("quarantine", "replay", site_file).out
    assert "no message 9" in refusal("quarantine", "replay", site_file, 9)
    assert "Stored 1 of 1" in soffit("quarantine", "replay", site_file, "--rename", "s0=sag").out
    assert ",sag," in soffit("export", site_file, "--bridge", "b", "--sensor", "sag").out
    deliver(load_site(site_file), replace(stream(1, 1), units=("in",)))
    assert "--all" in refusal("quarantine", "drop", site_file)
    assert "Dropped 1" in soffit("quarantine", "drop", site_file, "--all").out
    assert "Nothing is set aside" in soffit("quarantine", "list", site_file).out


def test_export_takes_the_bridges_zone_and_finds_a_sensor_by_its_channel(tmp_path):
    (tmp_path / "bridge.toml").write_text(
        'id = "b"\nname = "B"\ntimezone = "America/Chicago"\nspans = ["10 m"]\n'
        'sensors = [{ id = "G1", channel = "S1", measures = "strain" }]\n'
    )
    site_file = write_site(tmp_path, keys='bridges = ["bridge.toml"]')
    deliver(load_site(site_file), stream(3, step_ns=MINUTE))  # from 20:27 UTC, which is 15:27 CDT
    span = "--from", "2026-05-28 15:28", "--to", "2026-05-28 15:29"
    _, row = soffit("export", site_file, "--bridge", "b", "--sensor", "G1", *span).out.split()
    assert row.startswith("2026-05-28T20:28:00.000000Z,s1,")
