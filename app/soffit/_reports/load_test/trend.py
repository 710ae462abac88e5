"""A bridge's tests over the years."""

from collections.abc import Sequence

from soffit._loadtests.as_json import Json
from soffit._loadtests.programme import Programme
from soffit._reports.document import Block, Paragraph, Table
from soffit._reports.figures import years


def what_changed(programme: Programme) -> str:
    history = programme.history
    if len(history) < 2:
        return "No earlier test was given to compare with."
    ratios = _leading_ratios(history)
    sentences = []
    for index in dict.fromkeys((len(history) - 2, 0)):
        changes = {
            name: row[-1] / then - 1
            for name, row in ratios.items()
            if row[-1] and (then := row[index]) and then > 0
        }
        since = f"Since {history[index]['test']}"
        if not changes:
            sentences.append(f"{since}, no reading can be compared.")
            continue
        name = max(changes, key=lambda sensor: abs(changes[sensor]))
        way = "more" if changes[name] > 0 else "less"
        sentences.append(
            f"{since}, the greatest change in a gauge's main reading is at {name}, which responds "
            f"{abs(changes[name]):.1%} {way}."
        )
    return " ".join(sentences + _first_weakened(history))


def over_the_years(programme: Programme) -> list[Block]:
    history = programme.history
    if len(history) < 2:
        return []
    tests = [
        (
            result["test"],
            result["date"] or "–",
            result["verdict"] + " (simulated)" * result["simulated"],
            ", ".join(_girder_name(girder) for girder in _girders(result) if girder["weakened"]),
        )
        for result in history
    ]
    blocks: list[Block] = [Table(("Test", "Date", "Verdict", "Weakened"), tests, "Tests")]
    labels, ratios = [result["test"] for result in history], _leading_ratios(history)
    if not ratios:
        return [*blocks, Paragraph("No reading of the latest test has a prediction to go by.")]
    stiffness: dict[str, dict[int, Json]] = {}
    for index, result in enumerate(history):
        for girder in _girders(result):
            stiffness.setdefault(_girder_name(girder), {})[index] = girder
    rows = [(name, *(f"{r:.3f}" if r else "–" for r in row)) for name, row in ratios.items()]
    caption = (
        "Measured over predicted, for each gauge's main reading: the largest that most tests share"
    )
    table = Table(("Sensor", *labels), rows, caption, numeric=range(1, len(labels) + 1))
    return [*blocks, years.trends(labels, ratios, stiffness), table]


def _leading_ratios(history: Sequence[Json]) -> dict[str, list[float | None]]:
    """For each gauge, one case through all the tests, so that like is compared with like.

    A gauge that has cracked has another prediction, so its earlier ratios are left out.
    """
    judged = [
        {
            (r["sensor"], r["case"], r.get("cracked", False)): r
            for r in result["readings"]
            if r["judged"] and r["ratio"]
        }
        for result in history
    ]

    def merit(key: tuple[str, str, bool]) -> tuple[int, float]:
        return sum(key in readings for readings in judged), abs(judged[-1][key]["predicted"])

    leading = {key[0]: key for key in sorted(judged[-1], key=merit)}
    return {
        sensor: [readings.get(leading[sensor], {}).get("ratio") for readings in judged]
        for sensor in sorted(leading)
    }


def _girders(result: Json) -> list[Json]:
    calibration = result.get("calibration")
    return calibration["girder_stiffness"] if calibration and calibration["trustworthy"] else []


def _girder_name(girder: Json) -> str:
    return f"girder {girder['girder']}, span {girder['span']}"


def _first_weakened(history: Sequence[Json]) -> list[str]:
    weak = [{_girder_name(g) for g in _girders(result) if g["weakened"]} for result in history]
    sentences = []
    for name in sorted(weak[-1]):
        first = next(result for result, names in zip(history, weak, strict=True) if name in names)
        when = "this test" if first is history[-1] else first["test"]
        sentences.append(f"The loss in {name} first shows in {when}.")
    return sentences
