import time
from pathlib import Path
from typing import Annotated

import typer

from soffit._cli.commands._site_options import TestFile
from soffit._cli.output import JsonFlag, console, print_blocks, print_json
from soffit._cli.times import parse_time
from soffit_core import SECOND


def command(
    test_file: TestFile,
    site_file: Annotated[
        Path, typer.Option("--site", metavar="SITE.toml", help="Where the readings arrive.")
    ],
    stop: Annotated[
        str | None, typer.Option(help="The stop to compare with. By default, the best match.")
    ] = None,
    zero: Annotated[
        str | None,
        typer.Option(
            help="When 10 s of empty bridge began: ISO time, in its zone. By default now."
        ),
    ] = None,
    once: Annotated[bool, typer.Option("--once", help="Show one view and exit.")] = False,
    as_json: JsonFlag = False,
) -> None:
    """Watch a load test as its readings arrive, and warn at the stop criteria."""
    from soffit._loadtests.live import ZERO_LENGTH, look
    from soffit._site import load_site
    from soffit_models.loadtest import LiveTest, Window, load_test

    site, live = load_site(site_file), LiveTest(load_test(test_file))
    if zero:
        start = parse_time("--zero", zero, live.test.bridge.timezone)
    else:
        start = time.time_ns()
        console(stderr=True).print("Taking the zero. Keep the bridge empty for 10 s.")
        time.sleep(ZERO_LENGTH / SECOND + 3)
    while True:
        view = look(live, site, Window(start, start + ZERO_LENGTH), time.time_ns(), stop)
        if as_json:
            print_json(view.json)
            return
        console().clear()
        print_blocks(view.blocks)
        if view.banner.tone == "critical":
            console().bell()
        if once:
            return
        time.sleep(1)
