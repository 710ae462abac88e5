"""Each gateway's latest status, and its history as series."""

import time
from dataclasses import dataclass
from pathlib import Path
from sqlite3 import Connection
from typing import Self

import numpy as np

from soffit_core import Frame
from soffit_core.wire import Address
from soffit_edge import Status
from soffit_ingest import Database

_SCHEMA = """
CREATE TABLE IF NOT EXISTS gateways (
    bridge TEXT NOT NULL, gateway TEXT NOT NULL, seen_ns INTEGER NOT NULL, status BLOB NOT NULL,
    PRIMARY KEY (bridge, gateway)
);
CREATE TABLE IF NOT EXISTS strains (
    bridge TEXT NOT NULL, sensor TEXT NOT NULL, since_ns INTEGER NOT NULL, kind TEXT NOT NULL
)"""
_MISSED_HEARTBEATS = 3
_CLOCK_LEVELS = {"synchronised": 0, "unsynchronised": 1, "jumped": 2, "unset": 3}


@dataclass(frozen=True)
class Gateway:
    """`seen_ns` is when its last heartbeat came, by the server's clock."""

    bridge: str
    id: str
    seen_ns: int
    status: Status

    def state(self, now_ns: int | None = None) -> str:
        """online, stopped, finished, lost (its last will came) or silent (nothing came)."""
        age_s = ((time.time_ns() if now_ns is None else now_ns) - self.seen_ns) / 1e9
        is_overdue = age_s > _MISSED_HEARTBEATS * self.status.heartbeat_s + 10
        return "silent" if self.status.state == "online" and is_overdue else self.status.state


class Gateways:
    """For a `with` block. Any number of threads and processes may use it at once."""

    def __init__(self, data_dir: Path) -> None:
        self._database = Database(data_dir / "gateways.sqlite", _SCHEMA, 1)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._database.close()

    def latest(self, bridge: str | None = None) -> list[Gateway]:
        with self._database.transaction() as database:
            rows = database.execute(
                "SELECT * FROM gateways WHERE ?1 IS NULL OR bridge = ?1 ORDER BY 1, 2", (bridge,)
            ).fetchall()
        return [_gateway(*row) for row in rows]

    def strain_kinds(self, bridge: str) -> dict[str, str]:
        """Whether each sensor now gives total, mechanical or uncompensated strain, if known."""
        with self._database.transaction() as database:
            return _strain_kinds(database, bridge)

    def record(
        self, address: Address, status: Status, now_ns: int, *, retained: bool = False
    ) -> Gateway | None:
        """Take a message in. Returns None if it is no news."""
        key = address.bridge, address.gateway
        with self._database.transaction(write=True) as database:
            query = "SELECT * FROM gateways WHERE bridge = ? AND gateway = ?"
            known = next((_gateway(*row) for row in database.execute(query, key)), None)
            # A message that the broker kept may be days old.
            seen_ns = min(now_ns, status.time_ns) if retained else now_ns
            news = _updated(known, Gateway(*key, seen_ns, status), now_ns, retained)
            if news:
                row = (*key, news.seen_ns, news.status.encode())
                database.execute("INSERT OR REPLACE INTO gateways VALUES (?, ?, ?, ?)", row)
                _note_strains(database, news)
        return news


def history_key(bridge: str, gateway: str) -> str:
    """What stands for the bridge in the store's series of a gateway, to keep them from sensors."""
    return f"gateway:{bridge}/{gateway}"


def history_row(gateway: Gateway, time_ns: int) -> Frame:
    status, spool = gateway.status, gateway.status.spool
    free, total = status.disk_free_bytes, status.disk_total_bytes
    values: dict[str, float | None] = {"online": float(status.state == "online")}
    if status.state != "lost":
        values |= {
            "uptime_s": status.uptime_s,
            "spool_waiting_mb": spool.waiting_bytes / 1e6,
            "spool_used_percent": round(100 * spool.used_bytes / max(spool.capacity_bytes, 1), 2),
            "spool_days_left": spool.days_left,
            "given_up_samples": spool.given_up_samples,
            "disk_free_mb": None if free is None else round(free / 1e6),
            "disk_free_percent": round(100 * (free or 0) / total, 1) if total else None,
            "clock_state": _CLOCK_LEVELS[status.clock],
            "clock_offset_s": round((status.time_ns - gateway.seen_ns) / 1e9, 2),
            "sources_failing": sum(s.state in ("retrying", "failed") for s in status.sources),
        }
    row = np.array([list(values.values())], np.float64)
    return Frame(np.array([time_ns]), tuple(values), ("",) * len(values), row)


def _gateway(bridge: str, gateway: str, seen_ns: int, status: bytes) -> Gateway:
    return Gateway(bridge, gateway, seen_ns, Status.decode(status))


def _updated(known: Gateway | None, new: Gateway, now_ns: int, retained: bool) -> Gateway | None:
    if known is None:
        return new
    old, status = known.status, new.status
    if status.run != old.run:
        # After a power cut, the old run's will can come after the new run's first heartbeat.
        is_stale_will = status.state == "lost" and known.state(now_ns) == "online"
        return None if is_stale_will else new
    if status.state != "lost":
        is_back = old.state == "lost" and not retained
        return new if status.number > old.number or is_back else None
    if old.state != "online":
        return None
    # A will is written when the gateway starts, so the last heartbeat's details are the newer.
    return Gateway(new.bridge, new.id, known.seen_ns, old.model_copy(update={"state": "lost"}))


def _strain_kinds(database: Connection, bridge: str) -> dict[str, str]:
    query = "SELECT sensor, kind FROM strains WHERE bridge = ? ORDER BY rowid"
    return dict(database.execute(query, (bridge,)))


def _note_strains(database: Connection, gateway: Gateway) -> None:
    known = _strain_kinds(database, gateway.bridge)
    changed = [
        (gateway.bridge, sensor, gateway.seen_ns, kind)
        for kind, sensors in gateway.status.strains.items()
        for sensor in sensors
        if known.get(sensor) != kind
    ]
    database.executemany("INSERT INTO strains VALUES (?, ?, ?, ?)", changed)
