"""Any other table in text: with or without titles, names, units and comments."""

import re
from collections import Counter

from soffit_core._errors import InputError
from soffit_core.readers._file import Channel, check_columns
from soffit_core.readers._names import is_time_name
from soffit_core.readers._notes import counted
from soffit_core.readers._options import ReadOptions, option
from soffit_core.readers._text._columns import filled_lines, group_columns, numeric_columns
from soffit_core.readers._text._formats._misfits import (
    refuse_stacked_sensors,
    refuse_units_in_cells,
)
from soffit_core.readers._text._layout import COMMENT, Layout
from soffit_core.readers._text._scan._cells import filled_width, split, split_lines
from soffit_core.readers._text._sniff import (
    Rows,
    cell_kind,
    cells_of,
    column_kinds,
    has_values,
    sample,
    separator_of,
)
from soffit_core.readers._text._table import TableFile
from soffit_core.readers._text._timing import Timing
from soffit_core.readers._text._titles import find_titles, unnamed, with_unit

_TIMES = ("stamp", "date", "clock")
_FEWEST_ROWS_TO_REFUSE = 5


class DelimitedFile(TableFile):
    format = "csv"

    @staticmethod
    def fits(head: list[str], options: ReadOptions) -> bool:
        return True

    def _lay_out(self, head: list[str]) -> Layout | None:
        filled = filled_lines(head)
        plain = [index for index in filled if not COMMENT.match(head[index])]
        if not plain:
            return None
        late_lines = [head[index] for index in plain[len(plain) // 2 :]]
        separator = separator_of(late_lines, self._options)
        late = split_lines(sample(late_lines), separator)
        refuse_units_in_cells(late, separator)
        first = _first_row(head, plain, late, separator)
        if first == len(head) and self._text.growing:
            return None
        rows = split_lines(sample([head[index] for index in plain if index >= first]), separator)
        rows = [row for row in rows if has_values(row)]
        usual = _commonest([filled_width(row) for row in rows])
        above = [head[index] for index in filled if index < first]
        title_lines, titles = find_titles(above, separator, column_kinds(rows[:20], usual))
        width = len(titles)
        if usual > width or (separator == " " and 0 < max(map(len, rows), default=0) < width):
            raise InputError(
                f"line {first + 1}: the rows have {usual} cells, but the header has {width} names. "
                f"Name each column once, or set {option('separator')} and {option('decimal')}."
            )
        kinds = column_kinds(rows, width)
        refuse_stacked_sensors(titles, kinds, rows)
        numeric = [column for column in range(width) if kinds[column] == "number"]
        decimal = self._decimal(cells_of(rows, numeric), separator)
        timing = Timing(titles, kinds, rows, decimal, self._options, self._notes)
        try:
            clocks = timing.clocks(headed=bool(title_lines))
        except InputError:
            # So far, the file may hold only its title.
            if self._text.growing and len(rows) < _FEWEST_ROWS_TO_REFUSE:
                return None
            raise
        self.dated = timing.dated
        channels = numeric_columns(titles, kinds, clocks, self._notes)
        empty = {column for column in channels if kinds[column] == "none"}
        channels -= {
            c for c in empty if titles[c].name == unnamed(c) or is_time_name(titles[c].name)
        }
        if not channels:
            raise InputError(
                f"it has no column of numbers. Check the file, or set {option('separator')}."
            )
        if skipped := len(above) - len(title_lines):
            self._notes.state(f"{counted(skipped, 'line')} above the table left out.")
        least = min(_commonest([len(row) for row in rows]), max(channels) + 1)
        return Layout(
            separator,
            decimal,
            header=head[:first],
            titles=title_lines,
            least_cells=least if len(clocks) == 1 else 1,
            most_cells=width,
            groups=group_columns(titles, clocks, channels),
        )


def _commonest(counts: list[int]) -> int:
    """The commonest of `counts`, or the largest of those that tie."""
    return max(Counter(counts).items(), key=lambda item: item[::-1], default=(0, 0))[0]


def _first_row(head: list[str], plain: list[int], late: Rows, separator: str) -> int:
    """The index of the first line that is like the `late` ones."""
    late = [row for row in late if has_values(row)]
    width = _commonest([filled_width(row) for row in late])
    check_columns(width)
    kinds = column_kinds(late, width)
    timed = [column for column, kind in enumerate(kinds) if kind in _TIMES]
    numeric = [column for column, kind in enumerate(kinds) if kind == "number"]
    for place, index in enumerate(plain if timed or numeric else ()):
        row = split(head[index], separator)
        found = [cell_kind(cell) for cell in row[:width]] + ["none"] * width
        fits = found[timed[0]] in _TIMES if timed else found[numeric[0]] in ("number", "none")
        values = Counter(found[column] for column in numeric)
        is_title = len(row) < width or (filled_width(row) < min(width, 2) and not timed)
        if fits and not is_title and (timed or values["number"] > values["text"]):
            while place and _is_damaged_row(split(head[plain[place - 1]], separator), width):
                place -= 1
            return plain[place]
    return len(head)


def _is_damaged_row(row: list[str], width: int) -> bool:
    """Whether a line just above the rows is one of them, with a time that cannot be read."""
    title = with_unit(Channel(row[0]))
    has_decimals = any(re.search(r"\d[.,]\d", cell) for cell in row[1:])
    is_numeric = width > 2 and all(cell_kind(cell) != "text" for cell in row[1:])
    return has_decimals and is_numeric and len(row) >= width and not is_time_name(title.name)
