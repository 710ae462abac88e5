import subprocess
import sys
import tomllib
from pathlib import Path

import pytest

import soffit_edge.drivers
from soffit_core import InputError
from soffit_edge import Recalibration
from soffit_edge._config import load_gateway, require_ready
from soffit_edge.drivers._registry import BUILT_IN
from soffit_edge.installer import Zero, write_zeros
from support.gateways import gateway_file, grating, reading, source_of
from support.paths import ROOT, shared

SAMPLES = Path(soffit_edge.drivers.__file__).parent / "samples"
FIBRE = {"driver": "hyperion", "host": "unused"}
POINT = {"id": "P", "function": "input", "address": 0, "type": "int16"}
MODBUS = {"driver": "modbus", "host": "unused", "sensors": [POINT]}
NODES = {"driver": "lorawan", "mqtt": {}, "devices": [{"id": "n", "codec": "milesight-tilt"}]}
LOOSE = {"compensation": "loose-grating", "compensator": "T", "eta_ppm_per_c": 6.3}


def fibre(*sensors):
    return FIBRE | {"sensors": list(sensors)}


def without(table, key):
    return {name: value for name, value in table.items() if name != key}


@pytest.mark.parametrize("driver", BUILT_IN)
def test_each_driver_has_a_sample_that_loads_and_that_the_manual_shows(driver):
    text = (SAMPLES / f"{driver}.toml").read_text()
    source = source_of(tomllib.loads(text)["sources"][0])
    assert source.driver == driver
    assert not any(sensor.missing_zeros for sensor in source.sensors)
    assert f"```toml\n{text}```" in (ROOT / "docs" / "drivers.md").read_text()


@pytest.mark.parametrize("name", ["gateway-hyperion.toml", "gateway-file.toml"])
def test_the_published_examples_are_ready_to_run(name):
    gateway = load_gateway(shared(f"examples/site/{name}"))
    require_ready(gateway)
    assert gateway.settings.bridge == "greene-14802301"


@pytest.mark.parametrize(
    ("sources", "message"),
    [
        ([{"driver": "hyperon"}], "Did you mean 'hyperion'"),
        ([FIBRE], "it has no [[sources.sensors]]"),
        ([fibre(grating("A", 1530), grating("B", 1533))], "overlap on channel 1"),
        ([fibre(grating("A", 1530), grating("A", 1535))], "2 have the id 'A'"),
        ([fibre(grating("A", 1530, gauge_factor=1))], "Did you mean 'gage_factor'"),
        ([fibre(grating("A", 1530) | {"zero_nm": 1550})], "zero_nm lies outside"),
        ([fibre(without(grating("A", 1530), "zero_nm"))], "soffit edge --zero"),
        ([fibre(without(grating("A", 1530), "gage_factor"))], "needs gage_factor"),
        ([fibre(grating("A", 1530, cte_ppm_per_c=12))], "cte_ppm_per_c is not used"),
        ([fibre(grating("A", 1530, **LOOSE))], "no other sensor 'T'"),
        ([fibre(grating("A", 1530, **LOOSE), grating("T", 1535))], "must measure temperature"),
        ([fibre(grating("A", 1530, **LOOSE | {"eta_ppm_per_c": 6.3e-6}))], "millionths per degree"),
        ([fibre(grating("A", 1530, send={"rate_hz": 0}))], "rate_hz"),
        ([fibre(grating("P", 1530)), MODBUS], "sources[2]: 'P' would be sent twice"),
        ([MODBUS | {"sensors": [POINT | {"type": "float32"}]}], "a float32 needs order"),
        ([MODBUS | {"sensors": [POINT | {"scale": 2}]}], "needs the unit of its result"),
        ([MODBUS | {"serial_port": "/dev/null"}], "either host"),
        ([NODES | {"sensors": [{"id": "s", "device": "n", "field": "anglex"}]}], "mean 'angle_x'"),
        ([NODES | {"sensors": [{"id": "s", "device": "m", "field": "x"}]}], "no device 'm'"),
        ([NODES | {"topics": ["a/#/b"]}], "whole level"),
    ],
)
def test_a_faulty_file_is_refused_with_its_place_and_cure(tmp_path, sources, message):
    path = gateway_file(tmp_path, "mqtt://127.0.0.1:1", *sources)
    with pytest.raises(InputError) as refusal:
        require_ready(load_gateway(path))
    assert str(refusal.value).startswith(f"{path}: sources[")
    assert message in str(refusal.value)


def test_letter_case_is_forgiven_in_loading_and_in_writing_zeros(tmp_path):
    sensor = {key.upper(): value for key, value in grating("A", 1530).items()}
    source = {"Driver": "HYPERION", "Name": "pier", "Host": "unused", "Sensors": [sensor]}
    path = gateway_file(tmp_path, "mqtt://127.0.0.1:1", source)
    path.chmod(0o640)
    write_zeros(path, [Zero(0, "A", {"zero_nm": 1530.5}, 1, 0, "nm")])
    (source,) = load_gateway(path).sources
    assert (source.driver, source.name, path.stat().st_mode & 0o777) == ("hyperion", "pier", 0o640)
    assert Recalibration(path, "A").sensor.zero_nm == 1530.5


def test_another_package_adds_the_manuals_driver_through_an_entry_point(tmp_path, monkeypatch):
    manual = (ROOT / "docs" / "drivers.md").read_text()
    (tmp_path / "my_driver.py").write_text(manual.split("```python\n")[1].split("```")[0])
    (package := tmp_path / "my_driver-1.dist-info").mkdir()
    (package / "METADATA").write_text("Name: my-driver\nVersion: 1\n")
    entry_point = manual.split('[project.entry-points."')[1].split("```")[0].replace('"', "")
    (package / "entry_points.txt").write_text(f"[{entry_point}")
    monkeypatch.syspath_prepend(tmp_path)
    (tmp_path / "probe").write_text("21500\n")
    sensor = {"id": "T", "path": str(tmp_path / "probe"), "scale": 0.001, "unit": "degC"}
    with reading({"driver": "number-in-file", "sensors": [sensor]}, tmp_path) as (spool, _):
        assert spool.wait("T", 1)[0] == 21.5


def test_every_driver_runs_on_the_light_requirements():
    code = (
        "import sys, soffit._cli.commands.edge, soffit._cli.installer\n"
        "from soffit_edge.drivers._registry import BUILT_IN, _find\n"
        "list(map(_find, BUILT_IN)); print(*sys.modules)"
    )
    loaded = subprocess.run(
        [sys.executable, "-c", code], capture_output=True, text=True, check=True
    )
    heavy = {
        "scipy",
        "fastapi",
        "pint",
        "matplotlib",
        "httpx",
        "aiomqtt",
        "jinja2",
        "soffit_ingest",
    }
    assert "pymodbus" in loaded.stdout.split()
    assert not heavy & set(loaded.stdout.split())
