"""An xlsx sheet as text, so that it is read by the same rules as a CSV file."""

import re
import zipfile
from collections.abc import Iterator
from datetime import date, time, timedelta
from typing import Any

from soffit_core._errors import InputError, suggest
from soffit_core.readers._file import check_columns
from soffit_core.readers._limits import MOST_SHEET_BYTES, MOST_SHEET_CELLS
from soffit_core.readers._names import find_name, tidy
from soffit_core.readers._notes import listed
from soffit_core.readers._options import ReadOptions, option
from soffit_core.readers._packed._unpack import check_unpacked, opened_zip
from soffit_core.readers._source import Source, temporary

# A cell that has content, and its column and row.
_CELL = re.compile(rb"""<(?:\w+:)?c\s[^<>]*?\br=["']([A-Za-z]{1,9})(\d{1,12})["'][^<>]*(?<!/)>""")
_BLOCK, _OVERLAP = 2**20, 2**10


def sheet_as_text(source: Source, options: ReadOptions) -> tuple[Source, bool]:
    """The sheet with tabs between its cells, and whether it has several columns."""
    from python_calamine import CalamineWorkbook

    with opened_zip(source) as archive:
        check_unpacked(sum(m.file_size for m in archive.infolist()), source, MOST_SHEET_BYTES)
        for member in archive.infolist():
            if member.filename.lower().endswith(".xml"):
                _check_extent(archive, member)
    with source.open() as stream:
        try:
            sheet = _sheet(CalamineWorkbook.from_filelike(stream), options.sheet)
            text = temporary(source.name, _lines(sheet, options.decimal or "."), source.packed_size)
        except (InputError, OSError, KeyboardInterrupt, SystemExit):
            raise
        except BaseException as error:  # A panic in calamine's Rust is no Exception.
            raise InputError(
                f"the workbook is damaged ({str(error)[:100]!r}). Save it again, or as CSV."
            ) from None
    return text, sheet.width > 1


def _check_extent(archive: zipfile.ZipFile, member: zipfile.ZipInfo) -> None:
    """Calamine holds the whole rectangle of a sheet, so one far cell could fill the memory."""
    columns, rows, tail = 0, 0, b""
    with archive.open(member) as stream:
        while block := stream.read(_BLOCK):
            if cells := _CELL.findall(tail + block):
                letters, numbers = map(set, zip(*cells, strict=True))
                columns = max(columns, *map(_column_number, letters))
                rows = max(rows, *map(int, numbers))
            tail = block[-_OVERLAP:]
            check_columns(columns)
            if columns * rows > MOST_SHEET_CELLS:
                raise InputError(
                    f"a sheet is over the limit of {MOST_SHEET_CELLS:,} cells. Save it as CSV."
                )


def _column_number(letters: bytes) -> int:
    return sum((c - ord("A") + 1) * 26**place for place, c in enumerate(reversed(letters.upper())))


def _sheet(workbook: Any, wanted: str | None) -> Any:
    names = workbook.sheet_names
    if wanted:
        if (index := find_name(wanted, names)) is None:
            raise InputError(f"there is no sheet '{wanted}'. {suggest(wanted, names)}")
        return workbook.get_sheet_by_index(index)
    indices = list(range(len(names)))
    if len(names) > 1:
        indices = [i for i in indices if _holds_readings(workbook.get_sheet_by_index(i))] or [0]
    if len(indices) > 1:
        choices = listed([tidy(names[index]) for index in indices])
        raise InputError(
            f"several sheets hold numbers. Name one with {option('sheet')}: {choices}."
        )
    return workbook.get_sheet_by_index(indices[0])


def _holds_readings(sheet: Any) -> bool:
    rows = sheet.to_python(nrows=200)
    return any(sum(_text(cell).lstrip("-")[:1].isdigit() for cell in row) > 1 for row in rows)


def _lines(sheet: Any, decimal: str) -> Iterator[bytes]:
    # The mark tells the text reader that this is UTF-8.
    yield "\ufeff".encode()
    for row in sheet.iter_rows() if sheet.height else ():
        cells = [_text(cell, decimal) for cell in row]
        if len(cells) > 1:
            cells = [cell.replace('"', '""') for cell in cells]
        yield ("\t".join(cells) + "\n").encode(errors="replace")


def _text(cell: object, decimal: str = ".") -> str:
    if isinstance(cell, bool):
        return str(int(cell))
    if isinstance(cell, float):
        return repr(cell).removesuffix(".0").replace(".", decimal)
    if isinstance(cell, date | time):
        return cell.isoformat()
    if isinstance(cell, timedelta):
        return _text(cell.total_seconds(), decimal)
    return " ".join(str(cell).split())
