from typing import TYPE_CHECKING, Annotated, Any

import typer

from soffit._cli.commands._site_options import FromNow, SiteFile
from soffit._cli.output import JsonFlag, print_json, print_table
from soffit._cli.watch_options import seconds_of
from soffit_core import SECOND, InputError, suggest

if TYPE_CHECKING:
    from soffit._server.gateway_orders import FullRateOrder
    from soffit._server.gateway_status import Gateway

_Text = str | None


def command(
    site_file: SiteFile,
    bridge: Annotated[_Text, typer.Option(help="The bridge's id.")] = None,
    duration: Annotated[_Text, typer.Option("--for", help='How long, such as "3 h".')] = None,
    start: FromNow = None,
    gateway: Annotated[_Text, typer.Option(help="Only this gateway of the bridge.")] = None,
    label: Annotated[str, typer.Option(help="What it is for.")] = "",
    cancel: Annotated[_Text, typer.Option(metavar="ORDER", help="End this order now.")] = None,
    as_json: JsonFlag = False,
) -> None:
    """Order full rate from a bridge's gateways for a period. Without --for, list the orders."""
    import time

    from soffit._cli.times import parse_time
    from soffit._server.gateway_orders import OrderBook
    from soffit._server.gateway_status import Gateways
    from soffit._site import load_site

    site = load_site(site_file)
    with Gateways(site.data_dir) as gateways, OrderBook(site.data_dir) as book:
        known = gateways.latest()
        if duration:
            zones = {each.bridge: "UTC" for each in known}
            zones |= {each.id: each.timezone for each in site.load_bridges().values()}
            if bridge is None or bridge not in zones:
                raise InputError(
                    f"--bridge: name one of the site's. {suggest(bridge or '', zones)}"
                )
            own = [each.id for each in known if each.bridge == bridge]
            if gateway and gateway not in own:
                raise InputError(
                    f"--gateway: {gateway!r} has not reported. {suggest(gateway, own)}"
                )
            start_ns = parse_time("--from", start, zones[bridge]) if start else time.time_ns()
            end_ns = start_ns + round(seconds_of("--for", duration) * SECOND)
            book.place(bridge, start_ns, end_ns, gateway, label)
        elif start or gateway or label:
            raise InputError('Say how long the order lasts, as in --for "3 h".')
        if cancel:
            book.cancel(cancel)
        rows = [_row(order, known) for order in book.open(bridge)]
    if as_json:
        print_json({"orders": rows})
    elif rows:
        headings = ["Order", "Bridge", "From", "To", "Label", "Confirmed by", "Waiting for"]
        cells = [[c if isinstance(c, str) else ", ".join(c) for c in r.values()] for r in rows]
        print_table(headings, cells, text_columns=len(headings))
        if any(row["waiting_for"] or not row["confirmed_by"] for row in rows):
            print("`soffit serve` sends each order. List them again to see that it was confirmed.")
    else:
        print("No order is open.")


def _row(order: "FullRateOrder", known: "list[Gateway]") -> dict[str, Any]:
    from soffit_core.service import iso_time

    own = [each for each in known if order.is_for(each.bridge, each.id)]
    return {
        "id": order.id,
        "bridge": order.bridge,
        "from": iso_time(order.start_ns),
        "to": iso_time(order.end_ns),
        "label": order.label,
        "confirmed_by": [each.id for each in own if order.id in each.status.orders],
        "waiting_for": [each.id for each in own if order.id not in each.status.orders],
    }
