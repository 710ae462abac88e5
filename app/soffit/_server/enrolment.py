"""Give a gateway its credential, its rights on the broker and its starter file, or take them."""

import json
import secrets
import shutil
from pathlib import Path
from urllib.parse import quote, unquote

from soffit._server.mosquitto import editing_accounts
from soffit._site import Site
from soffit_core import InputError, suggest
from soffit_core.service import MqttSettings, check_url, write_atomically
from soffit_core.wire import Address, check_name, topic_filter

_USER_PREFIX = "gateway-"
SERVER_RULES = (
    f"read {topic_filter('blocks')}",
    f"read {topic_filter('status')}",
    f"write {topic_filter('receipts')}",
    f"readwrite {topic_filter('orders')}",
)
_STARTER = """\
id = {id}
bridge = {bridge}
spool_dir = "spool"  # under soffit-edge.service: "/var/lib/soffit-edge"

[mqtt]
url = {url}
username = {username}
password_file = "mqtt.password"
{ca_file}
# Replace this with the gateway's own sources.
[[sources]]
driver = "file"
path = "logger.dat"
timezone = {timezone}
"""


def enrol(
    site_file: Path, site: Site, address: Address, folder: Path, url: str | None, *, replace: bool
) -> None:
    """`url` is the broker as the gateway reaches it, where that differs from the server's."""
    if check_name(address.gateway) != address.gateway.strip():
        raise InputError(f"{address.gateway!r}: take the spaces off the ends of this id.")
    zones = {bridge.id: bridge.timezone for bridge in site.load_bridges().values()}
    if address.bridge not in zones:
        raise InputError(
            f"--bridge: {site_file} has no bridge '{address.bridge}'. "
            f"{suggest(address.bridge, zones)}"
        )
    mqtt = site.mqtt or MqttSettings()
    if not mqtt.username or ":" in mqtt.username or not (server_password := mqtt.password()):
        raise InputError(
            f"{site_file}: credentials need Mosquitto, and one for the server itself. Add an "
            "[mqtt] table with url, username (without a colon) and password_file."
        )
    try:
        url = check_url(url or mqtt.url, ("mqtt", "mqtts"), 1883)
    except ValueError as error:
        raise InputError(f"--url: {error}") from None
    user, password = _user(address.gateway), secrets.token_urlsafe(24)
    rules = [f"write {address.topic('blocks')}", f"write {address.topic('status')}"]
    rules += [f"read {address.topic('receipts')}", f"read {address.topic('orders')}"]
    with editing_accounts(site.mosquitto) as accounts:
        if user in accounts.users() and not replace:
            raise InputError(
                f"'{address.gateway}' is already enrolled. Choose another id, or add --replace "
                "to give it a new password and end the old one."
            )
        starter = folder / "gateway.toml"
        if starter.exists() and not replace:
            raise InputError(f"{starter} exists. Give another folder with --out.")
        accounts.put(mqtt.username, server_password, SERVER_RULES)
        accounts.put(user, password, rules)
        folder.mkdir(parents=True, exist_ok=True)
        write_atomically(folder / "mqtt.password", f"{password}\n".encode(), 0o600)
        ca_file = site.mosquitto.ca_file or mqtt.ca_file if url.startswith("mqtts:") else None
        if ca_file:
            shutil.copyfile(ca_file, folder / "ca.pem")
        if not starter.exists():
            texts = {"id": address.gateway, "bridge": address.bridge, "url": url, "username": user}
            texts["timezone"] = zones[address.bridge]
            quoted = {key: json.dumps(text, ensure_ascii=False) for key, text in texts.items()}
            ca_line = 'ca_file = "ca.pem"\n' if ca_file else ""
            starter.write_text(_STARTER.format(ca_file=ca_line, **quoted), "utf-8")


def revoke(site: Site, gateway: str) -> None:
    with editing_accounts(site.mosquitto) as accounts:
        users = [user for user in accounts.users() if user.startswith(_USER_PREFIX)]
        if _user(gateway) not in users:
            enrolled = [unquote(user.removeprefix(_USER_PREFIX)) for user in users]
            raise InputError(f"'{gateway}' is not enrolled. {suggest(gateway, enrolled)}")
        accounts.remove(_user(gateway))


def _user(gateway: str) -> str:
    return _USER_PREFIX + quote(gateway, safe="", errors="replace")
