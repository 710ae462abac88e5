from typing import Annotated

import typer

from soffit._cli.commands._site_options import JsonLogs, SiteFile
from soffit._cli.signals import stop_on_signal
from soffit_core import InputError


def command(
    site_file: SiteFile,
    listen: Annotated[
        str, typer.Option(help="Address of /health and /metrics; port 0 takes a free one.")
    ] = "127.0.0.1:0",
    json_logs: JsonLogs = False,
) -> None:
    """Run one more ingest worker, which shares the load with the others of its site."""
    from soffit._server.launch import run_site
    from soffit._server.parts import INGEST_ONLY
    from soffit._site import host_and_port, load_site
    from soffit_core.service import configure_logging
    from soffit_ingest import SAMPLES_FILE

    site = load_site(site_file)
    if not site.ingest_group:
        raise InputError(
            f'{site_file}: workers share the load as a group. Add ingest_group = "soffit" and an '
            "[mqtt] table, and restart `soffit serve`."
        )
    # On another machine it would confirm readings into a store that nothing ever reads.
    if not site.influxdb and not (site.data_dir / SAMPLES_FILE).exists():
        raise InputError(
            f"{site_file}: the server's store is not in {site.data_dir}. A worker on another "
            "machine needs an [influxdb] table. On the same one, start `soffit serve` first."
        )
    site.http.check_listener(host_and_port(listen)[0])
    configure_logging(as_json=json_logs)
    run_site(site.model_copy(update={"listen": listen}), INGEST_ONLY, stop_on_signal())
