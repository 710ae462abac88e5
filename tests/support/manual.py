"""The manual's code blocks, and a terminal that types a page's commands in order."""

import contextlib
import os
import re
import shlex
import signal
import subprocess
from pathlib import Path

from support.cli import soffit
from support.paths import ROOT
from support.servers import Soffit, free_port

PAGES = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", *sorted((ROOT / "docs").rglob("*.md"))]

# Every command that the manual shows is run, unless it matches one of these.
NOT_RUN = {
    "needs Docker": r"^docker |^cd deploy$",
    "needs systemd": r"^(sudo )?system(ctl|d-\w+)",
    "needs root": r"^(sudo|runuser|apt-get) |(^| )/(etc|opt|usr|var)/",
    "needs Grafana": r"^soffit grafana push |^export GRAFANA_TOKEN=",
    "changes the checkout or its environment": r"^(git pull|pip install |scripts/demo)",
    "runs these tests": r"^scripts/test|^(\w+=\S+ )?pytest ",
}
# Nothing else goes to a shell, so that a new line of the manual cannot alter this machine.
_PROGRAMS = r"curl |echo |mv |\(umask 077; openssl "
_UNTIL_STOPPED = r"soffit (serve|ingest|simulate|edge)\b(?!.* --(check|zero))"
# Another program may be listening on these.
_NOT_OURS = r":(1883|8086|860\d|8883)\b|example\.org"


def blocks(page, language):
    fenced = re.findall(r"^```(\w*)\n(.*?)^```", page.read_text(), re.S | re.M)
    return [text for name, text in fenced if name == language]


def commands(page):
    """The lines of its `sh` blocks, and its indented `soffit` lines, without their comments."""
    found = re.findall(r"^```sh\n(.*?)^```|^    (soffit [^\n]*)", page.read_text(), re.S | re.M)
    text = re.sub(r"\\\n\s*", "", "\n".join(map("".join, found)))
    lines = (re.sub(r"(^|\s)#.*", "", line).strip() for line in text.splitlines())
    return [line for line in lines if line]


def runnable(page):
    return [line for line in commands(page) if not re.search("|".join(NOT_RUN.values()), line)]


class Terminal(contextlib.ExitStack):
    """Works in the current folder. Each command must succeed.

    `instead` replaces text as it is typed: a placeholder, or a usual port by a free one.
    """

    def __init__(self, page):
        super().__init__()
        self.page, self.waiting, self.running = page, runnable(page), {}
        self.listen, self.broker_listen = f"127.0.0.1:{free_port()}", f"127.0.0.1:{free_port()}"
        self.instead = {"127.0.0.1:8600": self.listen, "127.0.0.1:1883": self.broker_listen}
        self._variables = {}

    def adapted(self, text):
        for shown, typed in self.instead.items():
            text = text.replace(shown, str(typed))
        assert not re.search(_NOT_OURS, text), f"add its address to `instead`: {text}"
        return text

    def run_through(self, start):
        """Up to the next command that begins so, and that too. Gives what it printed."""
        assert any(line.startswith(start) for line in self.waiting), f"{start!r} is not shown"
        while not self.waiting[0].startswith(start):
            self._run_next()
        return self._run_next()

    def run_rest(self):
        while self.waiting:
            self._run_next()

    def stop(self, name):
        """As Ctrl-C does."""
        command = self.running.pop(name)
        command.process.send_signal(signal.SIGINT)
        assert command.process.wait(90) == 0, command.log
        assert "Traceback" not in command.log, command.log

    def keep_site_on_free_ports(self):
        site = Path("site.toml")
        if site.exists() and "listen" not in (text := site.read_text()):
            broker = "" if "[mqtt]" in text else f'broker_listen = "{self.broker_listen}"\n'
            site.write_text(f'listen = "{self.listen}"\n{broker}{text}')

    def _run_next(self):
        self.keep_site_on_free_ports()
        return self._run(self.adapted(self.waiting.pop(0)))

    def _run(self, line):
        if assigned := re.fullmatch(r"(\w+)=(?:\$\((.*)\)|(\S+))", line):
            name, command, value = assigned.groups()
            self._variables[name] = value or self._run(command).strip()
        elif line.startswith("cd "):
            os.chdir(line.removeprefix("cd "))
        elif re.match(_UNTIL_STOPPED, line):
            self._start(shlex.split(line)[1:])
        elif line.startswith("soffit "):
            outcome = soffit(*shlex.split(line)[1:])
            assert (outcome.status, bool(outcome.out)) == (0, True), (line, outcome)
            return outcome.out
        else:
            return self._in_shell(line)
        return ""

    def _start(self, arguments):
        name = arguments[0]
        assert name != "simulate" or "--port" in arguments, "give it free ports, in `instead`"
        url = f"http://{self.listen}" if name == "serve" else None
        self.running[name] = self.enter_context(
            Soffit(Path(f"{name}.log").resolve(), *arguments, url=url)
        )

    def _in_shell(self, line):
        assert re.match(_PROGRAMS, line), f"add it to _PROGRAMS or NOT_RUN in {__file__}: {line}"
        Path(".curlrc").write_text('fail-with-body\nsilent\nshow-error\nnoproxy = "*"\n')
        variables = os.environ | self._variables | {"CURL_HOME": str(Path.cwd())}
        done = subprocess.run(["bash", "-c", line], env=variables, capture_output=True, text=True)
        assert done.returncode == 0, (line, done.stdout, done.stderr)
        return done.stdout
