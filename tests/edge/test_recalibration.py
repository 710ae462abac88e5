import json

import numpy as np
import pytest

from soffit._site import load_site
from soffit_core import SECOND, Frame
from support.cli import refusal, soffit_json
from support.gateways import gateway_file, grating
from support.sites import ALWAYS, START_NS, write_site

SECONDS = np.arange(10)


def put(store, name, unit, seconds, values):
    store.write_facts("unit", "b", {name: unit})
    store.write(
        [("b", Frame(START_NS + seconds * SECOND, (name,), (unit,), values[:, None] * 1.0))]
    )


def gateway(folder, *sensors):
    source = {"driver": "hyperion", "host": "unused", "sensors": list(sensors)}
    return gateway_file(folder, "mqtt://127.0.0.1:1", source)


def test_a_corrected_gage_factor_destroys_nothing(tmp_path, site_file):
    wavelengths = 1550 * (
        1 + 8e-6 * SECONDS
    )  # 8 millionths a second, first read with a factor of 1
    with load_site(site_file).open_store() as store:
        store.prepare()
        put(store, "A.nm", "nm", SECONDS, wavelengths)
        put(store, "A", "microstrain", SECONDS, 8 * SECONDS)

        def correct(factor, *options):
            path = gateway(tmp_path, grating("A", 1550, gage_factor=factor))
            return soffit_json("recalibrate", site_file, path, "--sensor", "A", *options)[
                "sensors"
            ][0]

        def stored(name):
            return store.read("b", name, *ALWAYS).values.tolist()

        outcome = correct(0.8, "--from", str(np.datetime64(START_NS + 8 * SECOND, "ns"))[:19])
        assert (outcome["samples"], outcome["largest_change"]) == (2, 18)
        assert (stored("A.corrected"), stored("A")) == ([80, 90], (8 * SECONDS).tolist())
        correct(0.5, "--replace")
        correct(0.8, "--replace")
        assert (stored("A"), stored("A.original")) == (
            (10 * SECONDS).tolist(),
            (8 * SECONDS).tolist(),
        )
        assert stored("A.nm") == wavelengths.tolist()
        records = [json.loads(text) for text in store.facts("recalibration", "b").values()]
        assert sorted(record["sensors"][0]["gage_factor"] for record in records) == [0.5, 0.8, 0.8]


def test_a_slower_compensator_is_interpolated_but_not_across_a_gap(tmp_path):
    site_file, known = write_site(tmp_path), np.array([0, 2, 4, 9])
    with load_site(site_file).open_store() as store:
        put(store, "A.nm", "nm", SECONDS, np.full(10, 1550))
        put(store, "W.nm", "nm", known, 1540 * (1 + 0.796e-6 * known))
        twin = grating("W", 1540, send={"rate_hz": 0.5})
        path = gateway(tmp_path, grating("A", 1550, compensation="twin", compensator="W"), twin)
        (outcome,) = soffit_json("recalibrate", site_file, path, "--sensor", "A")["sensors"]
        values = store.read("b", "A.corrected", *ALWAYS).values
    assert (values, outcome["skipped"]) == (pytest.approx([0, -1, -2, -3, -4, -9]), 4)


def test_what_cannot_be_corrected_is_refused(tmp_path):
    command = (
        "recalibrate",
        write_site(tmp_path),
        gateway(tmp_path, grating("A1", 1550)),
        "--sensor",
    )
    assert "Did you mean 'A1'" in refusal(*command, "a1")
    assert "no raw readings of 'A1'" in refusal(*command, "A1")
