"""Identify modes once an hour, follow them, and watch their shapes."""

import json

import numpy as np

from soffit._watch.analysis.blocks import together
from soffit._watch.analysis.hour import Hour
from soffit._watch.baselines import baselines_of, latest_start
from soffit._watch.derived import write_derived
from soffit._watch.memory import save_state
from soffit._watch.watched import Watched
from soffit_alerts import rules
from soffit_core import MINUTE, InputError, Series
from soffit_models.vibration import Mode, ModeTracker, identify_modes, on_even_steps

_SHORTEST_RECORD_NS = 5 * MINUTE


def follow_modes(watched: Watched, hour: Hour) -> None:
    """An hour is taken once, so that doing it again does not count it twice."""
    memory, bridge = watched.memory, watched.id
    query = "SELECT 1 FROM modes WHERE bridge = ? AND hour_ns = ?"
    names = tuple(s.id for s in watched.bridge.sensors if s.measures == "acceleration")
    if memory.rows(query, bridge, hour.start_ns) or (modes := _identified(hour, names)) is None:
        return
    since_ns = latest_start(baselines_of(memory, bridge))
    saved = memory.state(bridge, "modes")
    tracker = ModeTracker.restore(saved["tracker"]) if saved else ModeTracker(names)
    if tracker.names != names:
        # The new tracker's modes may get other numbers, so the old frequencies are no baseline.
        tracker, saved["first_ns"] = ModeTracker(names), hour.start_ns
    elif saved and saved["since_ns"] != since_ns:
        tracker.new_baseline()
    labelled, changes = tracker.update(hour.start_ns, modes)
    watched.ledger.report(bridge, [rules.shape_finding(change) for change in changes])
    watched.withdraw(
        lambda alert: alert.rule == "mode-shape" and alert.subject not in tracker.changed
    )
    times, series = np.array([hour.start_ns]), {}
    for label, mode in labelled.items():
        series[f"frequency/{label}"] = Series(times, np.array([mode.frequency]), "Hz")
        series[f"damping/{label}"] = Series(times, np.array([100 * mode.damping]), "%")
    write_derived(watched.store, bridge, series)
    shapes = {
        label: {
            n: round(v, 4)
            for n, v in zip(names, mode.shape.tolist(), strict=True)
            if np.isfinite(v)
        }
        for label, mode in labelled.items()
    }
    state = {
        "tracker": tracker.state(),
        "labels": tracker.labels,
        "since_ns": since_ns,
        "first_ns": saved["first_ns"] if saved else 0,
    }
    with memory.transaction(write=True) as connection:
        connection.execute(
            "INSERT INTO modes VALUES (?, ?, ?)", (bridge, hour.start_ns, json.dumps(shapes))
        )
        save_state(connection, bridge, "modes", state)


def _identified(hour: Hour, names: tuple[str, ...]) -> list[Mode] | None:
    """None where the hour has no record long and even enough."""
    present = [name for name in names if name in hour.shaking]
    if not present:
        return None
    series = [
        Series(np.concatenate([p.times for p in parts]), np.concatenate([p.values for p in parts]))
        for parts in (hour.shaking[name] for name in present)
    ]
    times, read = together(series)
    if len(times) * np.median(np.diff(times)) < _SHORTEST_RECORD_NS:
        return None
    values = np.full((len(times), len(names)), np.nan)
    values[:, [names.index(name) for name in present]] = read
    try:
        return identify_modes(*on_even_steps(times, values))
    except InputError:
        return None
