"""Parse damaged device frames until the time is up: `python benchmarks/fuzz_devices.py [SECONDS]`.

A finding is an unexpected exception, a warning, a broken promise such as a wavelength outside its
window, or a case that takes over five seconds. It stops at the first, with the seed for `--first`.
"""

import argparse
import faulthandler
import itertools
import logging
import random
import sys
import time
import warnings
from collections import Counter
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))

from support.device_fuzzing import parse_damaged_frames
from support.spool_fuzzing import read_damaged_files
from support.wire_fuzzing import parse_damaged_messages

HANG_SECONDS = 5


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("seconds", type=float, nargs="?", default=600, help="of processor time")
    parser.add_argument("--first", type=int, default=0, help="the first seed")
    parser.add_argument("--wire", action="store_true", help="blocks and receipts instead")
    parser.add_argument("--spool", action="store_true", help="a gateway's own files instead")
    arguments = parser.parse_args()
    parse = parse_damaged_messages if arguments.wire else parse_damaged_frames
    parse, armed_for = (read_damaged_files, 1) if arguments.spool else (parse, 20)
    warnings.simplefilter("error")
    logging.disable(logging.ERROR)
    samples = Counter()
    for seed in itertools.count(arguments.first):
        if (seed - arguments.first) % armed_for == 0:  # arming it takes longer than a small case
            faulthandler.dump_traceback_later(HANG_SECONDS, exit=True)
        try:
            samples += parse(random.Random(seed))
        except Exception as error:
            error.add_note(f"The seed is {seed}.")
            raise
        if time.process_time() > arguments.seconds:
            break
    print(f"{seed + 1 - arguments.first:,} cases in {time.process_time():.0f} s of processor time.")
    print(f"What came through: {dict(samples)}")


if __name__ == "__main__":
    main()
