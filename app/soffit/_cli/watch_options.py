"""Options that the commands of the watch share."""

from typing import TYPE_CHECKING, Annotated

import typer

from soffit_core import InputError, suggest

if TYPE_CHECKING:
    from soffit._site import Site
    from soffit_models.bridge import Bridge

BridgeId = Annotated[str | None, typer.Option(help="The bridge's id, if the site has several.")]
By = Annotated[str | None, typer.Option(help="Who you are. By default your login name.")]
Why = Annotated[str, typer.Option(help="The reason, for the record.")]

_LONGEST_S = 1e9


def bridge_of(site: "Site", name: str | None) -> "Bridge":
    bridges = site.load_bridges()
    if name is None and len(bridges) == 1:
        (name,) = bridges
    if name is None or name not in bridges:
        raise InputError(
            f"--bridge: name one under the site's bridges. {suggest(name or '', bridges)}"
        )
    return bridges[name]


def seconds_of(option: str, text: str) -> float:
    from soffit_core.units import parse_quantity

    try:
        seconds = parse_quantity(text, "s")
    except InputError as error:
        raise InputError(f"{option}: {error}") from None
    if not 0 <= seconds <= _LONGEST_S:
        raise InputError(f'{option}: {text!r} is negative or too long. Give a time such as "6 h".')
    return seconds
