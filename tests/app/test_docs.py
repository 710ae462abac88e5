"""The commands, programs and links that the docs show."""

import re
import shlex
import shutil

import numpy as np
import pytest
import typer

from soffit._cli import _build
from support.cli import soffit
from support.paths import EXAMPLES, ROOT

PAGES = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", *sorted((ROOT / "docs").rglob("*.md"))]
# The other pages' commands need a running server, a gateway's sensors or root.
RUN_IN_ORDER = [
    *("load-tests", "calibration", "rating", "design-checks", "logger-files", "server"),
    *("monitoring", "trends", "traffic", "vibration"),
]


def commands(page):
    """The arguments of each `soffit` command that stands in a code block."""
    text = page.read_text().replace("\\\n", " ")
    lines = "\n".join(re.findall(r"^```sh\n(.*?)^```", text, re.S | re.M)).splitlines()
    lines += re.findall(r"^    (soffit .*)", text, re.M)
    prefix = r"(?:\w+=\$\(|runuser -u soffit -- |docker compose exec soffit |\.venv/bin/)?"
    found = (re.match(rf"{prefix}soffit (.*?)\)?(?:\s+#.*)?$", line) for line in lines)
    return [shlex.split(match[1]) for match in found if match]


def test_every_command_and_option_shown_exists():
    shown = [arguments for page in PAGES for arguments in commands(page)]
    assert len(shown) > 40
    for arguments in shown:
        command, rest = typer.main.get_command(_build(arguments)), arguments
        while rest and rest[0] in getattr(command, "commands", {}):
            command, rest = command.commands[rest[0]], rest[1:]
        assert rest is not arguments, arguments
        known = {name for parameter in command.params for name in parameter.opts}
        assert {word for word in rest if word.startswith("--")} <= known, arguments


@pytest.fixture
def new_users_folder(tmp_path, monkeypatch):
    """The examples where the docs expect them, and simulated records under the names they use."""
    shutil.copytree(EXAMPLES, tmp_path / "examples")
    shutil.copytree(EXAMPLES / "greene", tmp_path, dirs_exist_ok=True)
    shutil.copytree(EXAMPLES / "greene", tmp_path / "greene")
    (tmp_path / "site.toml").write_text('bridges = ["bridge.toml"]\n')
    steps, noise = np.arange(3000), np.random.default_rng(0).normal(size=(2, 3000))
    warmth = 15 + 5 * np.sin(steps * np.pi / 12) + noise[0]
    truck = 80 * np.exp(-(((steps - 1500) / 60) ** 2))
    for name, header, columns in (
        ("hourly", "time [h],deck [degC],f1 [Hz]", (steps, warmth, 4 + 0.005 * noise[1])),
        ("strains", "time [s],G1 [microstrain]", (steps / 100, truck + 0.3 * noise[1])),
        ("accelerations", "time [s],a [g]", (steps / 100, noise[1])),
    ):
        table = np.column_stack(columns)
        np.savetxt(tmp_path / f"{name}.csv", table, "%.4f", ",", header=header, comments="")
    monkeypatch.chdir(tmp_path)


@pytest.mark.usefixtures("new_users_folder")
def test_the_commands_that_need_no_server_run():
    for name in RUN_IN_ORDER:
        shown = commands(ROOT / "docs" / f"{name}.md")
        assert shown, name
        for arguments in shown:
            outcome = soffit(*arguments)
            assert (outcome.status, bool(outcome.out)) == (0, True), (arguments, outcome.err)


@pytest.mark.usefixtures("new_users_folder")
@pytest.mark.parametrize(("name", "printed"), [("python-api", "review"), ("design-checks", "Mn")])
def test_the_programs_run(name, printed, capsys):
    text = (ROOT / "docs" / f"{name}.md").read_text()
    for program in re.findall(r"^```python\n(.*?)^```", text, re.S | re.M):
        exec(program, {})
    assert printed in capsys.readouterr().out


def test_every_link_leads_somewhere():
    for page in PAGES:
        for path, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text()):
            target = page.parent / path if path else page
            assert target.exists(), (page.name, path)
            if anchor:
                headings = re.findall(r"^#+ (.*)", target.read_text(), re.M)
                anchors = [re.sub(r"[^\w -]", "", h).lower().replace(" ", "-") for h in headings]
                assert anchor in anchors, (page.name, path, anchor)
