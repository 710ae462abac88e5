"""The tables of a load-test file."""

import datetime as dt
import itertools
from collections.abc import Mapping
from typing import Annotated, Literal, Self

from pydantic import Field, PlainValidator, PositiveFloat, PositiveInt, model_validator

from soffit_core.config import Name, RelativePath, Table
from soffit_core.units import (
    Force,
    Length,
    LineLoad,
    PositiveForce,
    PositiveLength,
    Stress,
    parse_quantity,
    quantity,
)
from soffit_models._constants import INCH

_SAME_LANE = 1.5  # m between centre lines, which is less than a truck's width

Moment = dt.datetime | dt.time | float
"""A time of day, a date and time, or seconds from the start of the data."""


def _moment(value: object) -> Moment:
    if isinstance(value, dt.datetime | dt.time):
        return value
    if isinstance(value, str) and ":" in value:
        text = value.strip()
        try:
            if "-" in text[:5]:
                return dt.datetime.fromisoformat(text)
            return dt.time.fromisoformat(text if text[2] == ":" else f"0{text}")
        except (ValueError, IndexError):
            raise ValueError(f"'{text}' is not a time. Write it as 09:00:45.") from None
    if isinstance(value, dt.date):
        raise ValueError("this is a date alone. Give a time, such as 09:00:45.")
    seconds = parse_quantity(value, "s")
    if abs(seconds) > 1e8:
        raise ValueError(f"{value!r} is years from the start of the data. Give a date and time.")
    return seconds


_Moment = Annotated[Moment, PlainValidator(_moment)]


class Vehicle(Table):
    """Axles from front to back. The default tyre patch is AASHTO's, 10 in by 20 in."""

    axles: Annotated[tuple[PositiveForce, ...], Field(min_length=1)]
    spacings: tuple[PositiveLength, ...] = ()
    gauge: PositiveLength = 72 * INCH
    tyre_length: PositiveLength = 10 * INCH
    tyre_width: PositiveLength = 20 * INCH

    @model_validator(mode="after")
    def _spacing_between_axles(self) -> Self:
        if len(self.spacings) != len(self.axles) - 1:
            raise ValueError(
                f"{len(self.axles)} axles need {len(self.axles) - 1} spacings, and there are "
                f"{len(self.spacings)}."
            )
        return self


class Truck(Table):
    vehicle: Name
    x: Length | None = None
    y: Length | None = None
    heading: Literal["forward", "back"] = "forward"

    @property
    def direction(self) -> int:
        return 1 if self.heading == "forward" else -1


class Jack(Table):
    """A downward force: as planned, or as `share` of what `sensor` reads."""

    x: Length | None = None
    y: Length | None = None
    girder: PositiveInt | None = None
    force: Force | None = None
    sensor: Name | None = None
    share: PositiveFloat = 1.0
    size: PositiveLength | None = None

    @model_validator(mode="after")
    def _has_force(self) -> Self:
        if self.force is None and self.sensor is None:
            raise ValueError('add force, such as "50 kN", or the sensor that measures it.')
        if self.share != 1 and self.sensor is None:
            raise ValueError("share is of what a sensor reads. Remove it, and give force its part.")
        if self.y is not None and self.girder is not None:
            raise ValueError("it has both girder and y. Keep one.")
        return self

    def force_given(self, readings: Mapping[str, float]) -> float | None:
        """As its sensor read, or else as planned."""
        has_reading = self.sensor is not None and self.sensor in readings
        return readings[self.sensor or ""] * self.share if has_reading else self.force


class Uniform(Table):
    """An even load over the whole bridge, or between the given bounds."""

    pressure: Stress | None = None
    line_load: LineLoad | None = None
    from_x: Length | None = None
    to_x: Length | None = None
    from_y: Length | None = None
    to_y: Length | None = None

    @model_validator(mode="after")
    def _one_intensity(self) -> Self:
        if (self.pressure is None) == (self.line_load is None):
            raise ValueError('give pressure, such as "5 kPa", or line_load, such as "9 kN/m".')
        return self


class Timed(Table):
    """A part of the recording. `data` says which file, where the files have no clock times."""

    start: _Moment | None = Field(None, alias="from")
    end: _Moment | None = Field(None, alias="to")
    data: RelativePath | None = None

    @model_validator(mode="after")
    def _both_or_neither(self) -> Self:
        if (self.start is None) != (self.end is None):
            raise ValueError("give both from and to, or neither.")
        return self


class Stop(Timed):
    id: Name
    trucks: tuple[Truck, ...] = ()
    forces: tuple[Jack, ...] = ()
    uniform: tuple[Uniform, ...] = ()
    judged: bool = True

    @model_validator(mode="after")
    def _trucks_stand_somewhere(self) -> Self:
        if any(truck.x is None for truck in self.trucks):
            raise ValueError("a truck at a stop needs x, the place of its front axle.")
        return self

    def total_force(self, readings: Mapping[str, float]) -> float:
        return sum(jack.force_given(readings) or 0.0 for jack in self.forces)


class Mark(Table):
    """When the first truck's front axle was at `x`."""

    time: _Moment
    x: Length


class Pass(Timed):
    """Trucks with one heading move together; their `x`, if given, only says how far apart."""

    id: Name
    trucks: tuple[Truck, ...] = ()
    speed: Annotated[float, quantity("m/s", positive=True)] | None = None
    marks: tuple[Mark, ...] = ()
    judged: bool = True

    @model_validator(mode="after")
    def _marks_give_a_speed(self) -> Self:
        if len(self.marks) == 1 and self.speed is None:
            raise ValueError("one mark gives no speed. Add another mark, or speed.")
        if self.marks and not self.trucks:
            raise ValueError("marks are places of a truck. Add trucks.")
        return self


Case = Stop | Pass


def lanes_loaded(case: Case) -> int:
    lines = sorted(truck.y or 0.0 for truck in case.trucks)
    return len(lines[:1]) + sum(b - a > _SAME_LANE for a, b in itertools.pairwise(lines))
