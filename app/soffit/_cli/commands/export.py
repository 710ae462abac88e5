import os
import sys
from typing import Annotated

import typer

from soffit._cli.commands._site_options import From, SiteFile, To, span_of


def command(
    site_file: SiteFile,
    bridge: Annotated[str, typer.Option(help="The bridge's id.")],
    sensor: Annotated[list[str] | None, typer.Option(help="Only this sensor; repeatable.")] = None,
    start: From = None,
    end: To = None,
) -> None:
    """Print stored samples exactly, as CSV: time, sensor, value."""
    from soffit._cli.exporting import chosen_sensors, csv_text
    from soffit._site import load_site

    site = load_site(site_file)
    span = span_of(site, bridge, start, end)
    with site.open_store() as store:
        sensors = chosen_sensors(site, store, bridge, sensor or [])
        try:
            sys.stdout.writelines(csv_text(store, bridge, sensors, *span))
            sys.stdout.flush()
        except BrokenPipeError:  # as under `head`; Python would complain again at its exit
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
