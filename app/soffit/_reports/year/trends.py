"""What is left of each reading once temperature is taken out."""

import numpy as np

from soffit._reports.document import Block, Figure, Paragraph
from soffit._reports.figures.calendar import daily_medians, dated_axis
from soffit._reports.figures.canvas import GREY, canvas, line_style
from soffit._reports.year.period import Year
from soffit._watch.baselines import baselines_of
from soffit._watch.derived import derived_units
from soffit_core import DAY, SECOND, Series
from soffit_core.units import convert

_NAMED = 4


def blocks(year: Year) -> list[Block]:
    by_unit: dict[str, dict[str, Series]] = {}
    for name, unit in sorted(derived_units(year.store, year.bridge.id).items()):
        if name.startswith("corrected/") and len(series := year.derived(name)):
            shown = {"mm": year.show.unit("deflection"), "kN": year.show.unit("force")}.get(unit)
            values = convert(series.values, unit, shown) if shown else series.values
            label = shown or unit.replace("microstrain", "µε")
            by_unit.setdefault(label, {})[name.partition("/")[2]] = Series(series.times, values)
    if not by_unit:
        days = year.bridge.monitoring.learn * SECOND / DAY
        return [
            Paragraph(
                f"None was followed. That needs {days:g} days of readings with a temperature."
            )
        ]
    notes = [
        Paragraph(
            f"{baseline.by} started a new baseline for "
            f"{', '.join(baseline.sensors) or 'the bridge'} "
            f"on {year.date(baseline.time_ns)}: {baseline.why}"
        )
        for baseline in baselines_of(year.memory, year.bridge.id)
        if year.start_ns <= baseline.time_ns < year.end_ns
    ]
    return [_figure(by_unit), *notes]


def _figure(by_unit: dict[str, dict[str, Series]]) -> Figure:
    with canvas(0.3 + 1.7 * len(by_unit)) as figure:
        panels = figure.subplots(len(by_unit), sharex=True, squeeze=False)[:, 0]
        for axes, (unit, series) in zip(panels, by_unit.items(), strict=True):
            daily = {name: daily_medians(one) for name, one in series.items()}
            names = sorted(daily, key=lambda name: -np.nanmax(np.abs(daily[name][1])))
            for name in names[_NAMED:]:
                axes.plot(*daily[name], color=GREY, linewidth=0.4)
            drawn = [axes.plot(*daily[n], **line_style(i))[0] for i, n in enumerate(names[:_NAMED])]
            axes.legend(drawn, names[:_NAMED], loc="upper left", bbox_to_anchor=(1, 1))
            axes.set_title(f"Departure from the baseline, {unit}".rstrip(", "))
            dated_axis(axes)
        return figure.captioned(
            "Daily medians, less what the baseline expects at the temperature. Those that moved "
            "most are named. A gap is missing readings, or frost colder than any learnt."
        )
