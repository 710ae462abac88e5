from pathlib import Path
from typing import Annotated

import typer

from soffit._cli.output import console
from soffit._examples import copy_examples


def command(
    folder: Annotated[Path, typer.Argument(help="Where to write them.")] = Path(),
) -> None:
    """Write commented starter files for your own bridge."""
    starters = copy_examples({"starter": folder})
    test = folder / "test.toml"
    console().print(
        f"Wrote {', '.join(file.name for file in starters)} in {folder.resolve()}.\n"
        "1. Describe the bridge and its sensors in bridge.toml, and the loads in test.toml.\n"
        f"2. Plan the test:   soffit predict {test} --report plan.pdf\n"
        f"3. Judge it:        soffit loadtest {test} --report report.html\n"
        f"4. Keep watching:   soffit serve {folder / 'site.toml'}, and "
        f"soffit edge {folder / 'gateway.toml'}"
    )
