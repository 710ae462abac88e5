from soffit._cli.commands._site_options import JsonLogs, SiteFile
from soffit._cli.signals import stop_on_signal


def command(site_file: SiteFile, json_logs: JsonLogs = False) -> None:
    """Run a site: store readings, raise alerts, and serve the pages and the API."""
    from soffit._server.launch import run_site
    from soffit._server.parts import WHOLE_SITE
    from soffit._site import load_site
    from soffit_core.service import configure_logging

    site = load_site(site_file)
    configure_logging(as_json=json_logs)
    run_site(site, WHOLE_SITE, stop_on_signal())
