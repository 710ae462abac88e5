"""A small site behind its HTTP service, and a simulated test of its one beam."""

import contextlib
import json
from typing import NamedTuple

import httpx
import numpy as np

from soffit._records import Records
from soffit._server import running_site
from soffit._server.running import Running
from soffit._site import load_site
from soffit._web.fieldwork.book import Book, Job
from soffit_alerts import Alert, Finding
from soffit_core import SECOND, Frame
from support.cli import soffit
from support.servers import wait_for
from support.sites import START_NS, write_site

BEAM = """
id = {id}
name = {name}
spans = ["10 m"]
sensors = [{{ id = "sag", measures = "deflection", x = "5 m" }}, {more}]
beam = {{ stiffness = "1000 MN*m^2" }}
"""
PLAN = """
id = "push"
bridge = "bridge.toml"
simulated = true
stops = [
    { id = "A", forces = [{ x = "5 m", force = "100 kN" }] },
    { id = "B", forces = [{ x = "5 m", force = "200 kN" }] },
]
"""
SAG_MM = 1000 * 100e3 * 10**3 / (48 * 1e9)  # at stop A, by PL^3 / 48 EI
PASSWORD = "correct horse battery"


class Served(NamedTuple):
    running: Running
    client: httpx.Client
    """Its base is /api/v1."""
    site_file: object

    @property
    def data_dir(self):
        return self.running.site.data_dir


def write_beam(folder, bridge="beam", name="Test beam", more_sensors="", tables=""):
    folder.mkdir(parents=True, exist_ok=True)
    text = BEAM.format(id=json.dumps(bridge), name=json.dumps(name), more=more_sensors)
    (folder / "bridge.toml").write_text(text + tables)
    return folder / "bridge.toml"


@contextlib.contextmanager
def served(folder, bridges=(), tables="", **servers):
    keys = f"bridges = {json.dumps([str(path) for path in bridges])}"
    site_file = write_site(folder, keys=keys, tables=tables, **servers)
    with (
        running_site(load_site(site_file), free_ports=True) as running,
        httpx.Client(
            base_url=f"{running.http_url}/api/v1", timeout=60, trust_env=False, verify=False
        ) as client,
    ):
        yield Served(running, client, site_file)


def put(store, bridge, sensor, unit, times, values):
    frame = Frame(np.array(times, np.int64), (sensor,), (unit,), np.array(values, float)[:, None])
    store.write_facts("unit", bridge, {sensor: unit})
    store.write([(bridge, frame)])


def pushed(levels_mm, start_ns):
    """Times and simulated readings at 10 Hz, with each level held for 20 s."""
    values = np.repeat(levels_mm, 200) + 3.0
    noise = np.random.default_rng(1).normal(0, 0.002, len(values))
    return start_ns + np.arange(len(values)) * SECOND // 10, values + noise


def iso(time_ns):
    return f"{np.datetime64(int(time_ns) // 1000, 'us')}Z"


def raise_alert(site, bridge, severity, message="It moved.", sensor="sag"):
    finding = Finding(Alert("ratio", severity, sensor, message), START_NS, START_NS, "finding")
    with Records(site.data_dir) as records:
        records.alerts.report(bridge, [finding])
        return next(a.id for a in records.alerts.live(bridge) if a.message == message)


def ended(client, job):
    def status():
        found = client.get(f"/jobs/{job['id']}").json()
        return found["state"] in ("done", "failed") and found

    return wait_for(status, 200)


@contextlib.contextmanager
def fuzzable_site(folder):
    """With a schemathesis.toml in `folder` that names things it holds, so that requests go deep."""
    tables = "[http]\nrequests_per_minute = 1000000"
    with served(folder, [write_beam(folder)], tables) as site:
        put(site.running.store, "beam", "sag", "mm", *pushed([0, SAG_MM], START_NS))
        raise_alert(site.running.site, "beam", "warning")
        live = site.client.post("/bridges/beam/live", files={"test": ("t.toml", PLAN)}).json()
        for case, start_s in ((None, 5), ("A", 25)):
            mark = {"case": case, "start": iso(START_NS + start_s * SECOND)}
            site.client.post(f"/live/{live['id']}/marks", json=mark).raise_for_status()
        (folder / "t.toml").write_text(site.client.get(f"/live/{live['id']}/test.toml").text)
        assert soffit("loadtest", folder / "t.toml", "--site", site.site_file).status == 0
        with Book(site.data_dir) as book:
            book.put(Job("ended", "beam", "push", "someone", START_NS, state="done"))
        (folder / "schemathesis.toml").write_text(
            f'[parameters]\n"query.sensor" = "sag"\n"path.bridge" = "beam"\n"path.alert" = 1\n'
            f'"path.live" = "{live["id"]}"\n"path.test" = "push"\n"path.job" = "ended"\n'
            '"path.mark" = 2\n'
            '[[operations]]\ninclude-name = "DELETE /api/v1/live/{live}"\n'
            'parameters = { "path.live" = "another" }\n'
        )
        yield site
