"""The vehicles that crossed."""

import numpy as np

from soffit._reports.document import Block, Facts, Figure, Paragraph
from soffit._reports.figures.calendar import dated_axis, dates
from soffit._reports.figures.canvas import BLUE, RED, canvas
from soffit._reports.year.period import Year
from soffit_alerts.rules import overload_limit
from soffit_core import DAY, Floats

_IN_YEAR = "FROM crossings WHERE bridge = ? AND start_ns >= ? AND start_ns < ?"


def blocks(year: Year) -> list[Block]:
    hourly, show, key = year.derived("traffic/crossings"), year.show, (year.bridge.id, *year.span)
    if not len(hourly):
        return [Paragraph("None was counted. That needs strain read at 10 Hz or more.")]
    facts = [("Crossings", f"{hourly.values.sum():,.0f} in {len(hourly):,} hours of readings")]
    lanes = year.memory.rows(f"SELECT lane, count(*) {_IN_YEAR} AND lane GROUP BY lane", *key)
    if lanes:
        facts.append(("Trucks by lane", ", ".join(f"{n:,} in lane {lane}" for lane, n in lanes)))
    rows = year.memory.rows(f"SELECT weight, overload, start_ns {_IN_YEAR} AND weight", *key)
    weights = np.array([row[0] for row in rows])
    if rows:
        weight, _, time_ns = max(rows)
        limit = show.text(overload_limit(year.bridge), "force")
        facts += [
            ("Weighed", f"{len(rows):,}"),
            ("Heaviest", f"about {show.text(weight, 'force')}, on {year.date(time_ns)}"),
            ("Overloads", f"{sum(row[1] for row in rows):,} whose whole band is above {limit}"),
        ]
    else:
        facts.append(("Weighed", "None. That needs a recorded load test with crawl passes."))
    return [Facts(facts), _figure(year, weights)]


def _figure(year: Year, weights: Floats) -> Figure:
    hourly = year.derived("traffic/crossings")
    days, day = np.unique(hourly.times // DAY, return_inverse=True)
    with canvas(2.2) as figure:
        axes = figure.add_subplot(1, 1 + bool(len(weights)), 1)
        counts, width = np.bincount(day, hourly.values), np.timedelta64(1, "D")
        axes.bar(dates(days * DAY), counts, width, align="edge", color=BLUE)
        axes.set_title("Crossings a day")
        dated_axis(axes)
        caption = "A day with missing readings has fewer."
        if len(weights):
            axes = figure.add_subplot(1, 2, 2)
            axes.hist(year.show.value(weights, "force"), 30, color=BLUE)
            limit = year.show.value(overload_limit(year.bridge), "force")
            axes.axvline(limit, color=RED, linestyle="--")
            axes.set_title(f"Vehicles by gross weight, {year.show.unit('force')}")
            caption += " Weights are estimates from strain, and the dashed line is the limit."
        return figure.captioned(caption)
