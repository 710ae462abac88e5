"""The names and units of columns, from the lines above a table's rows."""

import re
from collections.abc import Sequence

from soffit_core.readers._file import Channel, check_columns
from soffit_core.readers._names import folded, is_time_name, tidy
from soffit_core.readers._text._layout import COMMENT
from soffit_core.readers._text._scan._cells import filled_width, split
from soffit_core.readers._text._sniff import has_values

_UNIT_WORD = (
    r"[umcknμ]?(m|s|v|a|n|pa|hz|g|rad|ε|e|strains?|ohms?|ω)|micro-?(strains?|ns?)|[uμ]?in(ch|ches)?"
    r"|mils?|ft|feet|kips?|k|lbf?|lbs|tons?|tonnes?|t|[kp]s[if]|[gh]pa|m?bar|min|h|hrs?|secs?|days?"
    r"|seconds|hours|minutes|(°|o|deg(rees?)?[._]?)?(c|f|celsius|fahrenheit)|°|deg(rees?)?|%(rh)?"
    r"|dbm?|volts?|counts?|digits|mph|ts|rn|utc|-|[uμ]eps(ilon)?|unitless|[-ymdhs:./]{8,30}"
    r"|(milli)?met(er|re)s?|knm|[\"']"
)
_UNIT = re.compile(rf"({_UNIT_WORD})(\^?[23])?([*/·-]({_UNIT_WORD})(\^?[23])?){{0,2}}")
_BRACKETED = re.compile(r"[\[［]([^\[\]［]{0,40})[\]］]$|[(（]([^()（]{0,40})[)）]$")
_MOST_TITLE_LINES = 20


def titled(names: Sequence[str], units: Sequence[str], width: int) -> list[Channel]:
    """A name and unit for each of `width` columns. One with no name is called by its number."""
    check_columns(width)
    names, units = ([*map(tidy, row), *[""] * width][:width] for row in (names, units))
    return [Channel(names[c] or unnamed(c), units[c]) for c in range(width)]


def unnamed(column: int) -> str:
    return f"column {column + 1}"


def with_unit(title: Channel) -> Channel:
    """Move a unit in brackets out of a name. `strain(1)` and `G1 (north)` stay as they are."""
    name, unit = title.name, title.unit.strip("-")
    if (match := _BRACKETED.search(name)) and match.start():
        inner = (match[1] or match[2] or "").strip()
        has_unit = is_unit(inner) or (match[1] and not re.fullmatch(r"[\d, ]+", inner))
        if has_unit and (not unit or folded(unit) == folded(inner)):
            return Channel(name[: match.start()].rstrip(" _") or name, inner.strip("-"))
    return Channel(name, unit)


def find_titles(
    above: list[str], separator: str, kinds: list[str]
) -> tuple[list[str], list[Channel]]:
    """The lines of names and units among those `above` rows of these `kinds`, and the titles."""
    width = len(kinds)
    lines = _unwrapped(above)[-_MOST_TITLE_LINES:]
    cells = [_title_cells(line, separator, kinds) for line in lines]
    wide = [i for i, row in enumerate(cells) if _spans_table(row, width)]
    wide = [i for i in wide if len(cells[i]) == width or not COMMENT.match(lines[i])]
    if separator == " ":
        wide = [i for i in wide if len(cells[i]) == width] or wide
    wide = [i for i in wide if not COMMENT.match(lines[i])] or wide
    if not wide:
        return [], titled([], [], width)
    named = [i for i in wide if not _are_units(cells[i])] or wide[:1]
    top = ([i for i in named if _names_a_time(cells[i], width)] or named)[-1]
    below = [i for i in range(top + 1, len(lines)) if _are_units(cells[i])]
    below = below[:1] or [i for i in wide if i == top + 1 and not has_values(cells[i])]
    units = [unit.strip("[]()") for i in below for unit in cells[i]]
    count = max(filled_width(cells[top]), min(len(cells[top]), width))
    titles = [with_unit(title) for title in titled(cells[top], units, count)]
    return [lines[i] for i in (top, *below)], titles


def _unwrapped(lines: list[str]) -> list[str]:
    """Join the lines of a header whose quoted cells hold line breaks."""
    joined: list[str] = []
    for line in lines:
        if (
            joined
            and joined[-1].count('"') % 2
            and line.count('"')
            and not COMMENT.match(joined[-1])
        ):
            joined[-1] += " " + line
        else:
            joined.append(line)
    return joined


def _title_cells(line: str, separator: str, kinds: list[str]) -> list[str]:
    comment = COMMENT.match(line)
    line = line[comment.end() :] if comment else line
    cells = split(line, separator)
    if separator != " ":
        return cells
    if any(cell[:1] not in "[(" for cell in cells):
        cells = split(re.sub(r"(?<=\S) (?=[\[(])|(?<=[\[(][Dd]eg) ", "\xa0", line), separator)
    if len(cells) > len(kinds) and re.search(r"\S\s\s+\S", line):
        cells = re.split(r"\s\s+", line.strip())
    # Spaces split a stamp in two, but not its name.
    if kinds[:2] == ["date", "clock"] and len(cells) == len(kinds) - 1:
        cells.insert(1, cells[0])
    return cells


def _spans_table(cells: list[str], width: int) -> bool:
    return sum(map(bool, cells)) >= max(2, (width + 1) // 2) or filled_width(cells) == width > 0


def _names_a_time(cells: list[str], width: int) -> bool:
    """Whether a line is one of names, and not a remark such as `Date,2025-06-10`."""
    titles = (with_unit(Channel(cell)) for cell in cells[:3])
    has_time = any(is_time_name(title.name, title.unit) for title in titles)
    return has_time and filled_width(cells) >= width and not has_values(cells[1:2])


def is_unit(text: str) -> bool:
    return len(text) < 40 and bool(_UNIT.fullmatch(folded(text)))


def _are_units(cells: list[str]) -> bool:
    filled = [cell for cell in cells if cell]
    units = [cell for cell in filled if cell[0] + cell[-1] in ("[]", "()") or is_unit(cell)]
    return 2 * len(units) > len(filled)
