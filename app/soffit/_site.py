"""A site: one server, its bridges, its broker and its store."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Self
from urllib.parse import urlsplit

from pydantic import AfterValidator, Field, model_validator

from soffit._server.access import HttpSettings
from soffit._server.mosquitto import MosquittoSettings
from soffit._watch.settings import NotifySettings
from soffit_core import InputError
from soffit_core.config import RelativePath, Table, load_toml
from soffit_core.service import MqttSettings, is_loopback
from soffit_core.wire import check_name
from soffit_ingest import InfluxSettings, Retention, Store, open_store

if TYPE_CHECKING:
    from soffit_models.bridge import Bridge


def host_and_port(address: str) -> tuple[str, int]:
    try:
        parts = urlsplit(f"//{address.strip()}")
        if parts.hostname and parts.port is not None and parts.netloc == address.strip():
            return parts.hostname, parts.port
    except ValueError:
        pass
    raise InputError(f'{address!r} is no address. Write HOST:PORT, such as "127.0.0.1:8600".')


def _check_address(address: str) -> str:
    host_and_port(address)
    return address


_Address = Annotated[str, AfterValidator(_check_address)]


class Site(Table):
    data_dir: RelativePath = Field(Path("var"), validate_default=True)
    listen: _Address = "127.0.0.1:8600"
    broker_listen: _Address = "127.0.0.1:1883"
    bridges: tuple[RelativePath, ...] = ()
    http: HttpSettings = HttpSettings()
    mqtt: MqttSettings | None = None
    mosquitto: MosquittoSettings = Field(default_factory=dict, validate_default=True)
    influxdb: InfluxSettings | None = None
    retention: Retention = Retention()
    notify: NotifySettings = NotifySettings()
    ingest_group: str | None = Field(None, pattern=r"^[\w-]+$")

    @model_validator(mode="after")
    def _check(self) -> Self:
        self.http.check_listener(host_and_port(self.listen)[0])
        self.notify.check_bridges(self.bridges)
        if not is_loopback(host_and_port(self.broker_listen)[0]):
            raise ValueError(
                "broker_listen: the embedded broker has no passwords, so it listens only on "
                "127.0.0.1. For gateways on other machines, run Mosquitto and add an [mqtt] table."
            )
        if self.mqtt and "broker_listen" in self.model_fields_set:
            raise ValueError("broker_listen is for the embedded broker. Remove it, or [mqtt].")
        if self.ingest_group and not self.mqtt:
            raise ValueError("ingest_group needs a broker such as Mosquitto. Add an [mqtt] table.")
        return self

    def open_store(self) -> Store:
        """The site's samples, for a `with` block. Any number of processes may open it at once."""
        return open_store(self.data_dir, self.influxdb)

    def load_bridges(self) -> dict[str, "Bridge"]:
        """By id, in the order listed. Each call reads the files again."""
        from soffit_models.bridge import load_bridge

        bridges: dict[str, Bridge] = {}
        paths: dict[str, Path] = {}
        for path in self.bridges:
            bridge = load_bridge(path)
            try:
                check_name(bridge.id)
            except InputError as error:
                raise InputError(f"{path}: id: {error}") from None
            if bridge.id in paths:
                raise InputError(
                    f"{path}: id: '{bridge.id}' is also the id in {paths[bridge.id]}. Change one."
                )
            bridges[bridge.id], paths[bridge.id] = bridge, path
        return bridges

    def timezone_of(self, bridge: str) -> str:
        """UTC for a bridge that has no file."""
        found = self.load_bridges().get(bridge)
        return found.timezone if found else "UTC"


def load_site(path: Path) -> Site:
    return load_toml(path, Site)
