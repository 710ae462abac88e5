"""Every query of every dashboard, against real InfluxDB.

It holds the demo's data, and beside that a simulated bridge `b` with what the demo lacks: weeks of
readings, trucks, accelerometers, a gateway and a wireless node. The real detectors go through them.
"""

import json
import time
from functools import partial
from types import SimpleNamespace

import numpy as np
import pytest

from soffit._demo import run
from soffit._records import Records
from soffit._server import running_site
from soffit._server.gateway_status import Gateways, history_key, history_row
from soffit._site import load_site
from soffit._watch.derived import write_derived
from soffit._watch.spans import YEAR
from soffit_core import DAY, HOUR, MINUTE, SECOND, Series
from soffit_core.wire import Address, Loss
from soffit_edge import Status
from support import shaking, slow_records, trucks
from support.grafana import View, mirror_once
from support.sites import write_site
from support.watching import BRIDGE, NOON, Rig, record_influence_lines

GREENE = "greene-14802301"
GAUGES = [f"{x}-G{g}-{h}" for x in (7, 13) for g in (1, 2, 3, 4) for h in (0, 500)]
SENSORS = [
    f'{{id = "{name}", measures = "strain", girder = {g[1]}, x = "{x} m", height = "{h} mm"}}'
    for name in GAUGES
    for x, g, h in [name.split("-")]
]
SIMULATED = f"""{BRIDGE}
units = "us"
position = {{latitude = 37.2, longitude = -93.3}}
sensors = [{", ".join(SENSORS)},
    {{id = "sag", measures = "deflection", girder = 1, x = "10 m"}},
    {{id = "air", measures = "temperature"}},
    {{id = "A1", measures = "acceleration"}}, {{id = "A2", measures = "acceleration"}},
]
[[monitoring.fatigue]]
sensors = ["7-G1-0"]
category = "E"
years_before = 30
"""
COUNTS = {"Critical": "critical", "Warning": "warning", "Equipment fault": "fault", "Ok": "ok"}
COUNTS |= {"No recent readings": "no data"}
START = NOON - 20 * DAY


def simulate_history(rig):
    rng, bridge = np.random.default_rng(2), rig.watch.bridges["b"]
    slow = slow_records.strains(rng, 19, first_day=150, count=2)
    times = (slow.times - slow.times[0] + START)[::3]
    strain, sag = slow.values[::3].T
    node = {"battery": 3.6, "battery_percent": 80, "rssi": -95, "snr": 7, "missed_frames": 0}
    columns = {"7-G1-0": strain, "sag": sag / 100, "air": slow.temperature[::3]}
    rig.send_at(times, columns | {f"n.{key}": v for key, v in node.items()}, {"sag": "mm"})
    rig.analyse()

    gauges = bridge.model_copy(update={"sensors": bridge.sensors[: len(GAUGES)]})
    lines = trucks.by_statics(gauges)
    record_influence_lines(rig.watch.records, trucks.measured_lines(rng, gauges, lines))
    times, values, true = trucks.traffic(rng, gauges, lines, 10)
    rig.send_at(times + NOON, dict(zip(GAUGES, (1e6 * values).round(1).T, strict=True)))
    rig.send(NOON, SECOND, sag=np.tile([0.0, 0.0, 2.54], 60), air=20, units={"sag": "mm"})
    for hour in (1, 2, 3):
        shaken = shaking.modal(rng, [4.0], [0.02], [[1, 0.5]], rate=20, seconds=400).values.round(3)
        units = {"A1": "g", "A2": "g"}
        rig.send(NOON + hour * HOUR, SECOND // 20, units, A1=shaken[:, 0], A2=shaken[:, 1])
    rig.analyse()

    # These two would need weeks of fast readings.
    write_derived(rig.store, "b", {"corrected/mode 1": Series(np.array([NOON]), np.ones(1), "Hz")})
    with rig.memory.transaction(write=True) as connection:
        connection.execute("UPDATE cycles SET seconds = 700000 WHERE hour_ns = ?", (NOON,))
    return true


def simulate_gateway(rig):
    spool = {"condition": "ok", "waiting_bytes": 2e6, "used_bytes": 30, "capacity_bytes": 120}
    keys = {"state": "online", "version": "1", "run": "r", "number": 1, "time_ns": NOON + SECOND}
    keys |= {"uptime_s": 5, "heartbeat_s": 60, "clock": "synchronised", "spool": spool}
    status = Status.model_validate(keys | {"disk_free_bytes": 40, "disk_total_bytes": 100})
    with Gateways(rig.site.data_dir) as gateways:
        gateway = gateways.record(Address("b", "north"), status, NOON)
    rig.store.write([(history_key("b", "north"), history_row(gateway, NOON))])
    rig.store.record_loss("b", "north", Loss("spool full", START, START + HOUR, 120, ("sag",)))
    rig.wait(HOUR)


@pytest.fixture(scope="module")
def county(influxdb, tmp_path_factory):
    out, database = tmp_path_factory.mktemp("demo"), influxdb.new_database()
    write = partial(write_site, out / "demo-site", influx_url=influxdb.url, database=database)
    with pytest.MonkeyPatch.context() as patch:
        # The other years and beams, and the reports, would only add time.
        patch.setattr(run.greene, "YEARS", (2025, 2026))
        patch.setattr(run.boyd, "BEAMS", ("TD3", "KS2"))
        patch.setattr(run, "_written", lambda *_: [])
        demo = [str(path) for path in run.write_site(out).bridges]
        site = load_site(write(keys=f"bridges = {json.dumps(demo)}"))
        with running_site(site, free_ports=True) as running:
            run.deliver(site, running.mqtt_url)
        list(run.judge(site, out, lambda _: None))
    (out / "b.toml").write_text(SIMULATED)
    with Rig(write(keys=f'bridges = ["{out}/b.toml"]'), START) as rig:
        true = simulate_history(rig)
        simulate_gateway(rig)
        test = rig.store.windows(GREENE)[-1]
    site = load_site(write(keys=f"bridges = {json.dumps([*demo, str(out / 'b.toml')])}"))
    mirror_once(site)
    with Records(site.data_dir) as records:
        result = records.load_test(GREENE, test.label)
    view = partial(View, influxdb, database)
    return SimpleNamespace(view=view, result=result, test=test, trucks=true, site=site)


@pytest.mark.parametrize("name", ["county", "bridge", "load-tests", "long-term", "equipment"])
def test_every_query_runs_for_every_bridge_and_gives_rows_for_some(county, name):
    views = [county.view(name)]
    if name != "county":
        lengths = (10 * MINUTE, 4 * HOUR, 3 * DAY, 25 * DAY, 200 * DAY)
        ends = [NOON + min(length // 2, DAY) for length in lengths]
        spans = [(end - length, end) for end, length in zip(ends, lengths, strict=True)]
        views += [county.view(name, span, bridge="b") for span in spans]
        years = county.test.end_ns - 6 * YEAR, county.test.end_ns + DAY
        bridges = (GREENE, "boyd-TD3")
        views += [county.view(name, years, bridge=bridge) for bridge in bridges]
    answered = {}
    for view in views:
        found = {f"variable {name}": options for name, options in view.options.items()}
        for one in view.dashboard["annotations"]["list"]:
            found[f"annotation {one['name']}"] = view.annotations(one["name"])
        for panel in view.dashboard["panels"]:
            for target, answer in zip(panel["targets"], view.answers(panel), strict=True):
                cells = [c for series in answer for row in series["values"] for c in row[1:]]
                found[panel["title"], target["refId"]] = [c for c in cells if c is not None]
        answered |= {key: answered.get(key) or rows for key, rows in found.items()}
    # A count of none has no row. The overview's own test checks each count.
    assert {key for key, rows in answered.items() if not rows} <= {(t, "A") for t in COUNTS}


def test_the_overview_gives_each_bridges_state_test_rating_and_place(county):
    view = county.view("county")
    bridges = {row["Id"]: row for row in view.rows("Bridges")}
    greene = bridges[GREENE]
    assert len(bridges) == len(county.site.bridges)
    assert (greene["Last test"], greene["Verdict"]) == ("2026-annual (simulated)", "review")
    assert greene["State"] == "warning"
    (rating,) = [
        row
        for row in county.result["rating"]["ratings"]
        if (row["vehicle"], row["level"]) == ("HL-93", "inventory")
    ]
    assert 0 <= rating["factor_adopted"] - greene["HL-93 inventory"] < 0.01
    assert (bridges["b"]["Posting"], bridges["b"]["HL-93 inventory"]) == ("not rated", None)
    assert len(view.rows("Open alerts")) == sum(row["Open alerts"] for row in bridges.values())
    states = [row["State"] for row in bridges.values()]
    for title, state in COUNTS.items():
        assert sum(row["count"] for row in view.rows(title)) == states.count(state)
    assert [(row["lat"], row["lon"]) for row in view.rows("Map")] == [(37.2, -93.3)]
    (age,) = view.lines("Age of").values()
    assert 0 <= age[0] < (time.time_ns() - NOON) / 1e9


def test_load_tests_show_the_recorded_results_in_us_units(county):
    years = county.test.end_ns - 6 * YEAR, county.test.end_ns + DAY
    view = county.view("load-tests", years, bridge=GREENE, sensor="S1-G2-bottom")
    assert view.options["test"] == ["2026-annual", "2025-annual"]
    case = view.values["case"]
    readings = {r["sensor"]: r for r in county.result["readings"] if r["case"] == case}
    for title, per_unit, count in (
        ("Strain", 1, 14),
        (f"Deflection in 2026-annual, {case} (in)", 25.4, 4),
    ):
        rows = view.rows(title)
        assert len(rows) == count
        for row, key in ((row, key) for row in rows for key in ("measured", "predicted")):
            assert per_unit * row[key] == pytest.approx(readings[row["Sensor"]][key])
    # Girder 2 is simulated to lose a quarter of its stiffness in the last year.
    assert view.lines("Girder stiffness")["girder 2, span 1"] == pytest.approx([100, 75], abs=8)
    before, after = view.lines("Measured / predicted, by")["S1-G2-bottom"]
    assert after > 1.05 * before
    newest, *_ = view.annotations("Load tests")
    assert newest["title"] == "Load test 2026-annual (simulated): review"
    assert (newest["time"], newest["end"]) == (county.test.start_ns, county.test.end_ns // 10**6)


def test_the_long_term_view_finds_what_was_simulated(county):
    view = county.view("long-term", (START, NOON + DAY), bridge="b", sensor="sag")
    assert view.lines("Natural freq")["frequency/mode 1"] == pytest.approx([4.0], rel=0.02)
    assert sum(view.lines("Vehicles")["traffic/crossings"]) == len(county.trucks)
    heaviest_kip = max(truck.weight for truck in county.trucks) / 4448.22
    assert view.lines("Heaviest vehicle (kip)")["traffic/heaviest"] == pytest.approx(
        [heaviest_kip], rel=0.1
    )
    axis = view.lines("Neutral axis above the girder's underside (in)")["neutral-axis/girder 1"]
    assert axis == pytest.approx([700 / 25.4], rel=0.03)
    (in_mm,) = view.run("""SELECT "mean" FROM "hours" WHERE "sensor" = 'corrected/sag'""")
    for title in ("Deflection, temperature removed (in)", "sag, temperature removed (in)"):
        assert view.lines(title)["corrected/sag"] == pytest.approx(
            [value / 25.4 for _, value in in_mm["values"]]
        )
    (life,) = view.rows("Fatigue life")
    # Category E's threshold, in AASHTO LRFD Table 6.6.1.2.5-3.
    assert (life["Unit"], life["Threshold"]) == ("ksi", pytest.approx(4.5, abs=0.01))


def test_equipment_shows_the_gateway_its_nodes_and_the_gaps(county):
    view = county.view("equipment", (NOON - 3 * DAY, NOON + DAY), bridge="b")
    assert view.lines("Spool in use") == {"gateway:b/north": [25]}
    assert view.lines("Waiting") == {"gateway:b/north": [2]}
    assert set(view.lines("Battery voltage")["n.battery"]) == {3.6}
    assert set(view.lines("Signal strength")["n.rssi"]) == {-95}
    assert [r["State"] for r in view.rows("Gateways") if r["Gateway"] == "north"] == ["silent"]
    assert [(r["Samples"], r["Reason"]) for r in view.rows("Readings given")] == [
        (120, "spool full")
    ]
    steps = view.lines("Gaps")["air"]
    day = 24 * 4
    assert sum(steps[: 2 * day]) == 2 * 48
    assert (sum(steps[2 * day : 3 * day]), steps[3 * day]) == (0, 3)
