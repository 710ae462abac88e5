import random
from collections import Counter

import pytest

from soffit._cli.times import parse_time
from soffit_core import SECOND, InputError
from support.typed_fuzzing import parse_something_typed, prepare


def test_what_is_mistyped_is_read_or_refused_and_never_crashes(tmp_path):
    files, outcomes = prepare(tmp_path), Counter()
    for seed in range(300):
        try:
            parse_something_typed(files, random.Random(seed))
            outcomes["read"] += 1
        except InputError:
            outcomes["refused"] += 1
    assert min(outcomes["read"], outcomes["refused"]) > 30


@pytest.mark.parametrize(
    "text",
    ["2001-09-09T01:46:40Z", " 2001-09-09t01:46:40z", "2001-09-08 20:46:40", "20010909T034640+02"],
)
def test_times_on_the_command_line(text):
    """Unix time reached a thousand million at 01:46:40 UTC on 9 September 2001."""
    assert parse_time("--from", text, "America/Chicago") == 10**9 * SECOND


@pytest.mark.parametrize("text", ["2026-06-10-05:00", "2026-06-10T14.5", "9999-12-31", "6/10/2026"])
def test_doubtful_times_on_the_command_line_are_refused(text):
    with pytest.raises(InputError, match="--from"):
        parse_time("--from", text)
