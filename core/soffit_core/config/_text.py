"""TOML as people type it and as word processors and Windows save it."""

import re
import tomllib
from typing import Any

from soffit_core._encoding import encoding_of
from soffit_core._errors import InputError

# Each repair parses the file again, so a long file gets fewer.
_MOST_REPAIRS, _MOST_PARSED_BYTES = 2000, 2**24
_COMMENT = re.compile(r"#[^#\"]*$|^\s*#.*")
_VALUE = r"(?P<before>=\s*)"
_END = r"(?=\s*([,}#]|$))"
# Tried in order, and only on a line that TOML refuses, so no valid file changes its meaning.
_REPAIRS = (
    (r"^\s*```\w*\s*$", ""),
    (r"[\u200b\ufeff\x1a]", ""),
    (r"[\xa0\u2000-\u200a\u202f\u3000]", " "),
    (r"[“”„]", '"'),
    (r"(?<=[=\[,])(\s*)‘([^‘’]*)’", r'\1"\2"'),
    # An inch mark before the closing quote, as in "14'-6"".
    (r'(?<=\d)""(?!")', r'\\""'),
    # A Windows path.
    (r'"([^"\']*\\[^"\']*)"(?=\s*([],}#]|$))', r"'\1'"),
    (rf"{_VALUE}(True|TRUE){_END}", r"\g<before>true"),
    (rf"{_VALUE}(False|FALSE){_END}", r"\g<before>false"),
    (rf"{_VALUE}(\d:\d\d(:[\d.]+)?){_END}", r"\g<before>0\2"),
    (rf"{_VALUE}(\d\d:\d\d){_END}", r"\g<before>\2:00"),
    # A decimal comma, unless it could mark thousands.
    (r"^(\s*\w+\s*=\s*[-+]?)(?![1-9]\d{0,2},\d{3}\b)(\d+),(\d+\s*(#|$))", r"\1\2.\3"),
)


def parse_toml(raw: bytes) -> dict[str, Any]:
    lines = re.split(r"\r*\n|\r", _decode(raw))
    for number, line in enumerate(lines, 1):
        if "\ufffd" in line and "\ufffd" in _COMMENT.sub("", line):
            raise InputError(
                f"line {number} holds a damaged character. Retype it, and save the file as UTF-8."
            )
    repairs_left = min(_MOST_REPAIRS, _MOST_PARSED_BYTES // (len(raw) + 1))
    while True:
        try:
            return tomllib.loads("\n".join([*lines, ""]))
        except (ValueError, RecursionError) as error:
            place = re.search(r"\(at line (\d+),", str(error))
            index = min(int(place[1]), len(lines)) - 1 if place else -1
            repaired = _repaired(lines[index])
            repairs_left -= 1
            if repaired == lines[index] or repairs_left < 0:
                raise InputError(
                    f"this is not valid TOML: {error}. {_cure(lines[index], str(error))}"
                ) from None
            lines[index] = repaired


def _decode(raw: bytes) -> str:
    encoding = encoding_of(raw)
    try:
        return raw[encoding.mark_length :].decode(
            encoding.name, "strict" if encoding.guessed else "replace"
        )
    except UnicodeError:
        raise InputError(
            "its encoding is not one that Soffit can tell. Save it as UTF-8."
        ) from None


def _repaired(line: str) -> str:
    """`line` after the first repair that changes it."""
    if len(line) > 10_000:
        return line
    attempts = (re.sub(pattern, replacement, line) for pattern, replacement in _REPAIRS)
    return next((attempt for attempt in attempts if attempt != line), line)


def _cure(line: str, fault: str) -> str:
    if fault.startswith("Cannot"):
        return "Give each key once, and check the names of the tables above it."
    if number := re.search(r"=\s*(\d+),(\d{3})\s*$", line):
        whole, part = number.groups()
        return f"The comma could mark thousands or decimals. Write {whole}{part} or {whole}.{part}."
    if re.search(r"=\s*\d{1,4}[/.]\d\d?[/.]\d", line):
        return "Write a date as in date = 2025-06-10."
    return 'Text and quantities go in straight quotes, as in span = "37 ft".'
