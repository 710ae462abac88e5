from typing import TYPE_CHECKING, Annotated

import typer

from soffit._cli.commands._site_options import SiteFile
from soffit._cli.output import JsonFlag, print_json, print_table
from soffit_core import InputError, suggest

if TYPE_CHECKING:
    from soffit_ingest import LossRecord


def command(
    site_file: SiteFile,
    bridge: Annotated[str | None, typer.Option(help="Only this bridge.")] = None,
    as_json: JsonFlag = False,
) -> None:
    """List the readings that gateways had to give up: to a full spool, or a damaged one."""
    from soffit._site import load_site

    with load_site(site_file).open_store() as store:
        known = sorted({name for kind, name in store.fact_groups() if kind in ("unit", "loss")})
        if bridge and bridge not in known:
            raise InputError(f"--bridge: nothing is stored of '{bridge}'. {suggest(bridge, known)}")
        losses = [(b, loss) for b in ([bridge] if bridge else known) for loss in store.losses(b)]
    if as_json:
        print_json({"losses": [_as_json(name, loss) for name, loss in losses]})
    elif losses:
        rows = []
        for name, loss in losses:
            span = [time or "unknown" for time in _span(loss)]
            counts = [f"{n:,}" if n else "unknown" for n in (len(loss.sensors), loss.samples)]
            rows.append([name, loss.gateway, *span, loss.reason, *counts])
        headings = ["Bridge", "Gateway", "From", "To", "Reason", "Sensors", "Samples"]
        print_table(headings, rows, text_columns=5)
    else:
        print("No gateway has reported a loss.")


def _span(loss: "LossRecord") -> list[str | None]:
    from soffit_core.service import iso_time

    return [iso_time(time) if time else None for time in (loss.first_ns, loss.last_ns)]


def _as_json(bridge: str, loss: "LossRecord") -> dict[str, object]:
    """What a gateway could not tell is null, since 0 samples would read as no loss."""
    first, last = _span(loss)
    return {
        "bridge": bridge,
        "gateway": loss.gateway,
        "from": first,
        "to": last,
        "reason": loss.reason,
        "sensors": list(loss.sensors),
        "samples": loss.samples or None,
    }
