"""Writes that outlast a fault of InfluxDB 1.x.

Starting with a torn write-ahead log, as after a crash or a full disk, InfluxDB 1.6 shortens the
file but goes on writing at its old length. At its next start it meets that hole, and discards every
write that it has acknowledged since. Nothing in its API shows this. But it begins a new file after
10 MiB, so once it has restarted, each shard is sent that much filler before anything that matters.
"""

import base64
import contextlib
import logging
import os
import threading
from collections.abc import Iterable

import numpy as np

from soffit_core import DAY, Times
from soffit_ingest._errors import Refused
from soffit_ingest._stores.influx.client import Client, Forbidden
from soffit_ingest._stores.influx.lines import line, string_field

log = logging.getLogger(__name__)

_WEEK_NS, _FIRST_MONDAY_NS = 7 * DAY, 4 * DAY  # a shard is a week from Monday, UTC
_FILLER_LINES, _FILLER_BYTES = 700, 12_000  # 11.2 MB as base64, which its log cannot compress


class Guard:
    def __init__(self, client: Client) -> None:
        self._client, self._lock = client, threading.Lock()
        self._is_needed: bool | None = None
        self._may_diagnose = True
        self._run = ""
        self._last_run_of: dict[int, str] = {}

    def write(self, lines: bytes, times: Iterable[Times]) -> None:
        """`times` are those of the lines."""
        if self._is_needed is None:
            self._is_needed = self._client.major_version() == 1
        if not self._is_needed:
            self._client.write(lines)
            return
        weeks = np.unique(np.concatenate([(t - _FIRST_MONDAY_NS) // _WEEK_NS for t in times]))
        while True:
            run = self._make_safe((weeks * _WEEK_NS + _FIRST_MONDAY_NS).tolist())
            self._client.write(lines)
            if self._current_run() == run:
                return
            self._run = ""

    def _make_safe(self, mondays: list[int]) -> str:
        """Each shard has a mark of the run of InfluxDB in which it was last made safe."""
        with self._lock:
            run = self._run
            if not run:
                run = self._current_run()
                found = self._client.query('SELECT "run" FROM "guard"')
                self._last_run_of = dict(found[0]["values"]) if found else {}
                self._run = run
            unsafe = [monday for monday in mondays if self._last_run_of.get(monday) != run]
            # A retention of InfluxDB's own may refuse a Monday. The server warns of that apart.
            for monday in unsafe:
                with contextlib.suppress(Refused):
                    if monday in self._last_run_of:
                        self._fill_log(monday)
                    self._client.write(line("guard", {}, f"run={string_field(run)}", monday))
                self._last_run_of[monday] = run
            return run

    def _fill_log(self, monday: int) -> None:
        for size in (_FILLER_BYTES, 0):  # the second pass leaves nothing of the first to store
            texts = (base64.b64encode(os.urandom(size)).decode() for _ in range(_FILLER_LINES))
            lines = (line("guard", {}, f'filler="{t}"', monday + n) for n, t in enumerate(texts))
            self._client.write(b"".join(lines))

    def _current_run(self) -> str:
        """When this InfluxDB process started. Only an administrator may ask the quick way."""
        if self._may_diagnose:
            try:
                for series in self._client.query("SHOW DIAGNOSTICS FOR 'system'"):
                    return str(series["values"][0][series["columns"].index("started")])
            except Forbidden:
                self._may_diagnose = False
        try:
            return str(self._client.get("/debug/vars").json()["system"]["started"])
        except (ValueError, KeyError, TypeError):
            log.warning(
                "InfluxDB does not tell this user when it restarts, so writes after a crash are "
                "not guarded. Make the user an administrator, or allow /debug/vars."
            )
            self._is_needed = False
            return "unknown"
