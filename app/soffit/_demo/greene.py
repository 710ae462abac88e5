"""Five years of simulated tests of the pilot bridge."""

import csv
import re
import shutil
from pathlib import Path

from soffit._examples import EXAMPLES
from soffit._loadtests.as_json import GAUGE_UNITS
from soffit_core.units import from_si
from soffit_models.loadtest import Clock, Imperfections, load_test, simulate
from soffit_models.structure import Condition

YEARS = range(2022, 2027)

_CAREFUL_CREW = Imperfections(weight_error=0.003, misplacement=(0.03, 0.015))


def write_programme(folder: Path) -> None:
    """Write YEAR.toml, which names no data, and YEAR.dat.

    The last two years come from a separate model, and girder 2 weakens in span 1 in the last. The
    others are simulated here, as designed.
    """
    shutil.copytree(EXAMPLES / "greene", folder, dirs_exist_ok=True, copy_function=shutil.copyfile)
    plan = re.sub(r"^data = .*\n", "", (folder / "2025.toml").read_text(), flags=re.MULTILINE)
    for year in YEARS:
        (folder / f"{year}.toml").write_text(plan.replace("2025", str(year)))
        if not (EXAMPLES / "greene" / f"{year}.dat").exists():
            _write_simulated(folder / f"{year}.toml", folder / f"{year}.dat", seed=year)


def _write_simulated(test_file: Path, path: Path, seed: int) -> None:
    test = load_test(test_file)
    series = simulate(test, Condition(), seed, _CAREFUL_CREW).series
    clock, units = Clock(test), [GAUGE_UNITS[sensor.measures] for sensor in test.gauges]
    columns = [
        from_si(series[sensor.id].values, unit).round(3).tolist()
        for sensor, unit in zip(test.gauges, units, strict=True)
    ]
    stamps = [
        f"{clock.local(t):%Y-%m-%d %H:%M:%S.%f}" for t in series[test.gauges[0].id].times.tolist()
    ]
    with path.open("w", newline="") as file:
        writer = csv.writer(file, quoting=csv.QUOTE_NONNUMERIC)
        writer.writerow(["TOA5", "SIMULATED", "", "", "", "", "", "LoadTest"])
        writer.writerow(["TIMESTAMP", *(sensor.id for sensor in test.gauges)])
        writer.writerow(["TS", *units])
        writer.writerow(["", *["Smp"] * len(units)])
        writer.writerows(zip(stamps, *columns, strict=True))
