"""Logs on standard error, for people or as one JSON object a line."""

import json
import logging
from datetime import UTC, datetime

import numpy as np

from soffit_core import SECOND
from soffit_core.service._secrets import hide_secrets

_OWN_LOGGERS = ("soffit", "soffit_alerts", "soffit_core", "soffit_edge", "soffit_ingest")


def iso_time(time_ns: int) -> str:
    """A time for a message, to the second."""
    return f"{np.datetime64(time_ns // SECOND, 's')}Z"


class _Formatter(logging.Formatter):
    def __init__(self, as_json: bool) -> None:
        super().__init__()
        self._as_json = as_json

    def format(self, record: logging.LogRecord) -> str:
        time = datetime.fromtimestamp(record.created, UTC).isoformat(timespec="milliseconds")
        time, level = time.replace("+00:00", "Z"), record.levelname.lower()
        message = hide_secrets(super().format(record))
        if not self._as_json:
            return f"{time} {level:7} {message}"
        return json.dumps({"time": time, "level": level, "logger": record.name, "message": message})


def configure_logging(*, as_json: bool = False) -> None:
    """Log Soffit's own notes, and other libraries' warnings."""
    handler = logging.StreamHandler()
    handler.setFormatter(_Formatter(as_json))
    logging.basicConfig(handlers=[handler], level=logging.WARNING, force=True)
    logging.captureWarnings(True)
    for name in _OWN_LOGGERS:
        logging.getLogger(name).setLevel(logging.INFO)
