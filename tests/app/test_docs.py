"""The manual's programs, settings and links. Its commands are run in test_docs_commands.py."""

import re
import shlex
import shutil
import tomllib
from importlib import import_module
from pathlib import Path

import numpy as np
import pytest
import tomlkit
import trustme
import typer

from soffit._cli import _build
from soffit._site import load_site
from soffit_core import InputError
from soffit_edge._config import load_gateway, require_ready
from soffit_models.bridge import load_bridge
from soffit_models.loadtest import load_test
from support import shaking, slow_records, trucks
from support.cli import soffit
from support.manual import NOT_RUN, PAGES, blocks, commands
from support.paths import EXAMPLES, ROOT


def test_every_command_and_option_that_is_named_exists():
    """In the text too, and in the commands that cannot be run here."""
    root, named = typer.main.get_command(_build([])), []
    for page in PAGES:
        for line in [*commands(page), *re.findall(r"`(soffit [^`]*)`", page.read_text())]:
            named += re.findall(r"(?:^|-- |exec soffit |--no-deps |\$\()soffit ([^)]*)", line, re.S)
    assert len(named) > 100
    for line in named:
        command, words = root, shlex.split(re.sub(r"[][]", "", line))
        while words and words[0] in getattr(command, "commands", {}):
            command = command.commands[words.pop(0)]
        assert command is not root, line
        known = {name for parameter in command.params for name in parameter.opts}
        assert {word for word in words if word.startswith("--")} <= {*known, "--help"}, line
    assert {line.split()[0] for line in named} == set(root.commands)


def test_every_reason_for_not_running_a_command_is_still_needed():
    shown = [line for page in PAGES for line in commands(page)]
    for reason, pattern in NOT_RUN.items():
        assert any(re.search(pattern, line) for line in shown), reason


def given_to(name):
    """The simulated inputs that a page's program takes for granted."""
    rng = np.random.default_rng(0)
    if name == "traffic":
        bridge = trucks.simple_span([6, 14])
        lines = trucks.by_statics(bridge)
        times, strains, _ = trucks.traffic(rng, bridge, lines, 3)
        return {
            "bridge": bridge,
            "sensor_ids": [sensor.id for sensor in bridge.sensors],
            "lines": trucks.measured_lines(rng, bridge, lines),
            "blocks": [(times, strains)],
        }
    if name == "trends":
        record = slow_records.bilinear(rng, 35)
        first, later = record.rows(slice(720)), record.rows(slice(720, None))
        given = {f"later_{key}": value for key, value in later._asdict().items()}
        return given | first._asdict() | {"names": record.names}
    if name == "vibration":
        values = shaking.modal(rng, [3, 8], [0.02, 0.02], [[1, 1], [1, -1]], rate=50).values
        times = np.arange(len(values)) * 20_000_000
        return {"sensor_ids": ["a", "b"], "times": times, "accelerations": values}
    return {}


OUTCOMES = {
    "python-api": lambda _, printed: "review" in printed,
    "design-checks": lambda _, printed: "Mn" in printed,
    "traffic": lambda names, _: (
        [bool(passage.weight) for passage in names["passages"]] == [True] * 3
    ),
    "trends": lambda names, _: names["residuals"].shape == names["values"].shape,
    "vibration": lambda names, _: [round(mode.frequency) for mode in names["modes"]] == [3, 8],
    "drivers": lambda names, _: "NumberInFile" in names,
}


@pytest.mark.parametrize("page", [p for p in PAGES if blocks(p, "python")], ids=lambda p: p.stem)
def test_a_pages_programs_run(page, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    soffit("examples")
    left = {}
    for program in blocks(page, "python"):
        exec(program, names := given_to(page.stem))
        left |= names
    assert OUTCOMES[page.stem](left, capsys.readouterr().out)


def homes_of(shown):
    """Each file in which a block might stand: its loader, and its whole content."""
    bridge, test = (tomllib.loads(Path(name).read_text()) for name in ("bridge.toml", "2026.toml"))
    source = {"driver": "file", "path": "2026.dat"}
    gateway = {"id": "g", "bridge": "b", "sources": [source]}
    yield load_site, {"mqtt": {}} | shown
    yield load_ready_gateway, gateway | shown
    yield load_ready_gateway, gateway | {"sources": [source | shown]}
    yield load_bridge, bridge | shown
    yield load_bridge, {"id": "b", "name": "B", "spans": ["8 ft"]} | shown
    yield load_test, test | shown
    yield load_test, test | {"stops": [test["stops"][0] | shown]}


def load_ready_gateway(path):
    require_ready(load_gateway(path))


def refusals_of(shown):
    """None if a loader takes the block. All of them refuse a key that they do not know."""
    refusals = []
    for load, content in homes_of(shown):
        Path("shown.toml").write_text(tomlkit.dumps(content))
        try:
            load(Path("shown.toml"))
        except InputError as error:
            refusals.append(f"{load.__name__}: {error}")
        else:
            return None
    return refusals


@pytest.fixture
def beside_the_files_named(tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(EXAMPLES / "greene", tmp_path / "work"))
    monkeypatch.setenv("SOFFIT_MAIL", "mailtos://user:password@smtp.example.org?to=pe@example.org")
    Path("mqtt.password").write_text("made up for this test")
    Path("logger").mkdir()
    trustme.CA().cert_pem.write_to_path("ca.pem")
    with Path("bridge.toml").open("a") as bridge:
        for name, measures in (("pier-tilt", "tilt"), ("jack", "force")):
            bridge.write(f'[[sensors]]\nid = "{name}"\nmeasures = "{measures}"\n')


@pytest.mark.usefixtures("beside_the_files_named")
def test_every_toml_block_loads():
    shown = [(page, tomllib.loads(text)) for page in PAGES for text in blocks(page, "toml")]
    assert len(shown) > 20
    for page, block in shown:
        if "project" not in block:  # the example driver is installed in edge/test_configuration.py
            assert refusals_of(block) is None, (page.name, block)
    assert refusals_of({"listen_on": "127.0.0.1:8600"})


def test_every_name_in_the_python_api_is_exported():
    text = (ROOT / "docs" / "python-api.md").read_text()
    rows = re.findall(r"^\| `(soffit[\w.]+)` \| (`[^;\n]*)", text, re.M)
    assert len(rows) > 5
    for package, names in rows:
        assert set(re.findall(r"`(\w+)`", names)) <= set(import_module(package).__all__), package


def test_every_link_leads_somewhere():
    for page in PAGES:
        for path, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text()):
            target = page.parent / path if path else page
            assert target.exists(), (page.name, path)
            if anchor:
                headings = re.findall(r"^#+ (.*)", target.read_text(), re.M)
                anchors = [re.sub(r"[^\w -]", "", h).lower().replace(" ", "-") for h in headings]
                assert anchor in anchors, (page.name, path, anchor)
