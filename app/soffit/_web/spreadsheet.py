"""A series as CSV that is safe to open in a spreadsheet."""

import csv
import io
from collections.abc import Iterator
from typing import Literal

import numpy as np

from soffit._reports.csv_export import spreadsheet_text
from soffit._web.plots import rolled_up
from soffit._web.series import Source
from soffit_core import HOUR, MINUTE, Floats, Times
from soffit_ingest import Store

_ROWS_AT_ONCE = 50_000


def rows(
    store: Store,
    source: Source,
    name: str,
    start_ns: int,
    end_ns: int,
    step: Literal["minute", "hour"] | None,
) -> Iterator[str]:
    """The heading, then many rows at a time. The byte-order mark makes Excel read µε rightly."""
    text = io.StringIO()
    csv.writer(text, lineterminator="").writerow(map(spreadsheet_text, (name, source.unit)))
    labels = text.getvalue()
    if step is None and not source.is_hourly:
        yield "\ufefftime,sensor,unit,value\r\n"
        for page in store.pages(source.key, source.stored, start_ns, end_ns):
            yield _lines(page.times, labels, source.shown(page.values))
        return
    yield "\ufefftime,sensor,unit,min,mean,max,count\r\n"
    step_ns = MINUTE if step == "minute" and not source.is_hourly else HOUR
    for at_ns in range(start_ns // step_ns * step_ns, end_ns, _ROWS_AT_ONCE * step_ns):
        part = rolled_up(
            store, source, at_ns, min(at_ns + _ROWS_AT_ONCE * step_ns, end_ns), step_ns
        )
        yield _lines(part.times, labels, part.min, part.mean, part.max, part.count)


def _lines(times: Times, labels: str, *columns: Floats | Times) -> str:
    stamps = np.datetime_as_string(times.astype("datetime64[ns]"), "us", "UTC").tolist()
    cells = [[f"{value:.12g}" for value in column.tolist()] for column in columns]
    return "".join(
        f"{stamp},{labels},{','.join(row)}\r\n" for stamp, *row in zip(stamps, *cells, strict=True)
    )
