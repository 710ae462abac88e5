"""Checks of the broker, the store and the running server, in the order that readings meet them."""

import asyncio
import contextlib
import socket
import ssl
import time
from collections.abc import Generator, Iterator
from urllib.parse import urlsplit

import aiomqtt
import httpx
from cryptography import x509

from soffit._doctor.probe import PROBE_PASSWORD_FILE, probe_account, round_trip_s
from soffit._doctor.result import Result
from soffit._site import Site, host_and_port
from soffit_core import DAY, SECOND, SoffitError
from soffit_core.service import MqttSettings, is_loopback, verifying_context
from soffit_ingest import SAMPLES_FILE, InfluxSettings, broker_client
from soffit_ingest.influx import Client, quote_name

_RENEW_WITHIN_DAYS = 45
_START = "Start `soffit serve`. If it stops again, its log says why."
_RENEW = "Renew it with `soffit deploy certificate`, and restart the services."
_REFUSED_SIGN_IN = (4, 5, 134, 135)  # the codes of MQTT 3.1.1, and their counterparts in 5


def broker_of(site: Site) -> MqttSettings:
    return site.mqtt or MqttSettings.model_construct(url=f"mqtt://{site.broker_listen}")


def check_broker(site: Site, timeout_s: float) -> Iterator[Result]:
    mqtt = broker_of(site)
    context = mqtt.tls_context()
    start = "Start the broker, and check url in [mqtt] and any firewall." if site.mqtt else _START
    if not (yield from _reach("broker", mqtt.host, mqtt.port, context, timeout_s, start)):
        return
    try:
        asyncio.run(_sign_in(mqtt, timeout_s))
    except (aiomqtt.MqttError, TimeoutError) as error:
        cure = "Check that the url's port is the broker's, and mqtts:// against mqtt://."
        if isinstance(error, aiomqtt.MqttCodeError) and error.rc in _REFUSED_SIGN_IN:
            cure = "Check username and password in [mqtt], then reload the broker."
        message = f"The broker at {mqtt.url} did not let Soffit in: {str(error) or 'no answer'}."
        yield Result("broker", "fault", message, cure)
        return
    yield Result("broker", "ok", f"Connected to {mqtt.url}.")
    if not is_loopback(mqtt.host) and not (mqtt.uses_tls and mqtt.username):
        message = "The broker is on the network, and is used without TLS or without a password."
        yield Result("broker", "warning", message, "Set it up as deploy/mosquitto does.")


def check_store(site: Site, timeout_s: float) -> Iterator[Result]:
    if (settings := site.influxdb) is None:
        if not (site.data_dir / SAMPLES_FILE).exists():
            message = f"{site.data_dir} holds no store yet."
            yield Result("store", "fault", message, f"Check data_dir. {_START}")
            return
    else:
        settings = settings.model_copy(update={"timeout_s": timeout_s})
        url = urlsplit(settings.url)
        context = verifying_context(settings.ca_file) if url.scheme == "https" else None
        address = url.hostname or "", url.port or (443 if context else 80)
        start = "Start InfluxDB, and check url in [influxdb]."
        if not (yield from _reach("store", *address, context, timeout_s, start)):
            return
    mark = str(time.time_ns())
    try:
        with site.model_copy(update={"influxdb": settings}).open_store() as store:
            store.facts("doctor", "-")  # refuses a newer layout before anything is written
            store.write_facts("doctor", "-", {"checked_ns": mark})
            is_kept = store.facts("doctor", "-").get("checked_ns") == mark
    except SoffitError as error:
        cure = "In a deployment, `soffit deploy accounts` makes the database and its users."
        yield Result("store", "fault", str(error), cure if settings else "Check data_dir.")
        return
    if not is_kept:
        cure = "Check that the store's clock has not been set back, and run this again."
        yield Result("store", "fault", "The store did not give back what was written.", cure)
        return
    yield Result("store", "ok", f"Wrote to {settings.url if settings else 'SQLite'}, and read it.")
    if settings:
        yield from _check_retention(settings)


def check_server(site: Site, timeout_s: float) -> Iterator[Result]:
    host, port = host_and_port(site.listen)
    host = {"0.0.0.0": "127.0.0.1", "::": "::1"}.get(host, host)
    scheme = "https" if site.http.cert_file else "http"
    url = f"{scheme}://[{host}]:{port}" if ":" in host else f"{scheme}://{host}:{port}"
    try:
        # Nothing secret is sent, and the certificate may be for the server's public name alone.
        answer = httpx.get(f"{url}/health", timeout=timeout_s, verify=False, trust_env=False)
        parts = answer.json()
        down = [part for part in ("broker", "store") if parts[part] != "ok"]
    except httpx.HTTPError as error:
        yield Result("server", "fault", f"Nothing answers at {url}: {error}.", _START)
    except (ValueError, KeyError, TypeError):
        cure = "Stop the program that uses this port, or change listen."
        yield Result("server", "fault", f"What answers at {url} is not Soffit.", cure)
    else:
        if site.http.cert_file:
            yield _served_certificate(host, port, timeout_s)
        if down:
            message = f"The server cannot use its {' or its '.join(down)}."
            cure = "Cure the faults above. If you have changed the site's file, restart it."
            yield Result("server", "fault", message, cure)
        else:
            yield Result("server", "ok", f"It is receiving, at {url}.")


def check_round_trip(site: Site, timeout_s: float) -> Iterator[Result]:
    mqtt = broker_of(site)
    account = probe_account(site, mqtt)
    try:
        took_s = asyncio.run(round_trip_s(account or mqtt, timeout_s))
    except (aiomqtt.MqttError, ValueError) as error:
        cure = f"Check {PROBE_PASSWORD_FILE} against the broker's password file."
        yield Result("round trip", "fault", f"The test block was not sent: {error}.", cure)
        return
    if took_s is not None:
        yield Result("round trip", "ok", f"A test block was confirmed in {1000 * took_s:.0f} ms.")
    elif mqtt.username and not account:
        message = "No receipt came, but the server's own account may be barred from sending blocks."
        cure = "Give the broker the account 'doctor', as `soffit deploy init` does."
        yield Result("round trip", "skipped", message, cure)
    else:
        cure = (
            "Check that the server uses this broker, and that the broker's ACL lets it read "
            "blocks and write receipts. `soffit enrol` writes those rules again."
        )
        yield Result(
            "round trip", "fault", f"A test block got no receipt in {timeout_s:g} s.", cure
        )


def _reach(
    check: str, host: str, port: int, context: ssl.SSLContext | None, timeout_s: float, start: str
) -> Generator[Result, None, bool]:
    """Whether it accepts a connection and, with a context, proves who it is."""
    place = f"{host}:{port}"
    try:
        connection = socket.create_connection((host, port), timeout_s)
    except OSError as error:
        message = f"Nothing answers at {place}: {error.strerror or error}."
        yield Result(check, "fault", message, start)
        return False
    with connection:
        if context is None:
            return True
        try:
            with context.wrap_socket(connection, server_hostname=host) as secured:
                expiry = str((secured.getpeercert() or {})["notAfter"])
        except ssl.SSLCertVerificationError as error:
            message = f"The certificate of {place} is not trusted: {error.verify_message}."
            cure = f"Check ca_file, the url's host and this machine's clock. Or: {_RENEW}"
            yield Result(check, "fault", message, cure)
            return False
        except OSError as error:
            cure = "Check the url's scheme and port against the server's own settings."
            yield Result(check, "fault", f"{place} does not speak TLS: {error}.", cure)
            return False
    yield _lifetime(check, place, ssl.cert_time_to_seconds(expiry))
    return True


def _served_certificate(host: str, port: int, timeout_s: float) -> Result:
    """Not the one in cert_file, which is read only at a start."""
    text = ssl.get_server_certificate((host, port), timeout=timeout_s)
    expiry = x509.load_pem_x509_certificate(text.encode()).not_valid_after_utc
    return _lifetime("server", "the pages", expiry.timestamp())


def _lifetime(check: str, whose: str, expiry_s: float) -> Result:
    days = (expiry_s - time.time()) * SECOND / DAY
    if days <= 0:
        return Result(check, "fault", f"The certificate of {whose} has expired.", _RENEW)
    message = f"The certificate of {whose} lasts {days:.0f} more days."
    if days < _RENEW_WITHIN_DAYS:
        return Result(check, "warning", message, _RENEW)
    return Result(check, "ok", message)


async def _sign_in(mqtt: MqttSettings, timeout_s: float) -> None:
    async with asyncio.timeout(timeout_s), broker_client(mqtt):
        pass


def _check_retention(settings: InfluxSettings) -> Iterator[Result]:
    name = quote_name(settings.database)
    # Not every version or user may ask.
    with contextlib.closing(Client(settings)) as client, contextlib.suppress(SoffitError):
        for series in client.query(f"SHOW RETENTION POLICIES ON {name}"):
            for row in series["values"]:
                policy = dict(zip(series["columns"], row, strict=False))
                if policy.get("default") and policy.get("duration") not in (None, "0s"):
                    message = (
                        f"InfluxDB deletes all data after {policy['duration']}, load tests too."
                    )
                    cure = "Make its retention infinite, and set raw_days in [retention]."
                    yield Result("store", "fault", message, cure)
