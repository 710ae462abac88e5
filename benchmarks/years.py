"""A five-year plot from each store: `python benchmarks/years.py`.

One simulated sensor, read every ten minutes. Its rollups are made as they are in service, and the
plot is timed beside a read of the raw samples.
"""

import sys
import time
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))

from soffit._site import load_site
from soffit_core import SECOND
from soffit_ingest import Upkeep
from support.bench import servers
from support.sites import deliver, noisy_stream, write_site

ROWS = 1826 * 144


def timed(function, *arguments):
    started = time.perf_counter()
    result = function(*arguments)
    return time.perf_counter() - started, result


def main():
    frame = noisy_stream(ROWS, 1, step_ns=600 * SECOND, start_ns=1_600_000_000 * SECOND)
    span = int(frame.times[0]), int(frame.times[-1]) + 1
    with servers() as rig:
        for name, url in (("SQLite", None), ("InfluxDB", rig.influxdb.url)):
            site = load_site(write_site(rig.folder / name, influx_url=url))
            deliver(site, frame)
            with site.open_store() as store:
                rolling_s, _ = timed(Upkeep(store, site.retention).roll_up)
                plots = [timed(store.overview, "b", "s0", *span) for _ in range(5)]
                raw_s, _ = timed(store.read, "b", "s0", *span)
            (rollup, _), slowest_s = plots[0][1], max(seconds for seconds, _ in plots)
            assert (rollup.count.sum(), rollup.max.max()) == (ROWS, frame.values.max())
            print(
                f"{name}: {len(rollup)} points in {slowest_s:.2f} s at worst (under 1); the raw "
                f"samples take {raw_s:.2f} s; making all rollups took {rolling_s:.0f} s"
            )


if __name__ == "__main__":
    main()
