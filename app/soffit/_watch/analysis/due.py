"""The hours that have new readings, and so are due to be analysed again."""

import sqlite3
from typing import NamedTuple

import numpy as np

from soffit._watch.memory import Memory
from soffit._watch.spans import Span
from soffit_core import HOUR, Times

_NEVER = 2**62
_MARK = """
INSERT INTO due_hours VALUES (?1, ?2, ?3, ?4, ?5, ?6, ?6) ON CONFLICT DO UPDATE SET
from_ns = min(from_ns, ?3), fast = fast OR ?4, noted_ns = ?5, marked_ns = max(?6, marked_ns + 1)
"""


class DueHour(NamedTuple):
    hour_ns: int
    fast: bool
    """Its raw readings are yet to be gone through."""
    noted_ns: int
    """The store's rollups are current for it once they have got this far."""
    first_marked_ns: int
    marked_ns: int


class DueHours:
    """Marks that are gathered, and then saved together with the place in the store's changes."""

    def __init__(self, bridge: str, noted_ns: int) -> None:
        self._bridge, self.noted_ns = bridge, noted_ns
        self._from_ns: dict[int, int] = {}

    def mark(self, minutes: Times, *, fast: bool) -> None:
        hours, firsts = np.unique(minutes // HOUR * HOUR, return_index=True)
        for hour, first in zip(hours.tolist(), minutes[firsts].tolist(), strict=True):
            self._from_ns[hour] = min(self._from_ns.get(hour, _NEVER), first if fast else _NEVER)

    def mark_analysed(self, memory: Memory, span: Span) -> None:
        """The hours in `span` whose fast readings have been gone through."""
        query = (
            "SELECT DISTINCT hour_ns FROM cycles WHERE bridge = ? AND hour_ns > ? AND hour_ns < ?"
        )
        hours = memory.rows(query, self._bridge, span[0] - HOUR, span[1])
        self.mark(np.array([hour for (hour,) in hours], np.int64), fast=True)

    def save(self, connection: sqlite3.Connection, now_ns: int) -> None:
        rows = [
            (self._bridge, hour, first, first < _NEVER, self.noted_ns, now_ns)
            for hour, first in self._from_ns.items()
        ]
        connection.executemany(_MARK, rows)

    def clear(self) -> None:
        self._from_ns = {}


def due_hours(memory: Memory, bridge: str) -> list[DueHour]:
    """The oldest first."""
    query = f"SELECT {', '.join(DueHour._fields)} FROM due_hours WHERE bridge = ? ORDER BY hour_ns"
    return [DueHour(*row) for row in memory.rows(query, bridge)]


def claim(memory: Memory, bridge: str, hour_ns: int) -> int:
    """The earliest minute of the hour with new fast readings. Later marks start afresh."""
    with memory.transaction(write=True) as connection:
        where = "WHERE bridge = ? AND hour_ns = ?"
        (from_ns,) = connection.execute(
            f"SELECT from_ns FROM due_hours {where}", (bridge, hour_ns)
        ).fetchone()
        connection.execute(
            f"UPDATE due_hours SET from_ns = {_NEVER}, first_marked_ns = marked_ns {where}",
            (bridge, hour_ns),
        )
    return from_ns


def note_read(connection: sqlite3.Connection, bridge: str, hour_ns: int) -> None:
    """Its raw readings are done, unless more have come since it was claimed."""
    query = f"UPDATE due_hours SET fast = from_ns < {_NEVER} WHERE bridge = ? AND hour_ns = ?"
    connection.execute(query, (bridge, hour_ns))


def note_done(connection: sqlite3.Connection, bridge: str, hours: list[DueHour]) -> None:
    connection.executemany(
        "DELETE FROM due_hours WHERE bridge = ? AND hour_ns = ? AND marked_ns = ?",
        [(bridge, due.hour_ns, due.marked_ns) for due in hours],
    )
