"""The one set of logger-file readers. The format is detected from the content."""

from soffit_core.readers._file import Channel, LoggerFile, NoTimeColumn, Position
from soffit_core.readers._open import open_logger_file
from soffit_core.readers._options import ReadOptions
from soffit_core.readers._series import find_channel, read_series

__all__ = [
    "Channel",
    "LoggerFile",
    "NoTimeColumn",
    "Position",
    "ReadOptions",
    "find_channel",
    "open_logger_file",
    "read_series",
]
