"""LabVIEW's LVM: a file header, then segments that may each have a header of their own."""

import math
import re
from dataclasses import dataclass, field

import numpy as np

from soffit_core import SECOND
from soffit_core._errors import InputError
from soffit_core._samples import Times
from soffit_core.readers._names import folded
from soffit_core.readers._options import ReadOptions, option
from soffit_core.readers._text._clocks import Clock, Memory, header_time
from soffit_core.readers._text._columns import first_integer
from soffit_core.readers._text._layout import Group, Layout
from soffit_core.readers._text._scan._cells import Cells, Indices, filled_width, split, split_lines
from soffit_core.readers._text._scan._lines import Chunk
from soffit_core.readers._text._scan._numbers import number, numbers
from soffit_core.readers._text._scan._stamps import Stamps
from soffit_core.readers._text._sniff import cells_of, sample
from soffit_core.readers._text._table import TableFile
from soffit_core.readers._text._titles import titled
from soffit_core.readers._timeline import NO_TIME, count_to_times, start_of, to_utc

_NAMES = re.compile(r'[\s"]*X_Value[ "]*([\t,;|])', re.IGNORECASE)
_TIMING_TAGS = ("date", "time", "x0", "delta_x")
_TAG = re.compile(
    r'[\s"]*(\*\*\*\w+\*\*\*|channels|samples|date|time|[xy]_\w+|x0|delta_x|notes|test_\w+|uut_\S+)'
    r'[ "]*([\t,;|]|$)',
    re.IGNORECASE,
)


@dataclass(frozen=True)
class _SegmentClock(Clock):
    """A segment starts at its Date and Time, where X is X0. Without X, rows are Delta_X apart."""

    first_tags: dict[str, str] = field(default_factory=dict)
    tag_column: int = 1
    decimal: str = "."
    options: ReadOptions = field(default_factory=ReadOptions)

    def read(self, cells: Cells, lines: Indices, memory: Memory) -> Stamps:
        if not memory:
            memory.update(self.first_tags)
        times = np.full(len(lines), NO_TIME)
        done = 0
        for line, tag, text in self._tags(cells):
            until = int(np.searchsorted(lines, line))
            times[done:until] = self._times(cells, lines[done:until], memory)
            done = until
            memory[tag] = text
            memory.pop("rows", None)
        times[done:] = self._times(cells, lines[done:], memory)
        return Stamps(times, np.ones(len(lines), bool))

    def _tags(self, cells: Cells) -> list[tuple[int, str, str]]:
        lines = _worded_lines(cells)
        tags = [tag.decode("latin-1").lower() for tag in cells.column(lines, 0).tolist()]
        texts = [text.decode("latin-1") for text in cells.column(lines, self.tag_column).tolist()]
        found = zip(lines.tolist(), tags, texts, strict=True)
        return [(line, tag, text) for line, tag, text in found if tag in _TIMING_TAGS]

    def _times(self, cells: Cells, lines: Indices, memory: Memory) -> Times:
        if not len(lines):
            return np.empty(0, np.int64)
        x0 = np.nan_to_num(number(memory.get("x0", ""), self.decimal))
        stamp = f"{memory.get('date', '')} {memory.get('time', '')}"
        if "rows" not in memory and memory.get("stamp") != stamp:
            start = self.start(stamp)
            # Without a date to move it, X runs on from segment to segment.
            memory.update(stamp=stamp, origin=start or start_of(self.options) or 0)
            memory["x_at_origin"] = float(x0) if start else 0.0
        before = memory.get("rows", 0)
        memory["rows"] = before + len(lines)
        if self.columns:
            x = numbers(cells, *cells.spans(lines, np.array(self.columns)), self.decimal)[:, 0]
        else:
            x = x0 + (before + np.arange(len(lines))) * self.step(memory)
        return count_to_times(x - memory["x_at_origin"], SECOND, memory["origin"])

    def start(self, stamp: str) -> int | None:
        """LabVIEW dates a segment 1903 or 1904 when it has no time."""
        if not stamp.strip() or re.search(r"190[34]\b", stamp.split()[0]):
            return None
        return to_utc(header_time(stamp, self.options), self.options)

    def step(self, tags: Memory) -> float:
        rate = self.options.rate_hz
        return 1 / rate if rate else number(tags.get("delta_x", ""), self.decimal)


class LvmFile(TableFile):
    format = "lvm"

    @staticmethod
    def fits(head: list[str], options: ReadOptions) -> bool:
        return any(
            line.lstrip(' "').lower().startswith("labview measurement") for line in head[:20]
        )

    def _lay_out(self, head: list[str]) -> Layout | None:
        found = next(((i, m[1]) for i, m in enumerate(map(_NAMES.match, head)) if m), None)
        if not found or (self._text.growing and found[0] == len(head) - 1):
            return None
        top, separator = found
        tags = {folded(row[0]): row for row in split_lines(head[:top], separator)}
        names = split(head[top], separator)
        width = filled_width(names)
        titles = titled(names, tags.get("y_unit_label", []), width)
        rows = split_lines(sample([t for t in head[top:] if not _TAG.match(t)]), separator)
        steps = tags.get("delta_x", [])
        decimal = self._decimal([*steps, *cells_of(rows, range(width))], separator)
        has_x = folded("".join(tags.get("x_columns", [])[1:])) != "no"
        shared: list[tuple[_SegmentClock, list[int]]] = []
        x_column = 0
        for column, title in enumerate(titles):
            if folded(title.name) == "x_value":
                x_column = column
            elif (folded(title.name), column) != ("comment", width - 1):
                own = {tag: "".join(tags[tag][column:][:1]) for tag in _TIMING_TAGS if tag in tags}
                clock = _SegmentClock((x_column,) * has_x, own, column, decimal, self._options)
                if shared and _keep_time(shared[-1][0], clock):
                    shared[-1][1].append(column)
                else:
                    shared.append((clock, [column]))
        for clock, _ in shared:
            self._check(clock, tags)
        return Layout(
            separator,
            decimal,
            header=head[: top + 1],
            titles=[head[top], *(line for line in head[:top] if "y_unit_label" in line.lower())],
            least_cells=2 if len(shared) != 1 else shared[0][1][-1] + 1,
            most_cells=width,
            promised_rows=first_integer(tags.get("samples", [])),
            segment_line=_TAG,
            groups=[Group(c, tuple(own), tuple(titles[i] for i in own)) for c, own in shared],
        )

    def _check(self, clock: _SegmentClock, tags: dict[str, list[str]]) -> None:
        dimension = "".join(tags.get("x_dimension", [])[clock.tag_column :][:1])
        if folded(dimension) not in ("", "time"):
            raise InputError(f"its X is {dimension!r}, and not time. Save the time record instead.")
        own = clock.first_tags
        if clock.start(f"{own.get('date', '')} {own.get('time', '')}") is None:
            self.dated = self._options.start is not None
        if not clock.columns and not self._options.rate_hz:
            if not 0 < clock.step(own) < math.inf:
                raise InputError(f"it has no X column and no Delta_X. Set {option('rate_hz')}.")
            self._notes.state(
                "It has no X column, so times follow from Delta_X, which LabVIEW rounds. "
                f"Set {option('rate_hz')} to the true rate if you know it."
            )

    def _candidate_rows(self, chunk: Chunk, cells: Cells) -> Indices:
        return np.setdiff1d(super()._candidate_rows(chunk, cells), _worded_lines(cells))


def _keep_time(one: _SegmentClock, other: _SegmentClock) -> bool:
    """Whether two channels were sampled together. Those that share an X column were."""
    return one.columns == other.columns and (
        bool(one.columns) or one.first_tags == other.first_tags
    )


def _worded_lines(cells: Cells) -> Indices:
    """The lines that start with a letter or a star, as those of a header do."""
    first = cells.bytes[cells.starts[cells.firsts]]
    is_filled = cells.ends[cells.firsts] > cells.starts[cells.firsts]
    return np.flatnonzero(
        is_filled & ((first >= ord("A")) & (first <= ord("z")) | (first == ord("*")))
    )
