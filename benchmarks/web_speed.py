"""The speed of the overview and plots, with 100 bridges and a year of rollups, during ingest.

    python benchmarks/web_speed.py [--influxdb] [--catching-up]

The target is 300 ms at the 95th percentile. The baseline is GET /health on the same server, asked
in turn with the others. All readings are simulated.
"""

import argparse
import contextlib
import json
import multiprocessing
import random
import shutil
import sys
import tempfile
import time
from pathlib import Path

import httpx
import numpy as np

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))

from soffit._grafana.mirror.service import Mirror
from soffit._records import Records
from soffit._site import load_site
from soffit._watch.baselines import Baseline, start_baseline
from soffit._watch.memory import Memory
from soffit_core import DAY, HOUR, MINUTE, SECOND, Frame
from soffit_core.service import MqttSettings
from soffit_core.wire import Address
from soffit_edge.link import Link
from soffit_edge.spool import Spool, SpoolSettings
from soffit_ingest import BOOKKEEPING, Rollup, Upkeep
from soffit_models.bridge import load_bridge
from support.paths import EXAMPLES
from support.servers import InfluxDB, Mosquitto, Soffit, free_port, wait_for
from support.sites import write_site
from support.web import iso, raise_alert

BRIDGES = [f"bridge-{number}" for number in range(100)]
STREAMING, RATE_HZ = BRIDGES[:5], 100
SLOW_EVERY_S = 60  # how often each of the others sends a reading of every sensor
PLOTTED = "S1-G1-bottom"
SPANS = {
    "1 minute": MINUTE,
    "15 minutes": 15 * MINUTE,
    "1 hour": HOUR,
    "1 day": DAY,
    "3 days": 3 * DAY,
    "1 month": 30 * DAY,
    "180 days": 180 * DAY,
    "1 year": 365 * DAY,
}
SENSORS = load_bridge(EXAMPLES / "greene/bridge.toml").sensors
STRAINS = tuple(sensor.id for sensor in SENSORS if sensor.measures == "strain")
STORED_IN = {"strain": "microstrain", "deflection": "mm", "temperature": "degC"}
UNITS = {sensor.id: STORED_IN[sensor.measures] for sensor in SENSORS}


def write_bridges(folder):
    shutil.copytree(EXAMPLES / "greene", folder)
    text = (folder / "bridge.toml").read_text()
    for bridge in BRIDGES:
        (folder / f"{bridge}.toml").write_text(text.replace("greene-14802301", bridge))
    return [str(folder / f"{bridge}.toml") for bridge in BRIDGES]


def rollup(end_ns, length_ns, step_ns):
    times = np.arange((end_ns - length_ns) // step_ns, end_ns // step_ns) * step_ns
    mean = np.round(10 * np.sin(times / DAY * 2 * np.pi), 3)
    count = np.full(len(times), RATE_HZ * step_ns // SECOND)
    return Rollup(times, mean - 5, mean, mean + 5, count)


def noise(start_ns, rows, names):
    values = np.round(np.random.default_rng(start_ns).normal(size=(rows, len(names))), 1)
    times = start_ns + np.arange(rows) * (SECOND // RATE_HZ)
    return Frame(times, names, tuple(UNITS[name] for name in names), values)


def fill_the_year(site):
    """Each sensor gets a year of hours and days, and each bridge an alert and five tests."""
    hours = rollup(time.time_ns(), 365 * DAY, HOUR)
    result = {"verdict": "pass", "simulated": True}
    with site.open_store() as store, Records(site.data_dir) as records:
        store.prepare()
        for bridge in BRIDGES:
            store.write_facts("unit", bridge, UNITS)
            store.write_rollups(bridge, HOUR, dict.fromkeys(UNITS, hours))
            store.write_rollups(bridge, DAY, dict.fromkeys(UNITS, hours.coarsened(DAY)))
            raise_alert(site, bridge, "warning", sensor=PLOTTED)
            for year in range(2022, 2027):
                test = {"bridge": bridge, "test": str(year), "date": f"{year}-06-10"}
                records.save_load_test(result | test | {"notes": ["x" * 100_000]}, [], None)


def fill_the_last_days(site):
    now_ns = time.time_ns()
    with site.open_store() as store:
        for bridge in BRIDGES:
            store.write_rollups(
                bridge, MINUTE, dict.fromkeys(UNITS, rollup(now_ns, 3 * HOUR, MINUTE))
            )
        for bridge in STREAMING:
            store.write_rollups(bridge, MINUTE, {PLOTTED: rollup(now_ns, 4 * DAY, MINUTE)})
            store.write([(bridge, noise(now_ns - 15 * MINUTE, 900 * RATE_HZ, (PLOTTED,)))])


def mark_as_caught_up(site):
    """As on a site that has long been running, no year waits to be learnt or copied for Grafana."""
    with Memory(site.data_dir) as memory, Records(site.data_dir) as records:
        for bridge in site.load_bridges().values():
            start_baseline(memory, records.alerts, bridge, Baseline(time.time_ns(), (), "-", "-"))
    if site.influxdb:
        with site.open_store() as store, Mirror(site, site.influxdb, store) as mirror:
            store.write_facts(*BOOKKEEPING, {"rolled_up_to": str(time.time_ns())})
            mirror.write_tables()
            mirror.find_new_readings()
            for plots in mirror._plots.values():
                plots.pending = []
                plots.save()


@contextlib.contextmanager
def settling_influxdb(folder):
    """Yields its url. On leaving, the year has gone from its memory to its files, as in service."""
    influxdb = InfluxDB(folder)
    influxdb.environment["INFLUXDB_DATA_CACHE_SNAPSHOT_WRITE_COLD_DURATION"] = "10s"
    with influxdb:
        yield influxdb.url
        wait_for(lambda: not any(log.stat().st_size for log in folder.rglob("*.wal")), 600)


def stream(folder, mqtt_url, stop):
    with contextlib.ExitStack() as stack:
        spools = {
            bridge: stack.enter_context(
                Spool(folder / bridge, Address(bridge, "g"), SpoolSettings())
            )
            for bridge in BRIDGES
        }
        for spool in spools.values():
            stack.enter_context(Link(spool, MqttSettings(url=mqtt_url)))
        at_ns = time.time_ns()
        while not stop.wait(max((at_ns + SECOND - time.time_ns()) / 1e9, 0)):
            for number, (bridge, spool) in enumerate(spools.items()):
                if bridge in STREAMING:
                    frame = noise(at_ns, RATE_HZ, STRAINS)
                    spool.add(frame, resolutions=dict.fromkeys(STRAINS, 0.1))
                elif (at_ns // SECOND + number) % SLOW_EVERY_S == 0:
                    spool.add(noise(at_ns, 1, tuple(UNITS)))
            at_ns += SECOND


def requests():
    now_ns = time.time_ns()
    yield "health (baseline)", "/health", {}
    yield "overview", "/api/v1/bridges", {}
    yield "one bridge", f"/api/v1/bridges/{random.choice(BRIDGES)}", {}
    for name, length in SPANS.items():
        bridge = random.choice(BRIDGES if length > 3 * DAY else STREAMING)
        span = {
            "sensor": PLOTTED,
            "start": iso(now_ns - length),
            "end": iso(now_ns),
            "points": 1200,
        }
        yield f"plot of {name}", f"/api/v1/bridges/{bridge}/plot", span


def measure(url, rounds):
    times = {}
    with httpx.Client(base_url=url, timeout=120, trust_env=False) as client:
        wait_for(lambda: client.get("/api/v1/bridges/bridge-0").json()["last_reading"], 600)
        for _ in range(rounds):
            for name, path, params in requests():
                began = time.perf_counter()
                answer = client.get(path, params=params).raise_for_status()
                times.setdefault(name, []).append(1000 * (time.perf_counter() - began))
                assert not params or any(answer.json()["mean"]), name
                time.sleep(random.uniform(0, 0.05))
    baseline = np.median(times["health (baseline)"])
    print(f"{'':20}{'median':>10}{'95%':>10}{'median/baseline':>18}")
    for name, each in times.items():
        median, high = np.percentile(each, [50, 95])
        print(f"{name:20}{median:7.0f} ms{high:7.0f} ms{median / baseline:18.1f}")


def measure_upkeep(site):
    """With the server stopped, and a new reading of every sensor of every bridge."""
    with site.open_store() as store, Mirror(site, site.influxdb, store) as mirror:
        steps = {
            "Rollups": Upkeep(store, site.retention).roll_up,
            "Grafana's tables": mirror.write_tables,
            "Grafana's plots": lambda: (mirror.find_new_readings(), mirror.write_plots(600)),
        }
        for is_warm in (False, True):
            store.write([(bridge, noise(time.time_ns(), 1, tuple(UNITS))) for bridge in BRIDGES])
            for name, step in steps.items():
                began = time.perf_counter()
                step()
                if is_warm:
                    print(f"{name}: {time.perf_counter() - began:.1f} s a round")


def serve_and_measure(folder, keys, url, influx_url, options):
    with Mosquitto(folder / "broker") as broker:
        site_file = write_site(folder, mqtt_url=broker.url, influx_url=influx_url, keys=keys)
        if not options.catching_up:
            mark_as_caught_up(load_site(site_file))
        fill_the_last_days(load_site(site_file))
        stop = multiprocessing.Event()
        gateways = multiprocessing.Process(
            target=stream, args=(folder / "spools", broker.url, stop)
        )
        with Soffit(folder / "serve.log", "serve", site_file, url=url) as server:
            gateways.start()
            try:
                measure(url, options.rounds)
            except httpx.HTTPError:
                print(server.log)
                raise
            finally:
                stop.set()
                gateways.join()
    if influx_url and not options.catching_up:
        measure_upkeep(load_site(site_file))


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--influxdb", action="store_true", help="in place of the embedded store")
    parser.add_argument("--catching-up", action="store_true", help="as just after a restore")
    parser.add_argument("--rounds", type=int, default=100)
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as name, contextlib.ExitStack() as stack:
        folder, url = Path(name), f"http://127.0.0.1:{free_port()}"
        bridges = json.dumps(write_bridges(folder / "bridges"))
        keys = f'listen = "{url.removeprefix("http://")}"\nbridges = {bridges}'
        with contextlib.ExitStack() as filling:
            influx_url = options.influxdb and filling.enter_context(
                settling_influxdb(folder / "influx")
            )
            fill_the_year(load_site(write_site(folder, influx_url=influx_url, keys=keys)))
        influx_url = options.influxdb and stack.enter_context(InfluxDB(folder / "influx")).url
        serve_and_measure(folder, keys, url, influx_url, options)


if __name__ == "__main__":
    main()
