"""Damage what people type: quantities, times, read flags and the four kinds of TOML file.

Files are only loaded, so no address in them is ever reached.
"""

import math
import re
import shutil

from soffit._cli.read_flags import read_options
from soffit._cli.times import parse_time
from soffit._cli.watch_options import seconds_of
from soffit._site import load_site
from soffit_core.config import load_toml
from soffit_core.units import convert, parse_quantity, to_si
from soffit_edge._config import load_gateway
from soffit_ingest import EARLIEST_NS, LATEST_NS
from soffit_models.bridge import load_bridge
from soffit_models.loadtest import load_test
from support.fuzzing import CONFIG, Config, mutated
from support.paths import EXAMPLES, ROOT

MONITORING = """
[monitoring]
overload = "80 kip"
learn = "21 days"
least_fatigue_years = 12.5
design_limits = false

[[monitoring.limits]]
sensors = ["G2-sag"]
warning_high = "0.4 in"
critical_high = "0.6 in"
lasting = "30 s"
action = "Close the bridge"

[[monitoring.limits]]
sensors = ["G1-bottom", "G2-bottom"]
over = "24 h"
warning_low = "-50 µε"

[[monitoring.fatigue]]
sensors = ["G1-bottom"]
category = "C'"
years_before = 45
"""
SITE = """data_dir = "var"
listen = "127.0.0.1:8600"
bridges = ["bridge.toml"]
ingest_group = "county"

[http]
sign_in = true
largest_upload_mb = 100

[mqtt]
url = "mqtt://127.0.0.1:1883"
username = "soffit"
password_file = "password"

[influxdb]
url = "http://127.0.0.1:8086"
database = "soffit"
timeout_s = 2.5

[retention]
raw_days = 400

[notify]
remind_critical = "6 h"
link = "http://127.0.0.1:8600"

[[notify.routes]]
id = "engineer"
url = "json://127.0.0.1:8601/alerts"
bridges = ["my-bridge"]
severity = "critical"
about = "bridge"
after = "15 min"

[notify.heartbeat]
url = "http://127.0.0.1:8601/ping"
every = "1 min"
"""
_GATEWAY = 'id = "g"\nbridge = "b"\nheartbeat_s = 30\n\n[spool]\nmax_mb = 100\n\n'
_VALUES = r"""
0 | -1 | 2 | 1e308 | -1e308 | 1e-320 | nan | inf | 99999999999999999999 | 0.5 | true | "" | " "
"0 m" | "-3 ft" | "1e300 m" | "1e-300 m" | "1e300 kip" | "1e300 ksi" | "90 deg" | "1e30 s" | "x"
"\u0000" | "http://[" | "mqtt://127.0.0.1:99999" | "." | "UTC+19:59" | [] | [[]] | [0] | [""]
[1e308, 1e308] | ["1 ft", "1 ft"] | {} | [{}] | { id = 1 } | 0001-01-01 | 9999-12-31 | 00:00:00
23:59:59.999999 | 0001-01-01T00:00:00+14:00 | 9999-12-31T23:59:59-12:00 | 2025-11-02T01:30:00
"""
_NUMBERS = "0 | -1 | 14 | 0.5 | 1,5 | 1,234 | 6 1/2 | 6½ | 1/0 | 1e308 | 1e-320 | ٣ | 14'-6\""
_UNITS = """
m | ft | in. | ' | " | kips | k | ton | kN*m^2 | N/mm² | µε | um/m | Deg C | degF | ° | s | days
Hz | mV | strain | pcf | inch | e | nan | inf | pi | per | squared | dimensionless | delta_degc | _
"""
_KINDS = ("m", "N", "Pa", "strain", "degC", "s", "rad", "N*m^2")
_TIMES = """
2026-06-10T14:00:00Z | 2026-06-10 14:00 | 20260610T140000.5-0530 | 2025-11-02T01:30 | 2026-W24-3
0001-01-01T00:00:00+14:00 | 9999-12-31T23:59:59.999999 | 2025-03-09 02:30:00
"""
_FLAGS = {
    "timezone": "America/Chicago | UTC-06:00",
    "start": _TIMES,
    "date_order": "dmy",
    "rate_hz": "100 | 1e-8",
    "encoding": "cp1252 | utf-16 | idna | hex",
    "sentinels": "-7999,65535 | none",
    "gratings": "G1:1:1528-1532,G2:1:1533-1537.5",
}


def prepare(folder):
    """Fill `folder` with what the files refer to. Gives each file's loader, folder and text."""
    shutil.copytree(EXAMPLES, folder, dirs_exist_ok=True, ignore=shutil.ignore_patterns("*.dat"))
    starter = folder / "starter"
    (starter / "password").write_text("made-up")
    files = [
        (lambda path: load_toml(path, Config), folder, CONFIG),
        (load_site, starter, SITE),
        (load_bridge, starter, (starter / "bridge.toml").read_text() + MONITORING),
    ]
    for example, test in (("starter", "test"), ("greene", "2026"), ("nebraska", "test")):
        for load, name in ((load_bridge, "bridge"), (load_test, test)):
            files.append((load, folder / example, (folder / example / f"{name}.toml").read_text()))
    for sample in sorted((ROOT / "edge/soffit_edge/drivers/samples").glob("*.toml")):
        files.append((load_gateway, folder, _GATEWAY + sample.read_text()))
    return files


def parse_something_typed(files, random):
    """Parses, or raises InputError. Anything else is a finding."""
    if random.random() < 0.5:
        random.choice([_quantity, _quantity, _time, _flags])(random)
        return
    load, folder, text = random.choice(files)
    content = _edited(text, random).encode(errors="replace")
    path = folder / "damaged.toml"
    path.write_bytes(mutated(content, random) if random.random() < 0.3 else content)
    load(path)


def _one_of(choices, random):
    return random.choice(re.split(r" \| |\n", choices.strip()))


def _mistyped(text, random):
    """As a command line gives it, where bytes that are no UTF-8 become lone surrogates."""
    if random.random() < 0.5:
        return text
    return mutated(text.encode(), random).decode(errors="surrogateescape")


def _unit(random):
    unit = _one_of(_UNITS, random)
    for _ in range(random.choice([0, 0, 1, 2])):
        unit += random.choice(["*", "/", " ", "-", "^2/", "6·"]) + _one_of(_UNITS, random)
    return unit


def _quantity(random):
    unit, kind = _unit(random), random.choice(_KINDS)
    text = _mistyped(f"{_one_of(_NUMBERS, random)} {unit}", random)
    parse = random.choice(
        [
            lambda: parse_quantity(text, kind),
            lambda: parse_quantity(text, unit),
            lambda: seconds_of("--for", text),
            lambda: convert(1.0, _mistyped(unit, random), _unit(random)),
            lambda: to_si(1.0, _mistyped(unit, random)),
        ]
    )
    assert math.isfinite(parse())


def _time(random):
    zone = random.choice(["UTC", "America/Chicago", "Pacific/Kiritimati"])
    time = parse_time("--from", _mistyped(_one_of(_TIMES, random), random), zone)
    assert EARLIEST_NS <= time <= LATEST_NS


def _flags(random):
    keys = random.sample(list(_FLAGS), 2)
    read_options({key: _mistyped(_one_of(_FLAGS[key], random), random) for key in keys})


def _edited(text, random):
    """Most edits keep the TOML valid, so that they reach the checks behind it."""
    lines = text.splitlines()
    for _ in range(random.choice([0, 1, 1, 1, 2, 3])):
        index = random.randrange(len(lines))
        line, value = lines[index], _one_of(_VALUES, random)
        spans = [m.span() for m in re.finditer(r'"[^"]*"|(?<![\w"])-?\d[\d.:-]*', line)]
        start, end = random.choice(spans or [(0, 0)])
        lines[index] = random.choice(
            [
                "",
                line.upper(),
                line.removeprefix("# "),
                f"{line}\n{random.choice(lines)}",
                f"{line.partition('=')[0].strip('[]')} = {value}",
                *[line[:start] + value + line[end:]] * 3,
            ]
        )
    return "\n".join([*lines, ""])
