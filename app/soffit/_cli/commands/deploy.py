from pathlib import Path
from typing import Annotated

import typer

command = typer.Typer(
    help="Make the certificates, passwords and accounts of a deployment.", no_args_is_help=True
)

_Folder = Annotated[Path, typer.Argument(help="The deployment's folder, such as /etc/soffit.")]
_HOST_HELP = "A name or address by which gateways and browsers reach the server; repeatable."


@command.command()
def init(
    folder: _Folder,
    host: Annotated[list[str], typer.Option(help=_HOST_HELP)],
    compose: Annotated[
        bool, typer.Option("--compose", help="The services run under Docker Compose.")
    ] = False,
) -> None:
    """Write a site file, a private authority, a certificate and random passwords."""
    from soffit._deploy.folder import initialise

    expiry = initialise(folder, host, compose=compose)
    print(
        f"Wrote {folder}. Keep a copy of it somewhere safe: no backup holds its secrets.\n"
        f"The certificate lasts until {expiry:%Y-%m-%d}. Browsers need to trust tls/ca.pem.\n"
        "Grafana's user is admin, with the password in grafana/admin-password."
    )


@command.command()
def certificate(
    folder: _Folder, host: Annotated[list[str] | None, typer.Option(help=_HOST_HELP)] = None
) -> None:
    """Renew the servers' certificate, for the same hosts or for those given."""
    from soffit._deploy.folder import renew_certificate

    expiry = renew_certificate(folder, host or [])
    print(f"The new certificate lasts until {expiry:%Y-%m-%d}. Restart all four services.")
    if host:
        print("A gateway that uses a name other than those given will no longer connect.")


@command.command()
def accounts(
    folder: _Folder,
    wait: Annotated[float, typer.Option(min=0, help="Seconds to wait for InfluxDB.")] = 120,
) -> None:
    """Create the database and its users in InfluxDB 1.x. It is safe to repeat."""
    from soffit._deploy.accounts import create_accounts

    create_accounts(folder, wait)
    print("InfluxDB has its database, a user for Soffit, and one for Grafana that may only read.")
