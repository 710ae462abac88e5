from typing import Annotated

import typer

from soffit._cli.commands._site_options import SiteFile
from soffit._cli.output import JsonFlag, plain, print_json


def command(
    site_file: SiteFile,
    timeout: Annotated[
        float, typer.Option(min=0.1, max=3600, help="Seconds to wait for each answer.")
    ] = 15,
    as_json: JsonFlag = False,
) -> None:
    """Check a running site from end to end, and name each fault's cure. A fault exits with 1."""
    from soffit._doctor.examination import examine
    from soffit._site import load_site

    results = examine(load_site(site_file), timeout)
    faults, warnings = (sum(r.status == kind for r in results) for kind in ("fault", "warning"))
    if as_json:
        print_json({"ok": not faults, "checks": [result._asdict() for result in results]})
    else:
        for check, status, message, cure in results:
            print(
                f"{status.upper() if status == 'fault' else status:8} {check:14} {plain(message)}"
            )
            if cure:
                print(f"{'':23} Cure: {plain(cure)}")
        print(f"\nFaults: {faults}. Warnings: {warnings}.")
    if faults:
        raise typer.Exit(1)
