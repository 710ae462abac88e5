"""Send a known stream through real Mosquitto and InfluxDB while breaking every part of the way.

Run as a module, it is the gateway: a spool and a link, with a source that resumes from the
spool's position. A sample that the spool loses is therefore never sent again, and is missed.
"""

import contextlib
import os
import random
import resource
import shutil
import sys
import time
from collections import Counter
from pathlib import Path

from soffit._site import load_site
from soffit_core import SECOND
from soffit_core.service import MqttSettings, configure_logging
from soffit_core.wire import Address
from soffit_edge.link import Link
from soffit_edge.spool import Spool, SpoolSettings
from soffit_ingest import Upkeep
from support.relay import Relay
from support.servers import InfluxDB, Mosquitto, Process, Soffit, wait_for
from support.sites import ALWAYS, assert_holds, stream, write_site

CHANNELS, ROWS_A_STEP = 8, 50
PARTS = ("gateway", "broker", "ingest", "database")
FAULTS = (
    *(("kill", part) for part in PARTS),
    ("cut", "link"),
    ("stall", "link"),
    ("fill", "gateway"),
    ("fill", "database"),
)


def run_faults(folder, count, seed, small_disk=None):
    """Returns the faults done and the samples checked.

    A disk is filled for real if `small_disk` gives a small file system to hold spool and
    database. Otherwise the process gets a file size limit, which fails its writes likewise.
    """
    chance, home = random.Random(seed), small_disk or folder
    with contextlib.ExitStack() as stack:
        broker = stack.enter_context(Mosquitto(folder / "broker"))
        database = InfluxDB(home / "database")
        database.log_file = folder / "database.log"
        stack.enter_context(database)
        link = stack.enter_context(Relay(broker.port))
        site_file = write_site(
            folder, mqtt_url=broker.url, influx_url=database.url, keys='listen = "127.0.0.1:0"'
        )
        ingest = stack.enter_context(Soffit(folder / "ingest.log", "serve", site_file))
        command = [sys.executable, "-m", __name__, home / "spool", link.url, folder / "last-row"]
        tests = {"PYTHONPATH": os.pathsep.join(sys.path)}
        gateway = stack.enter_context(Process(command, folder / "gateway.log", tests))
        parts = dict(zip(PARTS, (gateway, broker, ingest, database), strict=True))
        store = stack.enter_context(load_site(site_file).open_store())
        wait_for(lambda: "store is ready" in ingest.log)

        def stored():
            return database.query('SELECT count("s0") FROM "samples"', "soffit")

        rounds = (chance.sample(FAULTS, len(FAULTS)) for _ in range(0, count, len(FAULTS)))
        faults = [fault for shuffled in rounds for fault in shuffled][:count]
        for number, (kind, target) in enumerate(faults):
            # Every other fault strikes while data flows, and the rest in the midst of recovery.
            if number % 2 == 0:
                wait_for(lambda before=stored(): stored() != before, 180)  # noqa: B008
            time.sleep(chance.uniform(0, 0.8))
            with _broken(kind, parts.get(target, link), small_disk):
                time.sleep(chance.uniform(0.2, 1.5) + (kind != "kill"))
            if kind == "fill" and (small_disk or target == "database"):
                # InfluxDB 1.6 refuses all writes after one failed, until it is started again.
                database.kill()
                database.start()
        (folder / "last-row").touch()
        assert gateway.process.wait(180) == 0, gateway.log
        ingest.kill()
        sent = stream(int((folder / "last-row").read_text()), CHANNELS)
        assert_holds(store, "b", sent)
        Upkeep(store, load_site(site_file).retention).roll_up()
        assert store.rollup("b", "s0", *ALWAYS, 3600 * SECOND).count.sum() == len(sent)
        assert "Traceback" not in ingest.log + gateway.log
        return Counter(" ".join(fault) for fault in faults), sent.values.size


@contextlib.contextmanager
def _broken(kind, part, small_disk):
    if kind == "kill":
        part.kill()
        yield
        part.start()
    elif kind in ("cut", "stall"):
        getattr(part, kind)()
        yield
        part.mend()
    elif small_disk:
        filler = small_disk / "filler"
        with contextlib.suppress(OSError), filler.open("wb") as file:
            file.write(bytes(shutil.disk_usage(small_disk).free + 10**6))
        yield
        filler.unlink()
    else:
        before = resource.prlimit(part.process.pid, resource.RLIMIT_FSIZE)
        resource.prlimit(part.process.pid, resource.RLIMIT_FSIZE, (0, before[1]))
        yield
        resource.prlimit(part.process.pid, resource.RLIMIT_FSIZE, before)


def _be_the_gateway(spool_dir, url, last_row_file):
    configure_logging()
    with (
        Spool(spool_dir, Address("b", "g"), SpoolSettings()) as spool,
        Link(spool, MqttSettings(url=url, keepalive_s=1)),
    ):
        row = spool.position("stream") or 0
        while not last_row_file.exists():
            frame, row = stream(ROWS_A_STEP, CHANNELS, row), row + ROWS_A_STEP
            spool.add(frame, source="stream", position=row)
            time.sleep(0.05)
        last_row_file.write_text(str(row))
        assert spool.wait_until_empty(150)


if __name__ == "__main__":
    _be_the_gateway(Path(sys.argv[1]), sys.argv[2], Path(sys.argv[3]))
