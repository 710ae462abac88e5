"""Boyd's real beam tests (1997) as bridge, test and logger files."""

import csv
import math
from pathlib import Path

from soffit._examples import EXAMPLES

# The beams whose readings he kept and that were neither underloaded nor cracked beforehand.
BEAMS = ("TD3", "KS2", "KD2", "DK1", "DK2", "NS1", "NS2", "FC1", "FC2")

_FRP = 'material = "frp", depth = "1.1875 in", strength = "100 ksi", modulus = "6700 ksi"'
# By series: f'c in psi, the bottom bars' yield strength in ksi, and the top bars.
_SERIES = {
    "TD": (
        7026,
        67,
        'material = "steel", area = "0.62 in^2", depth = "2.3125 in", strength = "67 ksi"',
    ),
    "KS": (6448, 64, f'{_FRP}, area = "0.11 in^2"'),
    "KD": (6448, 64, f'{_FRP}, area = "0.22 in^2"'),
    "DK": (6448, 64, ""),  # He leaves its grating out of the section.
    "NS": (6448, 67, ""),
    "FC": (6395, 64, ""),
}
_FIRST_LOADINGS = {"1": "3 kip", "2": "6 kip", "4": "9 kip", "6": "12 kip"}
_COLUMNS = ("load_kip", "near_support_in", "center_in", "far_support_in")

_BRIDGE = """\
id = "boyd-{beam}"
name = "Boyd's beam {beam} (Virginia Tech, 1997)"
units = "us"
spans = ["89 in"]
sensors = [
    {{ id = "load", measures = "force" }},
    {{ id = "near-support", measures = "deflection", x = "0 in" }},
    {{ id = "centre", measures = "deflection", x = "44.5 in" }},
    {{ id = "far-support", measures = "deflection", x = "89 in" }},
]

[beam.section]
width = "12 in"
height = "8 in"
concrete_strength = "{strength} psi"
rupture_modulus = "{rupture:.1f} psi"  # his 6 sqrt(f'c)
method = "{method}"
transformed = "simplified"  # as he works it
bars = [
    {{ material = "steel", area = "0.62 in^2", depth = "6.6875 in", strength = "{steel} ksi" }},
{top_bars}]
"""
_TEST = """\
id = "first-loading"
bridge = "bridge.toml"
date = 1997-01-01
notes = \"\"\"Real readings from C. B. Boyd's MS thesis. Their times are not published, so they \\
are replayed a minute apart, after a zero, on a made-up date. The beam was loaded to near yield \\
on purpose, far beyond service limits. The 3 kip step is too near cracking to be judged.\"\"\"

[[zeros]]
from = 12:00:00
to = 12:00:20
"""
_STOP = """
[[stops]]
id = "{name}"
from = 12:{before:02}:45
to = 12:{minute:02}:15
judged = {judged}
forces = [
    {{ x = "40.5 in", sensor = "load", share = 0.5 }},
    {{ x = "48.5 in", sensor = "load", share = 0.5 }},
]
"""


def write_beam(folder: Path, beam: str, method: str = "bischoff") -> None:
    """Write bridge.toml, test.toml and readings.csv. The test names no data."""
    strength, steel, top = _SERIES[beam[:2]]
    folder.mkdir(parents=True, exist_ok=True)
    (folder / "bridge.toml").write_text(
        _BRIDGE.format(
            beam=beam,
            strength=strength,
            rupture=6 * math.sqrt(strength),
            method=method,
            steel=steel,
            top_bars=f"    {{ {top} }},\n" if top else "",
        )
    )
    with (EXAMPLES / "boyd" / "readings.csv").open() as file:
        rows = [row for row in csv.DictReader(file) if row["beam"] == beam]
    lines = ["time,load [kip],near-support [in],centre [in],far-support [in]"]
    lines.append("1997-01-01 12:00:00,0,0,0,0")
    test = _TEST
    for minute, row in enumerate(rows, 1):
        lines.append(",".join([f"1997-01-01 12:{minute:02}:00", *(row[c] for c in _COLUMNS)]))
        if (row["point"], row["status"]) == ("max", "ok") and row["step"] in _FIRST_LOADINGS:
            name, judged = _FIRST_LOADINGS[row["step"]], str(row["step"] != "1").lower()
            test += _STOP.format(name=name, before=minute - 1, minute=minute, judged=judged)
    (folder / "readings.csv").write_text("\n".join(lines) + "\n")
    (folder / "test.toml").write_text(test)
