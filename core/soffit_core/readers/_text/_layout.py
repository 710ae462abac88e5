"""Where a text file's rows start, and what its columns hold."""

import functools
import itertools
import re
from dataclasses import dataclass

from soffit_core.readers._file import Channel
from soffit_core.readers._text._clocks import Clock

# Neither a spreadsheet's #REF! nor a column called "#" begins a comment.
COMMENT = re.compile(r"[\s\"]*(#+(?![A-Z/0]+[!?]|N/A|\"[,;\t]\"\w)|%+|//+)\s*")

_Key = tuple[str, ...]


@dataclass(frozen=True)
class Group:
    """The channels that share a clock, and the column of each."""

    clock: Clock
    columns: tuple[int, ...]
    channels: tuple[Channel, ...]


@dataclass(frozen=True)
class Layout:
    """`header` holds the lines above the rows, and `titles` those of them with names or units."""

    separator: str
    decimal: str
    header: list[str]
    titles: list[str]
    least_cells: int
    most_cells: int
    groups: list[Group]
    promised_rows: int = 0
    is_rectangular: bool = True
    # Matches the lines of the headers that a format puts between its rows.
    segment_line: re.Pattern[str] | None = None

    @functools.cached_property
    def header_keys(self) -> set[_Key]:
        return {self.key_of(line) for line in self.header}

    @property
    def empty_rows_at_top(self) -> int:
        """How many of the last lines of `header` are rows of empty cells."""
        empty = itertools.takewhile(lambda line: not self.key_of(line), reversed(self.header))
        return sum(bool(line.strip(" ")) for line in empty)

    def key_of(self, line: str) -> _Key:
        """A line's cells, in a form that is the same however the line was saved."""
        parts = line.replace('"', "").split(self.separator if self.separator != " " else None)
        cells = ["".join(part.casefold().split()).lstrip("\ufeff") for part in parts]
        while cells and not cells[-1]:
            cells.pop()
        return tuple(cells)

    def is_changed_header(self, key: _Key) -> bool:
        """Whether a line that is not in the header starts or reads like its names or units."""
        for title in self._title_keys:
            starts_alike = len(key) > 1 and key[0] and key[0] == title[0]
            is_cut_off = key[:-1] == title[: len(key) - 1] and len(key) < len(title)
            if (starts_alike and not is_cut_off) or sorted(key) == sorted(title):
                return True
        return False

    @functools.cached_property
    def _title_keys(self) -> list[_Key]:
        return [key for key in map(self.key_of, self.titles) if key]
