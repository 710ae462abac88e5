"""Any JSON on MQTT, by field path."""

import functools
import math
from decimal import Decimal
from typing import Any, Literal, Self

from paho.mqtt.client import topic_matches_sub
from pydantic import Field, model_validator

from soffit_core import SECOND
from soffit_core.config import Name
from soffit_edge.drivers._interface import Detail, Sink
from soffit_edge.drivers.wireless._documents import (
    Unreadable,
    checked_time,
    find,
    listed_numbers,
    number,
    parse_json,
    stamp_ns,
)
from soffit_edge.drivers.wireless._subscriber import Subscriber, TopicFilter
from soffit_edge.sensors import CalibratedSensor

_NANOSECONDS = {"s": SECOND, "ms": 10**6, "us": 10**3, "ns": 1}


class JsonSensor(CalibratedSensor):
    """`absent_is_zero` is for senders that omit zeros, as those built on Protocol Buffers do."""

    topic: TopicFilter
    field: Name
    absent_is_zero: bool = False

    def reading(self, document: Any) -> float:
        value = find(document, self.field)
        return 0.0 if value is None and self.absent_is_zero else number(value)


class MqttJson(Subscriber):
    time_field: Name | None = None
    time_unit: Literal["s", "ms", "us", "ns"] | None = None
    sensors: tuple[JsonSensor, ...] = Field(min_length=1)

    @model_validator(mode="after")
    def _check_fields(self) -> Self:
        if self.time_unit and not self.time_field:
            raise ValueError("time_unit needs time_field, the path of the time. Add it.")
        self._require_partners_together({sensor.id: sensor.topic for sensor in self.sensors})
        return self

    def read(self, sink: Sink) -> None:
        for message in self._messages(sorted({sensor.topic for sensor in self.sensors}), sink):
            if message.retain and not self.time_field:
                sink.count("retained messages of unknown age")
            else:
                self.take(message.topic, bytes(message.payload), sink)

    def take(self, topic: str, payload: bytes, sink: Sink) -> None:
        sensors = [sensor for sensor in self.sensors if topic_matches_sub(sensor.topic, topic)]
        if not sensors:
            return
        try:
            document = parse_json(payload)
            sink.show(functools.partial(_last_message, topic, document))
            time_ns = self._time_ns(find(document, self.time_field)) if self.time_field else None
        except Unreadable as fault:
            sink.count("unreadable messages")
            sink.report(f"A message on {topic!r:.100} was left out: {fault}.")
            return
        values = {sensor.id: sensor.reading(document) for sensor in sensors}
        absent = [name for name, value in values.items() if math.isnan(value)]
        sink.count("absent fields", len(absent))
        is_empty = len(absent) == len(values)
        sink.report(f"A message has no number for {', '.join(absent)}." if is_empty else "")
        sink.add_reading(values, time_ns=time_ns)

    def _time_ns(self, value: Any) -> int:
        if math.isnan(number(value)):
            return stamp_ns(value)
        if self.time_unit is None or isinstance(value, bool):
            raise Unreadable("its time is a number. Say what it counts with time_unit")
        return checked_time(int(Decimal(str(value).strip()) * _NANOSECONDS[self.time_unit]))


def _last_message(topic: str, document: Any) -> Detail:
    return Detail("Last message", ("Topic", "Numbers"), [(topic, listed_numbers(document))])
