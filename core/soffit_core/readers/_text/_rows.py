"""Tell rows from the other lines of a text file, and account for those others."""

import re

import numpy as np

from soffit_core._errors import InputError
from soffit_core.readers._notes import Notes
from soffit_core.readers._text._layout import COMMENT, Layout
from soffit_core.readers._text._scan._cells import Cells, Indices, split_lines
from soffit_core.readers._text._scan._numbers import numbers

_ROWS_TO_TRUST = 4


def fitting_lines(cells: Cells, layout: Layout, *, unfinished: bool) -> Indices:
    """The lines that have the right number of cells. The last may be `unfinished`."""
    fits = cells.counts >= layout.least_cells
    if cells.counts.max() > layout.most_cells:
        fits &= cells.filled_counts() <= layout.most_cells
    if unfinished and _last_line_is_cut(cells, layout):
        fits[-1] = False
    return np.flatnonzero(fits)


def _last_line_is_cut(cells: Cells, layout: Layout) -> bool:
    """Whether a last line without a line end stops short of what the rows before it hold.

    Some programs never end their last line, so that alone proves nothing.
    """
    lines = [cells.line(line) for line in range(len(cells.counts))[-20:]]
    *rows, last = split_lines(lines, layout.separator)
    rows = [row for row in rows if row[-1][-1:].isdigit()]
    if not rows or last[-1].upper() == "NAN":
        return False
    if len(last) < min(map(len, rows)) and layout.is_rectangular:
        return True
    shapes = {_after_mark(row[-1], layout.decimal) for row in rows}
    is_steady = len(shapes) == 1 and len(rows) >= _ROWS_TO_TRUST
    return is_steady and _after_mark(last[-1], layout.decimal) < shapes.pop()


def _after_mark(cell: str, decimal: str) -> int:
    return len(cell.partition(decimal)[2])


def other_line(line: str, layout: Layout) -> str | None:
    """What to say of a line that is no row: nothing if it is blank, None if it may be a row."""
    if not re.search(r"[^\s,;|\"\0\x1a]", line):
        return ""
    if layout.key_of(line) in layout.header_keys:
        return "left out as a repeat of the header"
    return "left out as a comment" if COMMENT.match(line) else None


def damaged_rows(cells: Cells, rows: Indices, layout: Layout) -> Indices:
    """The lines besides `rows` that were meant as rows, as they begin with a number."""
    others = np.setdiff1d(np.arange(len(cells.counts)), rows, assume_unique=True)
    begins = numbers(cells, *cells.spans(others, np.array([0])), layout.decimal)[:, 0]
    damaged = [n for n in others[~np.isnan(begins)] if other_line(cells.line(n), layout) is None]
    return np.array(damaged, np.intp)


def account_for(line: str, number: int, reason: str, layout: Layout, notes: Notes) -> bool:
    """Count a line that gave no row, and say if it stands for one. If so, `reason` is why."""
    what = other_line(line, layout)
    if what is None and layout.is_changed_header(layout.key_of(line)):
        raise InputError(
            f"line {number}: a new header changes the columns, their units or the start time. "
            "Split the file there, and read each part."
        )
    if what != "" and not (layout.segment_line and layout.segment_line.match(line)):
        notes.count_rows(what or f"left out {reason}", 1, f"line {number}")
        return what is None
    return what == "" and bool(line.strip(" "))
