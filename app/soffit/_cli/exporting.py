"""What `soffit export` prints."""

import contextlib
import csv
import io
from collections.abc import Iterator, Sequence

import numpy as np

from soffit._site import Site
from soffit_core import InputError, Times, suggest
from soffit_core.readers import Channel, find_channel
from soffit_ingest import Store


def chosen_sensors(site: Site, store: Store, bridge: str, wanted: Sequence[str]) -> list[str]:
    """The stored series that are wanted. A name that the site does not know is refused.

    A sensor's id also stands for its `channel`, under which a gateway may have sent it.
    """
    stored = store.sensors(bridge)
    if stored and set(wanted) <= set(stored):
        return list(dict.fromkeys(wanted)) or stored
    described = site.load_bridges()
    if not stored and bridge not in described:
        hint = suggest(bridge, [*store.bridges(), *described])
        raise InputError(f"--bridge: the site has no bridge '{bridge}'. {hint}")
    columns = {s.id: s.column for s in described[bridge].sensors} if bridge in described else {}
    chosen = []
    for sensor in wanted:
        if sensor in stored:
            chosen.append(sensor)
        elif sensor in columns:
            with contextlib.suppress(InputError):  # it has sent nothing yet
                chosen.append(find_channel(map(Channel, stored), columns[sensor]).name)
        elif stored:
            hint = suggest(sensor, [*stored, *columns])
            raise InputError(f"--sensor: '{bridge}' has no sensor '{sensor}'. {hint}")
    return list(dict.fromkeys(chosen))


def csv_text(
    store: Store, bridge: str, sensors: Sequence[str], start_ns: int, end_ns: int
) -> Iterator[str]:
    """One sensor after another, each in time order, a page at a time."""
    yield "time,sensor,value\n"
    for sensor in sensors:
        name = io.StringIO()
        csv.writer(name, lineterminator="").writerow([sensor])
        cell = name.getvalue()
        for page in store.pages(bridge, sensor, start_ns, end_ns):
            rows = zip(_iso_times(page.times), page.values.tolist(), strict=True)
            yield "".join([f"{time}Z,{cell},{value!r}\n" for time, value in rows])


def _iso_times(times: Times) -> list[str]:
    """To the microsecond, which most parsers take, unless a time is finer."""
    texts = np.datetime_as_string(times.astype("datetime64[ns]")).tolist()
    return [text.removesuffix("000") for text in texts]
