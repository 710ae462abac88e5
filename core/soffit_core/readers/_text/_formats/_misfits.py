"""Refuse tables that would lose or mix up their readings if each column were read as a channel."""

import itertools
import re
from collections import defaultdict

from soffit_core._errors import InputError
from soffit_core.readers._file import Channel
from soffit_core.readers._names import folded
from soffit_core.readers._text._sniff import Rows, cells_of
from soffit_core.readers._text._titles import is_unit

_SENSOR_COLUMN = re.compile(r"(sensor|channel|gau?ge|node|device)[-_]?(id|name|no\.?|number)?")
_NUMBER_AND_WORD = re.compile(r"[-+−]?\d{1,20}([.,]\d{1,20})?\s?([^\W\d].{0,20}|°.?|[℃'])")


def refuse_stacked_sensors(titles: list[Channel], kinds: list[str], rows: Rows) -> None:
    """Read as a table, a column of values beside a column of sensors would mix them all."""
    names = [folded(title.name) for title in titles]
    for column, name in enumerate(names):
        if name in ("unit", "units") and kinds[column] == "text" and _is_several(rows, column):
            raise InputError(
                f"the unit in '{titles[column].name}' changes from row to row. Save the table "
                "with a column for each sensor, and its one unit in the title."
            )
        if not _SENSOR_COLUMN.fullmatch(name):
            continue
        # Whole numbers under "Gauge" may be its readings, and so may the only numbers there are.
        may_be_readings = name in ("sensor", "gauge", "gage") or kinds.count("number") < 2
        is_numbered = not may_be_readings and all(map(str.isdecimal, cells_of(rows, [column])))
        is_several = (kinds[column] == "text" or is_numbered) and _is_several(rows, column)
        if is_several or "value" in names or "unit" in names:
            raise InputError(
                f"each row holds the one sensor named in '{titles[column].name}'. Save the table "
                "with a column for each sensor."
            )


def refuse_units_in_cells(rows: Rows, separator: str) -> None:
    """A column of cells such as `12.5 mm` would pass for text, and be left out."""
    found: dict[int, list[str]] = defaultdict(list)
    for row in rows:
        cells = map(" ".join, itertools.pairwise([*row, ""])) if separator == " " else row
        for column, cell in enumerate(cells):
            if _has_unit(cell.strip(), separator):
                found[column].append(cell.strip())
    for column, cells_with_units in found.items():
        if 2 * len(cells_with_units) > len(rows) and len(set(cells_with_units)) > 1:
            raise InputError(
                f"the cells of column {column + 1} carry a unit, as in {cells_with_units[0]!r}. "
                "Keep the numbers alone in them, and put the unit in the title, as in 'Sag (mm)'."
            )


def _has_unit(cell: str, separator: str) -> bool:
    match = _NUMBER_AND_WORD.fullmatch(cell)
    if not match or not is_unit(match[2]):
        return False
    # One letter may be a flag, or part of a label such as 2A.
    return len(match[2]) > 1 or bool(match[1] and separator != " ")


def _is_several(rows: Rows, column: int) -> bool:
    return len(set(filter(None, cells_of(rows, [column])))) > 1
