"""Send what is queued. A message leaves the outbox only once its service has taken it."""

import json
import logging
from collections.abc import Collection

from soffit_alerts._alert import Alert
from soffit_alerts._life.ledger import Ledger
from soffit_alerts._life.types import Finding
from soffit_alerts._notify.route import Message, Route
from soffit_alerts._words import duration
from soffit_core import SECOND, SoffitError

log = logging.getLogger(__name__)

_FIRST_WAIT_S, _LONGEST_WAIT_S = 2, 600
_FAILING_AFTER = 8  # attempts, which take about four minutes


class Outbox:
    """One route's messages. Each route has its own, so that a dead one delays no other."""

    def __init__(self, ledger: Ledger, route: Route) -> None:
        self._ledger, self.route = ledger, route

    def hurry(self) -> None:
        """Try every message at the next call, as after a restart or a success."""
        with self._ledger.tables(write=True) as tables:
            tables.execute("UPDATE outbox SET due_ns = 0 WHERE route = ?", (self.route.id,))

    def send_next(self) -> bool:
        """Try the next message that is due. Returns whether one was delivered."""
        with self._ledger.tables() as tables:
            # Messages go in order, but one that the service will never take blocks no others.
            row = tables.execute(
                "SELECT id, due_ns, attempts, bridge, alerts, queued_ns, tone, title, body "
                "FROM outbox WHERE route = ? AND (due_ns <= ? OR attempts < ?) ORDER BY id LIMIT 1",
                (self.route.id, tables.now_ns, _FAILING_AFTER),
            ).fetchone()
            if row is None or row[1] > tables.now_ns:
                return False
        key, _, attempts, bridge, alerts, queued_ns, *message = row
        try:
            self.route.send(Message(*message))
        except SoffitError as error:
            self._put_off(key, attempts + 1, str(error))
            if attempts + 1 >= _FAILING_AFTER:
                self._ledger.report(bridge, [self._failing(queued_ns, str(error))])
            return False
        with self._ledger.tables(write=True) as tables:
            tables.execute("DELETE FROM outbox WHERE id = ?", (key,))
            for alert, reason in json.loads(alerts):
                tables.note(alert, "notified", f"{self.route.id}: {reason}")
        if attempts:
            self.hurry()
            mine = (alert for alert in self._ledger.live(bridge) if self.route.subject in alert.key)
            self._ledger.withdraw(mine, "The message was delivered.")
        return True

    def _put_off(self, key: int, attempts: int, cause: str) -> None:
        wait_s = min(_FIRST_WAIT_S * 2 ** min(attempts - 1, 20), _LONGEST_WAIT_S)
        log.warning("Route '%s': %s. Next try in %s.", self.route.id, cause, duration(wait_s))
        with self._ledger.tables(write=True) as tables:
            tables.execute(
                "UPDATE outbox SET attempts = ?, due_ns = ?, error = ? WHERE id = ?",
                (attempts, tables.now_ns + wait_s * SECOND, cause, key),
            )

    def _failing(self, since_ns: int, cause: str) -> Finding:
        alert = Alert(
            "undelivered",
            "warning",
            None,
            f"Messages to the route '{self.route.id}' are not getting through: {cause}.",
            "Check the route's url and its service with `soffit alerts test`. Its messages are "
            "kept, and tried again.",
        )
        now_ns = self._ledger.clock()
        return Finding(alert, since_ns, now_ns, about="equipment", subject=self.route.subject)


def forget_routes_but(ledger: Ledger, routes: Collection[str]) -> None:
    """Drop the messages of routes that are gone. Their live alerts go to any new route anyway."""
    with ledger.tables(write=True) as tables:
        query = "SELECT route, count(*) FROM outbox GROUP BY route"
        for route, count in tables.execute(query).fetchall():
            if route not in routes:
                log.warning(
                    "Dropped %d messages to '%s', which is no longer a route.", count, route
                )
                tables.execute("DELETE FROM outbox WHERE route = ?", (route,))
    kept = {f"route {route}" for route in routes}
    gone = (a for a in ledger.live() if a.rule == "undelivered" and a.subject not in kept)
    ledger.withdraw(gone, "The route was removed.")
