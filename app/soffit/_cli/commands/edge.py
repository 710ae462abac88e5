from pathlib import Path
from typing import Annotated

import typer

from soffit._cli.commands._site_options import JsonLogs
from soffit_core import InputError

_SECONDS = 5


def command(
    gateway_file: Annotated[
        Path, typer.Argument(metavar="GATEWAY.toml", help="The gateway's file.")
    ],
    check: Annotated[
        bool, typer.Option("--check", help="Try every source and the broker. Nothing is sent.")
    ] = False,
    zero: Annotated[
        bool, typer.Option("--zero", help="Take zero readings, with the bridge unloaded.")
    ] = False,
    write: Annotated[
        bool, typer.Option("--write", help="Put the zero readings in the gateway's file.")
    ] = False,
    celsius: Annotated[
        float | None,
        typer.Option(min=-80, max=200, help="The structure's temperature, for --zero."),
    ] = None,
    seconds: Annotated[
        float | None,
        typer.Option(
            min=0.1, max=86_400, help=f"How long --check and --zero read; {_SECONDS} by default."
        ),
    ] = None,
    as_json: Annotated[
        bool, typer.Option("--json", help="Print the result of --check or --zero as JSON.")
    ] = False,
    json_logs: JsonLogs = False,
) -> None:
    """Run a gateway. It exits once every source has ended and the server has confirmed all."""
    from soffit_core.service import configure_logging

    if check and zero:
        raise InputError("Give --check or --zero, not both.")
    if (write or celsius is not None) and not zero:
        raise InputError("--write and --celsius go with --zero. Add it.")
    if not check and not zero:
        if seconds or as_json:
            raise InputError("--seconds and --json go with --check or --zero. Add one.")
        configure_logging(as_json=json_logs)
        _run(gateway_file)
        return

    from soffit._cli import installer

    seconds = seconds or _SECONDS
    if zero:
        installer.zero(gateway_file, seconds, celsius, write=write, as_json=as_json)
    elif not installer.check(gateway_file, seconds, as_json=as_json):
        raise typer.Exit(1)


def _run(gateway_file: Path) -> None:
    from soffit._cli.signals import stop_on_signal
    from soffit_edge import run_gateway

    run_gateway(gateway_file, stop=stop_on_signal())
