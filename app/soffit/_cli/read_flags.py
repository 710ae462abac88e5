"""The flags of every command that reads a logger file, and its progress bar."""

import contextlib
import functools
import inspect
import re
from collections.abc import Callable, Iterator
from typing import TYPE_CHECKING, Annotated, Any

import typer

from soffit._cli.output import console
from soffit_core import Frame, InputError

if TYPE_CHECKING:
    from soffit_core.readers import LoggerFile, ReadOptions

_FLAGS = {
    "timezone": ("ZONE", "Zone of times without one, as America/Chicago or UTC-06:00."),
    "start": ("TIME", "When elapsed time is 0, as 2025-06-10T09:00:00."),
    "repeated_hour": ("WHICH", "first or second: the hour meant when clocks go back."),
    "date_order": ("ORDER", "dmy, mdy, ymd or ydm."),
    "time_column": ("NAME", "The column of times, by name or number."),
    "time_unit": ("UNIT", "Of times that are numbers: ns, us, ms, s, min, h or day."),
    "rate_hz": ("RATE", "Rows per second, for a file with no times."),
    "separator": ("MARK", "Between cells: ',', ';', '|', tab or space."),
    "decimal": ("MARK", "The decimal mark: '.' or ','."),
    "encoding": ("NAME", "Of the text, as cp1250."),
    "sentinels": ("LIST", "Values that mean no reading, as -7999,65535, or none."),
    "member": ("NAME", "The file to read in a zip archive."),
    "sheet": ("NAME", "The sheet to read in a workbook."),
    "gratings": ("LIST", "Of a peak log, each as ID:CHANNEL:LOW-HIGH in nm, between commas."),
}


def with_read_flags(command: Callable[..., None]) -> Callable[..., None]:
    """Give a command a flag for each read option. It receives them as its argument `options`."""

    @functools.wraps(command)
    def wrapper(**arguments: Any) -> None:
        flags = {key: arguments.pop(key) for key in _FLAGS}
        command(options=read_options(flags), **arguments)

    parameters = [p for p in inspect.signature(command).parameters.values() if p.name != "options"]
    for key, (metavar, text) in _FLAGS.items():
        flag = typer.Option(
            _flag(key), metavar=metavar, help=text, rich_help_panel="Where a file is ambiguous"
        )
        kind, annotation = inspect.Parameter.KEYWORD_ONLY, Annotated[str | None, flag]
        parameters.append(inspect.Parameter(key, kind, default=None, annotation=annotation))
    vars(wrapper)["__signature__"] = inspect.Signature(parameters)
    wrapper.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
    return wrapper


@contextlib.contextmanager
def frames_with_progress(file: "LoggerFile", label: str) -> Iterator[Iterator[Frame]]:
    """The file's frames, with a progress bar where standard error is a terminal."""
    from rich.progress import BarColumn, Progress, TextColumn, TimeRemainingColumn

    screen = console(stderr=True)
    columns = (TextColumn("{task.description}", markup=False), BarColumn(), TimeRemainingColumn())
    with Progress(*columns, console=screen, transient=True, disable=not screen.is_terminal) as bar:
        task = bar.add_task(label, total=1)

        def frames() -> Iterator[Frame]:
            for frame in file.frames():
                bar.update(task, completed=file.progress)
                yield frame

        yield frames()


def _flag(key: str) -> str:
    return "--" + key.replace("_", "-")


def read_options(flags: dict[str, str | None]) -> "ReadOptions":
    from pydantic import ValidationError

    from soffit_core.readers import ReadOptions

    given: dict[str, Any] = {key: text for key, text in flags.items() if text is not None}
    for key, text in given.items():
        if re.search("[\ud800-\udfff]", text):
            raise InputError(f"{_flag(key)}: this is not UTF-8. Check the terminal's encoding.")
    if "sentinels" in given:
        listed = re.findall(r"[^,\s]+", given["sentinels"])
        given["sentinels"] = [text for text in listed if text.lower() != "none"]
    if "gratings" in given:
        given["gratings"] = [_grating(text) for text in given["gratings"].split(",")]
    try:
        return ReadOptions.model_validate(given)
    except ValidationError as error:
        fault = error.errors()[0]
        message = fault["msg"].removeprefix("Value error, ")
        key = str(fault["loc"][0] if fault["loc"] else fault["ctx"]["key"])
        raise InputError(f"{_flag(key)}: {message}") from None


def _grating(text: str) -> dict[str, Any]:
    match = re.fullmatch(r"(.+):(\d+):([\d.]+)[-:]([\d.]+)", text.strip())
    if not match:
        raise InputError(
            f"--gratings: write '{text}' as ID:CHANNEL:LOW-HIGH, as in G1:1:1528-1532."
        )
    return {"id": match[1], "channel": match[2], "window_nm": (match[3], match[4])}
