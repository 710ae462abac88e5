"""What a gateway remembers across a restart, beside its spool: its orders, and the time."""

import logging
import threading
from pathlib import Path
from urllib.parse import quote

from soffit_core import HOUR, InputError
from soffit_core.service import iso_time
from soffit_edge._checked import read_checked, write_checked
from soffit_edge._messages import Order, Orders
from soffit_edge.runtime._clock import Time

log = logging.getLogger(__name__)

_NOTE_TIME_EVERY_NS = HOUR


class _Saved(Orders):
    synchronised_ns: int = 0


class Memory:
    def __init__(self, spool_dir: Path, gateway: str) -> None:
        self._path = spool_dir / f"{quote(gateway, safe='')[:200]}.json"
        self._lock = threading.Lock()
        self._saved = _Saved(orders=())
        try:
            self._saved = _Saved.decode(read_checked(self._path))
        except (FileNotFoundError, NotADirectoryError):
            pass
        except (OSError, ValueError, InputError) as error:
            log.warning("%s is passed over: %s. The server sends orders again.", self._path, error)

    @property
    def orders(self) -> tuple[Order, ...]:
        return self._saved.orders

    @property
    def known_ns(self) -> int:
        """The latest time that NTP has vouched for. A clock before it is unset."""
        return self._saved.synchronised_ns

    def take_orders(self, payload: bytes) -> None:
        try:
            orders = Orders.decode(payload).orders if payload else ()
        except InputError as error:
            log.warning("An order from the server was ignored: %s.", error)
            return
        for order in set(orders) - set(self.orders):
            log.info("Full rate from %s to %s.", iso_time(order.start_ns), iso_time(order.end_ns))
        if orders != self.orders:
            self._save(orders=orders)

    def note_time(self, now: Time) -> None:
        if now.is_synchronised and abs(now.now_ns - self.known_ns) > _NOTE_TIME_EVERY_NS:
            self._save(synchronised_ns=now.now_ns)

    def _save(self, **changes: object) -> None:
        with self._lock:
            self._saved = self._saved.model_copy(update=changes)
            try:
                write_checked(self._path, self._saved.encode())
            except OSError as error:
                log.error("%s cannot be written: %s.", self._path, error.strerror)
