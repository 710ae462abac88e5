"""InfluxDB itself, for the parts that keep more there than a store does."""

from soffit_ingest._stores.influx.client import Client, quote_name, quote_text
from soffit_ingest._stores.influx.lines import line, series_key, string_field

__all__ = ["Client", "line", "quote_name", "quote_text", "series_key", "string_field"]
