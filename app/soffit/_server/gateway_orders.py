"""Orders for full rate. They are kept here, because a broker may forget what it retains."""

import secrets
import time
from pathlib import Path
from typing import NamedTuple, Self

from soffit_core import DAY, InputError
from soffit_ingest import Database

_SCHEMA = """
CREATE TABLE IF NOT EXISTS orders (
    id TEXT PRIMARY KEY, bridge TEXT NOT NULL, gateway TEXT, start_ns INTEGER NOT NULL,
    end_ns INTEGER NOT NULL, label TEXT NOT NULL
)"""
_LONGEST_DAYS, _FURTHEST_DAYS = 31, 366


class FullRateOrder(NamedTuple):
    """With no `gateway`, it is for all of the bridge's."""

    id: str
    bridge: str
    gateway: str | None
    start_ns: int
    end_ns: int
    label: str

    def is_for(self, bridge: str, gateway: str) -> bool:
        return bridge == self.bridge and self.gateway in (None, gateway)


class OrderBook:
    """For a `with` block. A running server sends what any process puts here within a second."""

    def __init__(self, data_dir: Path) -> None:
        self._database = Database(data_dir / "orders.sqlite", _SCHEMA, 1)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._database.close()

    def place(
        self, bridge: str, start_ns: int, end_ns: int, gateway: str | None = None, label: str = ""
    ) -> FullRateOrder:
        now_ns = time.time_ns()
        if end_ns <= max(start_ns, now_ns):
            raise InputError("An order must end after it starts, and in the future.")
        if end_ns - start_ns > _LONGEST_DAYS * DAY:
            raise InputError(
                f"An order lasts at most {_LONGEST_DAYS} days. For longer, take `send` out of the "
                "gateway's file."
            )
        if start_ns > now_ns + _FURTHEST_DAYS * DAY:
            raise InputError("An order must start within a year. Check the date.")
        order = FullRateOrder(secrets.token_hex(4), bridge, gateway, start_ns, end_ns, label[:200])
        with self._database.transaction(write=True) as database:
            database.execute("INSERT INTO orders VALUES (?, ?, ?, ?, ?, ?)", order)
        return order

    def cancel(self, order_id: str) -> None:
        """End an order now."""
        with self._database.transaction(write=True) as database:
            query = "UPDATE orders SET end_ns = ?1 WHERE id = ?2 AND end_ns > ?1"
            if not database.execute(query, (time.time_ns(), order_id)).rowcount:
                raise InputError(f"No order {order_id!r} is open. `soffit order` lists them.")

    def open(self, bridge: str | None = None) -> list[FullRateOrder]:
        """The orders in force or yet to start, the earliest first."""
        with self._database.transaction() as database:
            rows = database.execute(
                "SELECT * FROM orders WHERE end_ns > ?1 AND (?2 IS NULL OR bridge = ?2) "
                "ORDER BY start_ns, id",
                (time.time_ns(), bridge),
            )
            return [FullRateOrder(*row) for row in rows]
