"""A load rating as a report, as a section of the load-test report, and as JSON."""

from soffit._reports.rating.as_json import rating_json
from soffit._reports.rating.report import (
    rating_report,
    rating_section,
    results,
    unconfirmed,
    unconfirmed_factors,
)
from soffit._reports.rating.tables import first_page_table
from soffit._reports.rating.verdict import summary
from soffit._reports.rating.words import factor_text, weight_text

__all__ = [
    "factor_text",
    "first_page_table",
    "rating_json",
    "rating_report",
    "rating_section",
    "results",
    "summary",
    "unconfirmed",
    "unconfirmed_factors",
    "weight_text",
]
