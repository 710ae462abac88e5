"""A series over any span: for a plot, or as CSV."""

import datetime as dt
import itertools
import time
from typing import Annotated, Literal

import numpy as np
from fastapi import APIRouter, HTTPException, Query
from fastapi.responses import StreamingResponse
from pydantic import BaseModel

from soffit._api.common import Bridges, Id, Time, attachment, moment, nanoseconds
from soffit._web import plots, spreadsheet
from soffit._web.series import Source, find_source
from soffit_core import Floats, InputError
from soffit_ingest import Store

MOST_POINTS = 2000

_SensorName = Annotated[str, Query(description="A sensor's id, or one of `other_series`.")]


class Limit(BaseModel):
    severity: str
    level: float


class Plot(BaseModel):
    """One entry for each interval that has readings. Nulls mark the start of a gap."""

    sensor: str
    unit: str
    step_s: float
    limits: list[Limit]
    times_ms: list[float]
    min: list[float | None]
    mean: list[float | None]
    max: list[float | None]


class Extent(BaseModel):
    """To the hour and the minute. `per_hour` is of the busiest hour of the first or last day."""

    now: dt.datetime
    first: dt.datetime | None = None
    last: dt.datetime | None = None
    per_hour: int | None = None


def router(bridges: Bridges, store: Store) -> APIRouter:
    routes = APIRouter(prefix="/bridges/{bridge}", tags=["Readings"])

    def source_of(bridge: str, sensor: str) -> Source:
        source = find_source(store, bridges.described(bridge), sensor)
        if source is None:
            raise HTTPException(404, f"The site has no series '{sensor}' of a bridge '{bridge}'.")
        return source

    @routes.get("/plot")
    def plot(
        bridge: Id,
        sensor: _SensorName,
        start: Time,
        end: Time,
        points: Annotated[int, Query(ge=200, le=MOST_POINTS)] = 1000,
    ) -> Plot:
        """About `points` intervals or fewer, in the bridge's units, so that no peak is lost."""
        source = source_of(bridge, sensor)
        trace = plots.trace(store, source, *_span(start, end), points)
        return Plot(
            sensor=sensor,
            unit=source.unit,
            step_s=trace.step_ns / 1e9,
            limits=[Limit(severity=severity, level=level) for severity, level in source.limits],
            times_ms=(trace.times // 1000 / 1000).tolist(),
            min=_numbers(trace.min),
            mean=_numbers(trace.mean),
            max=_numbers(trace.max),
        )

    @routes.get("/extent")
    def extent(bridge: Id, sensor: _SensorName) -> Extent:
        """When the series has readings."""
        now_ns = time.time_ns()
        found = plots.extent(store, source_of(bridge, sensor), now_ns)
        if found is None:
            return Extent(now=moment(now_ns))
        first, last = moment(found.first_ns), moment(found.last_ns)
        return Extent(now=moment(now_ns), first=first, last=last, per_hour=found.per_hour)

    @routes.get(
        "/readings.csv",
        response_class=StreamingResponse,
        responses={200: {"content": {"text/csv": {}}}},
    )
    def readings(
        bridge: Id,
        sensor: _SensorName,
        start: Time,
        end: Time,
        step: Literal["minute", "hour"] | None = None,
    ) -> StreamingResponse:
        """Every sample, or a row for each `step`, in the bridge's units. Safe in a spreadsheet."""
        text = spreadsheet.rows(store, source_of(bridge, sensor), sensor, *_span(start, end), step)
        # A store that is down is then a 503, and not an empty file.
        opening = list(itertools.islice(text, 2))
        name = attachment(f"{bridge}-{sensor}.csv")
        return StreamingResponse(itertools.chain(opening, text), 200, name, "text/csv")

    return routes


def _span(start: dt.datetime, end: dt.datetime) -> tuple[int, int]:
    if end <= start:
        raise InputError("end must be after start.")
    return nanoseconds(start), nanoseconds(end)


def _numbers(values: Floats) -> list[float | None]:
    """To ten digits of the largest, which drops the noise of converting units."""
    finite = np.isfinite(values)
    largest = np.abs(values[finite]).max(initial=1e-30)
    rounded = np.round(values, 9 - int(np.log10(largest))).astype(object)
    rounded[~finite] = None
    return rounded.tolist()
