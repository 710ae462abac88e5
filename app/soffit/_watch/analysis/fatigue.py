"""Each hour's rainflow cycles, and the damage and life that follow from them."""

import sqlite3
from typing import NamedTuple

import numpy as np

from soffit._watch.analysis.hour import Hour
from soffit._watch.memory import Memory
from soffit._watch.spans import YEAR, Span, outside
from soffit._watch.watched import Watched, sensor_faults
from soffit_alerts import Ledger, rules
from soffit_core import DAY, HOUR, Series
from soffit_ingest import EARLIEST_NS, LATEST_NS
from soffit_models.bridge import Bridge
from soffit_models.traffic import Cycles, Fatigue, fatigue

_A_WEEK_OF_TRAFFIC = 7 * DAY / YEAR


class Counted(NamedTuple):
    cycles: Cycles
    years: float
    """In which a load would have been seen."""
    years_missed: float
    """Between the first hour and the last."""


def save_cycles(connection: sqlite3.Connection, bridge: str, hour: Hour) -> None:
    rows = []
    for name, counter in hour.counters.items():
        cycles = counter.cycles()
        histogram = np.c_[cycles.ranges, cycles.counts].astype("<f4").tobytes()
        rows.append((bridge, name, hour.start_ns, hour.seconds[name], histogram))
    connection.executemany("REPLACE INTO cycles VALUES (?, ?, ?, ?, ?)", rows)


def damage_series(bridge: Bridge, hour: Hour) -> dict[str, Series]:
    return {
        f"fatigue/{name}": Series(
            np.array([hour.start_ns]),
            np.array([fatigue(hour.counters[name].cycles(), detail.category, 1).damage]),
        )
        for detail in bridge.monitoring.fatigue
        for name in detail.sensors
        if name in hour.counters
    }


def counted(memory: Memory, ledger: Ledger, bridge: str, sensor: str, span: Span) -> Counted | None:
    """Without the hours in which the sensor was faulty. None if nothing was counted."""
    rows = memory.rows(
        "SELECT hour_ns, seconds, histogram FROM cycles WHERE bridge = ? AND sensor = ? "
        "AND hour_ns >= ? AND hour_ns < ? AND seconds > 0 ORDER BY hour_ns",
        *(bridge, sensor, *span),
    )
    faults = sensor_faults(ledger, bridge, *span).get(sensor, [])
    sound = outside(np.array([row[0] for row in rows], np.int64), faults, HOUR)
    if not (rows := [row for row, is_sound in zip(rows, sound, strict=True) if is_sound]):
        return None
    table = np.frombuffer(b"".join(row[2] for row in rows), "<f4").reshape(-1, 2).astype(float)
    years = sum(row[1] for row in rows) * 1e9 / YEAR
    missed = max((rows[-1][0] + HOUR - rows[0][0]) / YEAR - years, 0)
    return Counted(Cycles(table[:, 0], table[:, 1]), years, missed)


def lives(
    memory: Memory, ledger: Ledger, bridge: Bridge, end_ns: int = LATEST_NS
) -> dict[str, Fatigue]:
    """By sensor, for each listed detail that has had a week of traffic, from all its cycles."""
    found = {}
    for detail in bridge.monitoring.fatigue:
        for name in detail.sensors:
            so_far = counted(memory, ledger, bridge.id, name, (EARLIEST_NS, end_ns))
            if so_far and so_far.years >= _A_WEEK_OF_TRAFFIC:
                before = detail.years_before + so_far.years_missed
                found[name] = fatigue(
                    so_far.cycles, detail.category, so_far.years, years_before=before
                )
    return found


def judge_fatigue(watched: Watched, now_ns: int) -> None:
    found = lives(watched.memory, watched.ledger, watched.bridge).items()
    findings = [rules.fatigue_finding(watched.bridge, name, life, now_ns) for name, life in found]
    watched.ledger.report_all(watched.id, ["fatigue"], [f for f in findings if f])
