"""The part of the yearly report that tells of the watch between tests."""

from soffit._records import Records
from soffit._reports.document import Block, Heading, Paragraph
from soffit._reports.year import alerts, availability, fatigue, traffic, trends
from soffit._reports.year.period import Year
from soffit._site import Site
from soffit._watch.channels import find_channels
from soffit._watch.memory import Memory
from soffit_core import DAY, HOUR
from soffit_models.bridge import Bridge

_FEWEST_HOURS = 24


def year_sections(site: Site, bridge: Bridge, end_ns: int) -> list[Block]:
    """The 365 days up to `end_ns`. Nothing for a bridge that was measured only during its tests."""
    end_ns = -(-end_ns // HOUR) * HOUR
    with (
        site.open_store() as store,
        Memory(site.data_dir) as memory,
        Records(site.data_dir) as records,
    ):
        channels, _ = find_channels(bridge, store.units(bridge.id))
        year = Year(bridge, end_ns - 365 * DAY, end_ns, store, memory, records.alerts, channels)
        if max(map(len, year.hours.values()), default=0) < _FEWEST_HOURS:
            return []
        blocks: list[Block] = [
            Heading("The year's monitoring"),
            Paragraph(f"From {year.date(year.start_ns)} to {year.date(year.end_ns)}."),
        ]
        for title, part in (
            ("Alerts of the year", alerts),
            ("Traffic", traffic),
            ("Fatigue", fatigue),
            ("Trends", trends),
            ("Availability", availability),
        ):
            blocks += [Heading(title, level=2), *part.blocks(year)]
        return blocks
