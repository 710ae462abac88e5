from pathlib import Path
from typing import Annotated

import typer

from soffit._cli.output import console
from soffit._examples import copy_examples


def command(
    folder: Annotated[Path, typer.Argument(help="Where to write them.")] = Path("examples"),
) -> None:
    """Write the example files that the manual uses."""
    copy_examples({name: folder / name for name in ("greene", "design", "nebraska")})
    console().print(
        f"Wrote the examples in {folder.resolve()}.\n"
        "greene:   the pilot bridge, its deck and railing, and two simulated load tests\n"
        "design:   a design file of each kind\n"
        "nebraska: a test with no model. Its file says where to get the data\n"
        f"Try: soffit loadtest {folder / 'greene' / '2026.toml'}"
    )
