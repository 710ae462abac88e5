"""A report as a list of blocks, and its two renderings. All text in a block is plain text."""

import base64
import dataclasses
import json
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Literal

from soffit import __version__
from soffit_core import InputError

_TEMPLATES = Path(__file__).parent / "templates"

Tone = Literal["good", "warning", "critical", "neutral"]


@dataclass(frozen=True)
class Banner:
    """The conclusion. Its title must say what its colour says."""

    tone: Tone
    title: str
    text: str = ""


@dataclass(frozen=True)
class Heading:
    text: str
    level: Literal[1, 2] = 1
    new_page: bool = False


@dataclass(frozen=True)
class Paragraph:
    text: str


@dataclass(frozen=True)
class Bullets:
    items: Sequence[str]


@dataclass(frozen=True)
class Facts:
    """Labels with their values. An empty value is drawn as a line to write on."""

    pairs: Sequence[tuple[str, str]]


@dataclass(frozen=True)
class Table:
    headings: Sequence[str]
    rows: Sequence[Sequence[str]]
    caption: str = ""
    numeric: Sequence[int] = ()
    """The columns, from 0, that are aligned right."""
    tones: Sequence[Tone] = ()
    """Empty, or one for each row."""


@dataclass(frozen=True)
class Figure:
    svg: str
    caption: str


Block = Banner | Heading | Paragraph | Bullets | Facts | Table | Figure


@dataclass(frozen=True)
class Document:
    title: str
    subtitle: str
    blocks: Sequence[Block]


def section(title: str, blocks: Sequence[Block]) -> list[Block]:
    """The blocks under a heading, or nothing where there are none."""
    return [Heading(title), *blocks] if blocks else []


def sign_off() -> list[Block]:
    """Where the engineer who answers for a report accepts or amends it."""
    labels = ("Engineer", "Licence and state", "Accepted or amended", "Date", "Signature")
    return [
        Heading("Review by the responsible engineer"),
        Paragraph(
            "No bridge should be posted, closed or reopened on this report before its review."
        ),
        Facts([(label, "") for label in labels]),
    ]


def check_report_path(path: Path) -> None:
    if path.suffix.lower() not in (".html", ".htm", ".pdf"):
        raise InputError(f"{path}: a report's name must end in .html or .pdf.")


def write_report(document: Document, path: Path) -> None:
    """Write one self-contained file, HTML or PDF as its name says."""
    check_report_path(path)
    content = to_pdf(document) if path.suffix.lower() == ".pdf" else to_html(document).encode()
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content)
    except OSError as error:
        raise InputError(
            f"{path}: cannot be written: {error.strerror}. Choose another place."
        ) from None


def to_html(document: Document) -> str:
    import jinja2

    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(_TEMPLATES),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters["base64"] = lambda text: base64.b64encode(text.encode()).decode()
    return environment.get_template("report.html").render(_content(document))


def to_pdf(document: Document) -> bytes:
    import matplotlib
    import typst

    # The content goes in as JSON, so no text of the user's is ever read as Typst markup.
    return typst.compile(
        str(_TEMPLATES / "report.typ"),
        font_paths=[str(Path(matplotlib.get_data_path()) / "fonts" / "ttf")],
        ignore_system_fonts=True,
        sys_inputs={"content": json.dumps(_content(document), default=list)},
    )


def _content(document: Document) -> dict[str, object]:
    blocks = [
        {"kind": type(block).__name__.lower(), **dataclasses.asdict(block)}
        for block in document.blocks
    ]
    return {
        "title": document.title,
        "subtitle": document.subtitle,
        "blocks": blocks,
        "version": __version__,
    }
