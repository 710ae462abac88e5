from typing import Annotated

import typer

from soffit._cli.commands._site_options import FromNow, SiteFile
from soffit._cli.output import console
from soffit._cli.watch_options import BridgeId, By, Why, bridge_of


def command(
    site_file: SiteFile,
    why: Why,
    bridge: BridgeId = None,
    sensor: Annotated[
        list[str] | None, typer.Option(help="Only this sensor's level; repeatable.")
    ] = None,
    start: FromNow = None,
    by: By = None,
) -> None:
    """Start a new baseline for slow change, as after a repair or a replaced sensor."""
    import getpass
    import time

    from soffit._cli.times import parse_time
    from soffit._records import Records
    from soffit._site import load_site
    from soffit._watch.baselines import Baseline, start_baseline
    from soffit._watch.memory import Memory
    from soffit_alerts import duration, local_time

    site = load_site(site_file)
    found = bridge_of(site, bridge)
    start_ns = parse_time("--from", start, found.timezone) if start else time.time_ns()
    baseline = Baseline(start_ns, tuple(sensor or ()), by or getpass.getuser(), why)
    with Memory(site.data_dir) as memory, Records(site.data_dir) as records:
        resolved = start_baseline(memory, records.alerts, found, baseline)
    learning = "7 days" if sensor else duration(found.monitoring.learn)
    console().print(
        f"The new baseline of {', '.join(sensor or [found.title])} starts at "
        f"{local_time(start_ns, found.timezone)}. It is learnt from the {learning} after that, in "
        f"which slow change is not judged. Alerts resolved: {len(resolved)}."
    )
