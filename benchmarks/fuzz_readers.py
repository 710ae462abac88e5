"""Read damaged logger files for a time: `python benchmarks/fuzz_readers.py [SECONDS] [--typed]`.

Anything but a clean result or an InputError is a finding: another exception, a warning, or a read
of over five seconds. Each new kind is printed with the seed that `--only SEED` runs again.
"""

import argparse
import functools
import logging
import random
import signal
import sys
import tempfile
import time
import traceback
import warnings
from collections import Counter
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))

from soffit_core import InputError
from support.fuzzing import SEEDS, mutated, read_everything
from support.typed_fuzzing import parse_something_typed, prepare

HANG_SECONDS = 5


class Hang(KeyboardInterrupt):
    """Not an Exception, so that no reader can take it for a damaged file."""


def _hang(*_):
    raise Hang


def read_damaged_file(path, chance):
    path.write_bytes(mutated(chance.choice(SEEDS), chance))
    read_everything(path, chance)


def attempt(parse, seed):
    signal.setitimer(signal.ITIMER_PROF, HANG_SECONDS)
    try:
        parse(random.Random(seed))
    except InputError:
        return "refused"
    finally:
        signal.setitimer(signal.ITIMER_PROF, 0)
    return "read"


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("seconds", type=float, nargs="?", default=600, help="of processor time")
    parser.add_argument("--first", type=int, default=0, help="the first seed")
    parser.add_argument("--only", type=int, help="run one seed, with its traceback")
    parser.add_argument("--typed", action="store_true", help="quantities, times and TOML instead")
    arguments = parser.parse_args()
    warnings.simplefilter("error")
    warnings.filterwarnings("ignore", "'imghdr' is deprecated")  # Apprise imports it
    logging.disable(logging.WARNING)
    signal.signal(signal.SIGPROF, _hang)
    outcomes, findings, seed = Counter(), set(), arguments.first
    with tempfile.TemporaryDirectory() as folder:
        if arguments.typed:
            parse = functools.partial(parse_something_typed, prepare(Path(folder)))
        else:
            parse = functools.partial(read_damaged_file, Path(folder) / "damaged.dat")
        if arguments.only is not None:
            print(attempt(parse, arguments.only))
            return
        while time.process_time() < arguments.seconds:
            try:
                outcomes[attempt(parse, seed)] += 1
            except (Exception, Hang) as error:
                outcomes["failed"] += 1
                frames = traceback.extract_tb(error.__traceback__)
                last = [frame for frame in frames if "/lib/" not in frame.filename][-1]
                place = f"{Path(last.filename).name}:{last.lineno}"
                if place not in findings:
                    findings.add(place)
                    print(f"seed {seed}: {place}: {error!r:.150}", flush=True)
            seed += 1
    print(f"{outcomes.total():,} cases: {dict(outcomes)}")
    sys.exit(bool(findings))


if __name__ == "__main__":
    main()
