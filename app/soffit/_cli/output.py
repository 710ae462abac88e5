"""What commands print. Users' text is never read as console markup."""

import json
import sys
from collections.abc import Iterable, Sequence
from typing import Annotated

import typer
from rich import box
from rich.console import Console
from rich.table import Table

from soffit._reports import document

JsonFlag = Annotated[bool, typer.Option("--json", help="Print one JSON document instead.")]

_UNWRAPPED = 10_000


def console(*, stderr: bool = False) -> Console:
    is_terminal = (sys.stderr if stderr else sys.stdout).isatty()
    width = None if is_terminal else _UNWRAPPED
    return Console(stderr=stderr, markup=False, highlight=False, emoji=False, width=width)


def plain(text: str) -> str:
    """Text from a device or a gateway must not steer the terminal."""
    return "".join(letter if letter.isprintable() else " " for letter in text)


def print_json(document: object) -> None:
    print(json.dumps(document, indent=2, allow_nan=False))


def print_table(
    headings: Sequence[str], rows: Iterable[Sequence[str]], *, text_columns: int = 1
) -> None:
    """Print a table whose first `text_columns` are text and whose others are numbers."""
    table = Table(box=box.SIMPLE_HEAD, pad_edge=False)
    for index, heading in enumerate(headings):
        justify_left = index < text_columns
        table.add_column(heading, justify="left" if justify_left else "right", overflow="fold")
    for row in rows:
        table.add_row(*map(plain, row))
    console().print(table)


def print_blocks(blocks: Iterable[document.Block]) -> None:
    """Print a report's blocks, all but its figures."""
    out = console()
    for block in blocks:
        match block:
            case document.Table():
                if block.caption:
                    out.print(block.caption)
                text_columns = min(block.numeric, default=len(block.headings))
                print_table(block.headings, block.rows, text_columns=text_columns)
            case document.Banner():
                out.print(f"{block.title}\n{block.text}", style="bold")
            case document.Heading() | document.Paragraph():
                out.print(block.text)
            case document.Bullets():
                out.print("\n".join(f"- {item}" for item in block.items))
            case document.Facts():
                out.print("\n".join(f"{label}: {value}" for label, value in block.pairs))
