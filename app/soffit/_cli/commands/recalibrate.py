from pathlib import Path
from typing import Annotated

import typer

from soffit._cli.commands._site_options import From, SiteFile, To, span_of
from soffit._cli.output import JsonFlag, console, print_json


def command(
    site_file: SiteFile,
    gateway_file: Annotated[
        Path, typer.Argument(metavar="GATEWAY.toml", help="With the corrected coefficients.")
    ],
    sensor: Annotated[list[str], typer.Option(help="The sensor's id; repeatable.")],
    start: From = None,
    end: To = None,
    replace: Annotated[
        bool,
        typer.Option("--replace", help="Correct ID itself, and keep its values as ID.original."),
    ] = False,
    as_json: JsonFlag = False,
) -> None:
    """Convert a sensor's stored wavelengths or raw readings again, into ID.corrected."""
    from soffit._recalibrating import recalibrate
    from soffit._site import load_site
    from soffit_edge import Recalibration

    site = load_site(site_file)
    plans = [Recalibration(gateway_file, name) for name in dict.fromkeys(sensor)]
    span = span_of(site, plans[0].bridge, start, end)
    with site.open_store() as store:
        outcomes = [recalibrate(store, plan, *span, replace=replace) for plan in plans]
    if as_json:
        print_json({"sensors": [outcome._asdict() for outcome in outcomes]})
        return
    for plan, outcome in zip(plans, outcomes, strict=True):
        text = f"{outcome.written_to}: {outcome.samples:,} samples written."
        if outcome.largest_change is not None:
            text += f" The largest change is {outcome.largest_change:.4g} {outcome.unit}."
        if outcome.skipped:
            text += f" {outcome.skipped:,} raw readings give no value, and were passed over."
        if others := [name for name in plan.dependants if name not in sensor]:
            text += f" It compensates {', '.join(others)}, which may need correcting too."
        console().print(text)
