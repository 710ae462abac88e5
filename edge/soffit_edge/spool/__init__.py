"""Samples on the gateway's disk, from the moment they are read until the server has them."""

from soffit_edge.spool._segment import Entry
from soffit_edge.spool._settings import SpoolSettings
from soffit_edge.spool._spool import Spool

__all__ = ["Entry", "Spool", "SpoolSettings"]
