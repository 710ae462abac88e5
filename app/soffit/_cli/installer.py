"""What `soffit edge --check` and `--zero` print."""

from pathlib import Path
from typing import Any

from soffit._cli.output import console, plain, print_json, print_table
from soffit_edge.installer import SourceSurvey, survey_gateway, take_zeros, write_zeros

_CLOCKS = {
    "synchronised": "ok, synchronised",
    "unset": "FAULT. It is not set. Check NTP.",
}


def check(path: Path, seconds: float, *, as_json: bool) -> bool:
    """Returns whether all is well."""
    survey = survey_gateway(path, seconds)
    if as_json:
        print_json(
            {
                "ok": survey.is_ok,
                "broker": {"url": survey.broker_url, "problem": survey.broker_problem},
                "clock": survey.clock,
                "unready": survey.unready,
                "sources": [_as_json(source) for source in survey.sources],
            }
        )
        return survey.is_ok
    for source in survey.sources:
        _print_source(source)
    _say(f"Broker: {_verdict([survey.broker_problem], f'ok, {survey.broker_url}')}")
    _say(f"Clock: {_CLOCKS.get(survey.clock, 'set, but NTP does not vouch for it')}")
    _say(f"File: {_verdict([survey.unready], 'ok')}")
    _say("All is well." if survey.is_ok else "Mend each FAULT, and check again.")
    return survey.is_ok


def zero(path: Path, seconds: float, celsius: float | None, *, write: bool, as_json: bool) -> None:
    zeros = take_zeros(path, seconds, celsius)
    earlier = write_zeros(path, zeros) if write else None
    if as_json:
        rows = [{"sensor": z.sensor, "readings": z.readings, "spread": z.spread} for z in zeros]
        print_json({"zeros": [row | z.keys for row, z in zip(rows, zeros, strict=True)]})
        return
    cells = [
        (
            z.sensor,
            ", ".join(f"{key} = {value!r}" for key, value in z.keys.items()),
            f"{z.readings:,}",
            f"{z.spread:.3g} {z.unit}",
        )
        for z in zeros
    ]
    print_table(("Sensor", "Zero", "Readings", "Spread"), cells, text_columns=2)
    _say("A wide spread means that the bridge was loaded. If so, take them again.")
    if earlier:
        _say(f"Written to {path}; the old file is {earlier.name}. Restart the gateway.")
    else:
        _say("Nothing was changed. Add --write to put zeros in the file.")


def _as_json(survey: SourceSurvey) -> dict[str, Any]:
    detail = survey.detail
    return {
        "name": survey.source.name,
        "problems": survey.problems,
        "counts": dict(survey.counts),
        "series": [
            {"name": name, "unit": tally.unit, "count": tally.count}
            | ({"latest": tally.latest, "min": tally.low, "max": tally.high} if tally.count else {})
            for name, tally in survey.tallies.items()
        ],
        "detail": detail and [dict(zip(detail.headings, row, strict=True)) for row in detail.rows],
    }


def _print_source(survey: SourceSurvey) -> None:
    _say(f"Source {survey.source.name}: {_verdict(survey.problems, 'ok')}")
    if survey.counts:
        _say("Counted: " + ", ".join(f"{n:,} {what}" for what, n in survey.counts.items()))
    rows = [
        (name, t.unit, f"{t.count:,}", *(f"{v:.6g}" for v in (t.latest, t.low, t.high)))
        for name, t in survey.tallies.items()
        if t.count and not name.endswith(".nm")  # the table of peaks has the wavelengths
    ]
    if rows:
        headings = ("Series", "Unit", "Readings", "Latest", "Least", "Greatest")
        print_table(headings, rows, text_columns=2)
    if quiet := [s.id for s in survey.source.sensors if not survey.tallies[s.id].count]:
        _say(f"No value yet from {', '.join(quiet)}. For slow sensors, raise --seconds.")
    if detail := survey.detail:
        _say(detail.title)
        print_table(detail.headings, detail.rows)
    _say("")


def _verdict(problems: list[str], otherwise: str) -> str:
    return f"FAULT. {' '.join(problems)}" if any(problems) else otherwise


def _say(text: str) -> None:
    console().print(plain(text))
