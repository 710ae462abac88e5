"""Arguments that several commands share."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from soffit._cli.times import parse_time
from soffit_core import InputError

if TYPE_CHECKING:
    from soffit._site import Site

SiteFile = Annotated[Path, typer.Argument(metavar="SITE.toml", help="The site's file.")]
TestFile = Annotated[Path, typer.Argument(metavar="TEST.toml", help="The load test's file.")]
JsonLogs = Annotated[bool, typer.Option("--json-logs", help="Log one JSON object a line.")]
GatewayId = Annotated[str, typer.Argument(metavar="GATEWAY", help="The gateway's id.")]
BackupFolder = Annotated[Path, typer.Argument(metavar="FOLDER", help="The backup's folder.")]
StoreOption = Annotated[
    Path | None,
    typer.Option("--site", metavar="SITE.toml", help="Read its store if the test names no data."),
]
FromNow = Annotated[
    str | None, typer.Option("--from", help="ISO time, in the bridge's zone. By default now.")
]
From = Annotated[str | None, typer.Option("--from", help="ISO time, in the bridge's zone.")]
To = Annotated[str | None, typer.Option("--to", help="Up to, but not at, this time.")]


def span_of(site: "Site", bridge: str, start: From, end: To) -> tuple[int, int]:
    """`--from` and `--to` in nanoseconds. One that is left out sets no bound."""
    from soffit_ingest import EARLIEST_NS, LATEST_NS

    zone = site.timezone_of(bridge) if start or end else "UTC"
    start_ns = parse_time("--from", start, zone) if start else EARLIEST_NS
    end_ns = parse_time("--to", end, zone) if end else LATEST_NS
    if start_ns >= end_ns:
        raise InputError("--to must be later than --from.")
    return start_ns, end_ns
