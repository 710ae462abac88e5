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
    test, site, gateway = (folder / f"{name}.toml" for name in ("test", "site", "gateway"))
    console().print(
        f"Wrote {', '.join(file.name for file in starters)} in {folder.resolve()}.\n"
        "1. Describe the bridge and its sensors in bridge.toml, and the loads in test.toml.\n"
        f"2. Plan the test:   soffit predict {test} --report plan.pdf\n"
        f"3. Judge it:        soffit loadtest {test} --report report.html\n"
        "4. Give gateway.toml the bridge's id, and the logger's file and time zone.\n"
        f"5. Keep watching:   soffit serve {site}, and beside it soffit edge {gateway}\n"
        f"6. Check the whole: soffit doctor {site}"
    )
