"""What `soffit user` and `soffit token` share."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal

import typer

from soffit._cli.output import print_json, print_table

if TYPE_CHECKING:
    from soffit._web.access.accounts import Accounts, Kind

RoleName = Literal["viewer", "engineer"]
Name = Annotated[str, typer.Argument(metavar="NAME", help="The account's name.")]
RoleOption = Annotated[RoleName, typer.Option(help="A viewer reads. An engineer also acts.")]


def accounts_of(site_file: Path) -> "Accounts":
    from soffit._site import load_site
    from soffit._web.access.accounts import Accounts

    site = load_site(site_file)
    return Accounts(site.data_dir, site.http.token())


def print_accounts(site_file: Path, kind: "Kind", *, as_json: bool) -> None:
    from soffit_core.service import iso_time

    with accounts_of(site_file) as accounts:
        rows = [(one.name, one.role, iso_time(one.created_ns)) for one in accounts.of_kind(kind)]
    if as_json:
        keys = ("name", "role", "added")
        name = "users" if kind == "person" else "tokens"
        print_json({name: [dict(zip(keys, row, strict=True)) for row in rows]})
    elif rows:
        print_table(("Name", "Role", "Added"), rows, text_columns=3)
    else:
        print("There are none.")


def remove_account(site_file: Path, kind: "Kind", name: str) -> None:
    with accounts_of(site_file) as accounts:
        accounts.remove(kind, name)
        print(f"'{name}' has no access from now on.")
        if not accounts.exist():
            print(
                "No account is left. Unless [http] has sign_in = true, anyone on the server's own "
                "machine may now use the site."
            )
