"""What one live bridge costs each server: `python benchmarks/sizing.py`.

Ten simulated bridges, with 32 channels at 100 Hz, send a minute of their 0.8 s blocks.
"""

import os
import sys
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))

from soffit_core import MINUTE
from soffit_core.wire import Address, topic_filter
from support.bench import cpu_seconds, served_site, servers
from support.mqtt import Peer
from support.servers import wait_for
from support.sites import START_NS, messages, noisy_stream

BRIDGES, BLOCKS, ROWS, CHANNELS = [f"bridge-{number}" for number in range(10)], 75, 80, 32


def main():
    os.environ["INFLUXDB_DATA_CACHE_SNAPSHOT_WRITE_COLD_DURATION"] = "10s"
    with (
        servers() as rig,
        served_site(rig) as (serve, store),
        Peer(rig.broker.url, topic_filter("receipts")) as gateways,
    ):
        parts = {"ingest": serve, "InfluxDB": rig.influxdb, "Mosquitto": rig.broker}

        def send(number):
            (message,) = messages(noisy_stream(ROWS, CHANNELS, ROWS * number))
            gateways.messages.clear()
            for bridge in BRIDGES:
                gateways.client.publish(Address(bridge, "g").topic("blocks"), message.payload, 1)
            wait_for(lambda: len(gateways.messages) == len(BRIDGES))

        def report(name, part, before):
            share = (cpu_seconds(part.process.pid) - before) / len(BRIDGES) / 60
            print(f"{name}: {share:.3%} of a core for each bridge")

        send(BLOCKS)
        before = {name: cpu_seconds(part.process.pid) for name, part in parts.items()}
        for number in range(BLOCKS):
            send(number)
        for name, part in parts.items():
            report(name, part, before[name])
        serve.kill()
        before = cpu_seconds(rig.influxdb.process.pid)
        for bridge in BRIDGES:
            store.summarise_minutes(bridge, START_NS, START_NS + MINUTE)
        report("InfluxDB, for rollups", rig.influxdb, before)
        wait_for(lambda: not any(p.stat().st_size for p in rig.folder.glob("influxdb/**/*.wal")))
        size = sum(path.stat().st_size for path in rig.folder.glob("influxdb/**/*.tsm"))
        print(f"On disk: {size / (len(BRIDGES) * BLOCKS * ROWS * CHANNELS):.1f} bytes a sample")


if __name__ == "__main__":
    main()
