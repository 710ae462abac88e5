"""Watch stored readings of 32 channels at 100 Hz: `python benchmarks/watch.py [--hours 24 1]`.

The hours are for SQLite and for InfluxDB. There are 24 simulated strain gauges, which see 2,000
trucks a day, and 8 accelerometers. A process of its own does all that `soffit serve` would: limits,
crossings, weights, fatigue, modes and sensor health. The targets are 1,000 times real time apart
from reading the store, and under 500 MB.
"""

import argparse
import multiprocessing
import os
import sys
import tempfile
import time
from collections import Counter
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))

import soffit  # noqa: F401  (sets the BLAS threads before numpy loads)

# isort: split
import numpy as np

from soffit._watch.derived import read_derived
from soffit_core import DAY, HOUR, MINUTE, SECOND
from support import shaking, trucks
from support.bench import peak_mb
from support.servers import InfluxDB
from support.watching import (
    NOON,
    Rig,
    put,
    record_influence_lines,
    sensors_table,
    write_watched_site,
)

TRUCKS_IN_TEN_MINUTES, ACCELEROMETERS = 14, list("ABCDEFGH")
SENSORS = sensors_table([5, 10, 15], (0, 500), ACCELEROMETERS)


def fill(site_file, hours):
    with Rig(site_file) as rig:
        rng, bridge = np.random.default_rng(0), trucks.simple_span([5, 10, 15])
        lines = trucks.by_statics(bridge)
        record_influence_lines(rig.watch.records, trucks.measured_lines(rng, bridge, lines))
        _, strains, _ = trucks.traffic(rng, bridge, lines, TRUCKS_IN_TEN_MINUTES, headway=40)
        strains -= np.linspace(strains[:50].mean(axis=0), strains[-50:].mean(axis=0), len(strains))
        shaken = shaking.deck(rng, seconds=1200).values
        shaken = (0.01 * shaken / shaken.std()).round(5)
        names = [*(sensor.id for sensor in bridge.sensors), *ACCELEROMETERS]
        for piece in range(6 * hours):
            values = np.c_[(1e6 * strains).round(1), np.split(shaken, 2)[piece % 2]]
            times = NOON + piece * 10 * MINUTE + np.arange(len(values)) * (SECOND // 100)
            columns = dict(zip(names, values.T, strict=True))
            put(rig.store, times, columns, dict.fromkeys(ACCELEROMETERS, "g"))


def time_calls(owner, method, spent, label):
    """A call within another that is timed counts for the outer one."""
    inner = getattr(owner, method)

    def timed(*arguments):
        if spent["depth"]:
            return inner(*arguments)
        spent["depth"], clock, processor = 1, time.perf_counter(), time.process_time()
        try:
            return inner(*arguments)
        finally:
            spent["depth"] = 0
            spent[label] += time.process_time() - processor
            spent[f"{label}, clock"] += time.perf_counter() - clock

    setattr(owner, method, timed)


def watch(name, site_file, hours):
    with Rig(site_file, NOON + hours * HOUR) as rig:
        spent, began = Counter(), time.process_time()
        time_calls(rig.upkeep, "roll_up", spent, "rollups")
        for method in ("_page", "summarise_minutes"):
            time_calls(rig.store, method, spent, "reading")
        while rig.watch.judge_limits():
            pass
        rig.analyse()
        own_s = time.process_time() - began - spent["reading"] - spent["rollups"]
        weighed = read_derived(
            rig.store, "b", "traffic/weighed", NOON, NOON + 99 * DAY
        ).values.sum()
        modes = rig.memory.state("b", "modes")["labels"]
    reading_s, waiting_s = (spent[key] * 24 / hours for key in ("reading", "reading, clock"))
    print(
        f"{name}, {hours} h: analysed {hours * 3600 / own_s:,.0f} times faster than real time, in "
        f"{peak_mb(os.getpid()):.0f} MB. Reading a day takes {reading_s:,.0f} s of this process's "
        f"processor and {waiting_s:,.0f} s on the clock. Weighed {weighed:,.0f} of "
        f"{hours * 6 * TRUCKS_IN_TEN_MINUTES:,} trucks, tracked {len(modes)} modes, raised "
        f"{sorted({alert.rule for alert in rig.every_alert()})}."
    )


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--hours", type=int, nargs=2, default=[24, 1])
    with tempfile.TemporaryDirectory() as name, InfluxDB(Path(name) / "server") as influxdb:
        stores = {"SQLite": {}, "InfluxDB": {"influx_url": influxdb.url}}
        for (store, keys), hours in zip(stores.items(), parser.parse_args().hours, strict=True):
            if hours:
                site_file = write_watched_site(Path(name) / store, sensors=SENSORS, **keys)
                fill(site_file, hours)
                spawning = multiprocessing.get_context("spawn")
                process = spawning.Process(target=watch, args=(store, site_file, hours))
                process.start()
                process.join()


if __name__ == "__main__":
    main()
