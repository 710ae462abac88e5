"""What services and routes are given."""

from dataclasses import dataclass

from soffit._server.right_of_way import RightOfWay
from soffit._site import Site
from soffit_core.service import MqttSettings
from soffit_ingest import Store, Worker


@dataclass(frozen=True)
class Running:
    """`mqtt` is the broker in use, the embedded one included."""

    site: Site
    store: Store
    worker: Worker
    mqtt: MqttSettings
    http_url: str
    right_of_way: RightOfWay

    @property
    def mqtt_url(self) -> str:
        return self.mqtt.url
