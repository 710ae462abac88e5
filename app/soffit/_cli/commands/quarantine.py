import contextlib
from collections.abc import Iterator
from typing import TYPE_CHECKING, Annotated

import typer

from soffit._cli.commands._site_options import SiteFile
from soffit._cli.output import JsonFlag, plain, print_json, print_table
from soffit_core import InputError

if TYPE_CHECKING:
    from soffit._site import Site
    from soffit_ingest import Held, Quarantine

command = typer.Typer(
    help="List, replay or drop the messages that could not be stored.", no_args_is_help=True
)

_Ids = Annotated[list[int] | None, typer.Argument(metavar="[ID]...", help="As listed.")]


@command.command("list")
def list_messages(site_file: SiteFile, as_json: JsonFlag = False) -> None:
    """List the messages that were set aside, each with its reason."""
    from soffit_core.service import iso_time

    with _opened(site_file, None) as (_, _, messages):
        if as_json:
            keys = ("id", "received", "topic", "reason", "bytes")
            listed = [(h.id, iso_time(h.received_ns), h.topic, h.reason, h.size) for h in messages]
            print_json({"messages": [dict(zip(keys, row, strict=True)) for row in listed]})
        elif messages:
            rows = [
                (str(h.id), iso_time(h.received_ns), h.topic, h.reason, f"{h.size:,}")
                for h in messages
            ]
            print_table(["Id", "Received", "Topic", "Reason", "Bytes"], rows, text_columns=4)
        else:
            print("Nothing is set aside.")


@command.command()
def replay(
    site_file: SiteFile,
    ids: _Ids = None,
    rename: Annotated[
        list[str] | None,
        typer.Option(metavar="OLD=NEW", help="Store a sensor under another id; repeatable."),
    ] = None,
) -> None:
    """Offer messages to the store again: all of them, or those given. What is stored leaves."""
    from soffit_core.wire import check_sensor_name
    from soffit_ingest import Intake

    renames = {}
    for pair in rename or []:
        old, _, new = pair.rpartition("=")
        if not old:
            raise InputError(f"--rename: write {pair!r} as OLD=NEW.")
        renames[old] = check_sensor_name(new)
    with _opened(site_file, ids) as (site, quarantine, messages), site.open_store() as store:
        intake = Intake(store, quarantine, site.retention)
        intake.prepare()
        stored = 0
        for held in messages:
            if reason := intake.replay(held, renames):
                print(f"{held.id} is still refused: {plain(reason)}")
            else:
                stored += 1
        print(f"Stored {stored} of {len(messages)} messages.")


@command.command()
def drop(
    site_file: SiteFile,
    ids: _Ids = None,
    every: Annotated[bool, typer.Option("--all", help="Drop every message.")] = False,
) -> None:
    """Delete messages for good."""
    if bool(ids) == every:
        raise InputError("Give the ids of the messages to drop, or --all.")
    with _opened(site_file, ids) as (_, quarantine, messages):
        for held in messages:
            quarantine.remove(held.id)
        print(f"Dropped {len(messages)} messages.")


@contextlib.contextmanager
def _opened(
    site_file: SiteFile, ids: list[int] | None
) -> "Iterator[tuple[Site, Quarantine, list[Held]]]":
    from soffit._site import load_site
    from soffit_ingest import Quarantine

    site = load_site(site_file)
    with contextlib.closing(Quarantine(site.data_dir)) as quarantine:
        by_id = {held.id: held for held in quarantine.held()}
        for number in ids or []:
            if number not in by_id:
                raise InputError(f"There is no message {number}. See `soffit quarantine list`.")
        yield site, quarantine, [by_id[number] for number in dict.fromkeys(ids or by_id)]
