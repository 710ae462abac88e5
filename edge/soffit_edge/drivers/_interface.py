"""What a driver is, and what it is given."""

from abc import abstractmethod
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from typing import Annotated, Any, NamedTuple, Protocol, Self

from pydantic import Field, model_validator

from soffit_core import Frame, suggest
from soffit_core.config import Table
from soffit_core.wire import StoredName
from soffit_edge.sensors import Send, Sensor

Port = Annotated[int, Field(ge=1, le=65_535)]


class Stopped(BaseException):
    """Raised by a sink to end a driver. It is no Exception, so that no driver swallows it."""


class Detail(NamedTuple):
    """A table for the installer."""

    title: str
    headings: Sequence[str]
    rows: Sequence[Sequence[str]]


class Sink(Protocol):
    """Takes raw readings under their sensors' ids, then converts, dates and spools them."""

    def add_reading(
        self,
        values: Mapping[str, float],
        *,
        time_ns: int | None = None,
        units: Mapping[str, str] | None = None,
    ) -> None:
        """One reading, taken at `time_ns` by a network's clock, or else now."""

    def add_scans(self, frame: Frame) -> None:
        """Readings just taken, at the times of an instrument's own clock."""

    def add_record(self, frame: Frame, key: str, position: Any) -> None:
        """Readings from a record, whose times stand. `position` is saved with them."""

    def position(self, key: str) -> Any:
        """The JSON value last saved under `key`, in this run or an earlier one, or None."""

    def save_position(self, key: str, position: Any) -> None: ...

    def wait(self, seconds: float) -> None:
        """Sleep, and show that the driver has not hung. Raises Stopped when it must end."""

    def count(self, what: str, number: int = 1) -> None:
        """Count something that was lost or left out, such as "garbled frames"."""

    def report(self, problem: str) -> None:
        """Say what is wrong while reading goes on, or "" once nothing is."""

    def show(self, detail: Callable[[], Detail]) -> None:
        """Offer a table to `soffit edge --check`. A running gateway never calls `detail`."""


class Source(Table):
    """A `[[sources]]` table, and the driver that reads it."""

    driver: str
    name: StoredName | None = None
    send: Send = Send()
    hang_s: float = Field(120, ge=0.05, le=86_400)
    sensors: tuple[Sensor, ...] = ()

    @model_validator(mode="after")
    def _check_sensors(self) -> Self:
        for name, count in Counter(sensor.id for sensor in self.sensors).items():
            if count > 1:
                raise ValueError(f"sensors: {count} have the id '{name}'. Give each its own.")
        by_id = {sensor.id: sensor for sensor in self.sensors}
        for sensor in self.sensors:
            if (other := sensor.partner_id) is None:
                continue
            try:
                if other not in by_id or other == sensor.id:
                    hint = suggest(other, by_id.keys() - {sensor.id})
                    raise ValueError(f"this source has no other sensor '{other}'. {hint}")
                sensor.check_partner(by_id[other])
            except ValueError as error:
                raise ValueError(f"sensor '{sensor.id}': {error}") from None
        return self

    def _require_partners_together(self, device_of: Mapping[str, object]) -> None:
        """Devices are read at different moments, so one cannot compensate another."""
        for sensor in self.sensors:
            if device_of[sensor.partner_id or sensor.id] != device_of[sensor.id]:
                raise ValueError(
                    f"sensor '{sensor.id}': its thermistor must have the same device or topic."
                )

    @property
    def ends(self) -> bool:
        """Whether it has an end, as a file has. Such a source is not retried."""
        return False

    @property
    def needs_sensors(self) -> bool:
        """Whether it sends nothing unless sensors are declared."""
        return False

    @property
    def own_series(self) -> list[str]:
        """The names that no other source may send."""
        return [name for s in self.sensors for name in (s.id, s.raw_series) if name]

    def check(self) -> None:
        """Raise InputError for a fault that shows before reading starts."""

    @abstractmethod
    def read(self, sink: Sink) -> None:
        """Read until the source ends. After an exception, the gateway calls it again.

        A driver that calls nothing of `sink` for `hang_s` is given up, and started again.
        """
