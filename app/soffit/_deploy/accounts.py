"""The database and its three users in InfluxDB 1.x."""

import contextlib
import time
from pathlib import Path

from soffit._site import load_site
from soffit_core import InputError, SoffitError
from soffit_core.service import read_secret
from soffit_ingest import StoreUnavailable
from soffit_ingest.influx import Client, quote_name, quote_text

_ADMIN = "admin"


def create_accounts(folder: Path, wait_s: float) -> None:
    """Make InfluxDB agree with the folder's password files. Repeating it changes nothing."""
    settings = load_site(folder / "site.toml").influxdb
    if not (settings and settings.username and (own_password := settings.password())):
        raise InputError(
            f"{folder / 'site.toml'}: this needs an [influxdb] table with a username and its "
            "password_file, as `soffit deploy init` writes it."
        )
    admin_file = folder / "secrets/influxdb-admin-password"
    admin_password = _password(admin_file)
    users = {
        settings.username: (own_password, "ALL"),
        "grafana": (_password(folder / "grafana/influxdb-password"), "READ"),
    }
    as_admin = {"username": _ADMIN, "password_file": admin_file, "password_env": None}
    database = quote_name(settings.database)
    with contextlib.closing(Client(settings.model_copy(update=as_admin))) as client:
        _wait_for(client, wait_s)
        try:
            # The one statement that a new InfluxDB allows. It does nothing the second time.
            client.query(
                f"CREATE USER {_ADMIN} WITH PASSWORD {quote_text(admin_password)} "
                "WITH ALL PRIVILEGES"
            )
        except StoreUnavailable as error:
            raise SoffitError(
                f"{error} If InfluxDB had users before, put the password of its user '{_ADMIN}' "
                f"in {admin_file}."
            ) from None
        client.query(f"CREATE DATABASE {database}")
        known = {row[0] for series in client.query("SHOW USERS") for row in series["values"]}
        for name, (password, right) in users.items():
            user, secret = quote_name(name), quote_text(password)
            if name in known:
                client.query(f"SET PASSWORD FOR {user} = {secret}")
            else:
                client.query(f"CREATE USER {user} WITH PASSWORD {secret}")
            client.query(f"GRANT {right} ON {database} TO {user}")


def _password(path: Path) -> str:
    try:
        return read_secret("password", None, path) or ""
    except ValueError as error:
        raise InputError(str(error)) from None


def _wait_for(client: Client, wait_s: float) -> None:
    deadline = time.monotonic() + wait_s
    while True:
        try:
            client.major_version()
            return
        except StoreUnavailable:
            if time.monotonic() >= deadline:
                raise
            time.sleep(0.5)
