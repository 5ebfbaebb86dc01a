"""Replay seeded outbreaks, check every plan, and print how steady they are: python -m benchmarks.outbreak"""

import argparse
import sys
import tempfile
import time
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from contextlib import ExitStack, suppress
from functools import partial
from multiprocessing import get_context
from pathlib import Path

from benchmarks.outbreak.district import write_map
from benchmarks.outbreak.figures import report
from benchmarks.outbreak.replay import DISTRICTS, Outcome, replay


def main() -> int:
    given = _arguments()
    started = time.perf_counter()
    tally = Counter()
    failed = Counter()
    failures = 0
    done = 0
    with suppress(KeyboardInterrupt), ExitStack() as stack:  # Ctrl-C prints the figures so far.
        source = given.scenario or write_map(Path(stack.enter_context(tempfile.TemporaryDirectory())))
        each = map
        if given.cores > 1:
            each = stack.enter_context(ProcessPoolExecutor(given.cores, get_context("spawn"))).map
        for outcome in each(
            partial(replay, source, given.days, given.keep_going, given.district, given.aftermath),
            range(given.first, given.first + given.seeds),
        ):
            done += 1
            tally.update(outcome.tally)
            failed.update({name for _, name, _ in outcome.faults})
            failures += bool(outcome.faults)
            _show(outcome, given.log)
    seconds = time.perf_counter() - started
    print(f"\n{done:,} seeds of {given.days} days: {tally['plans']:,} plans in {seconds:,.0f} s.")
    print(
        f"Seeds that failed: {failures:,}.",
        *(f"{name}: {count}." for name, count in failed.most_common()),
    )
    print(f"\n{report(tally)}")
    return 1 if failed else 0


def _show(outcome: Outcome, whole_log: bool) -> None:
    if whole_log:
        print(f"Seed {outcome.seed}", *outcome.log, sep="\n  ")
    shown = set()
    for step, name, message in outcome.faults:
        if name not in shown:
            shown.add(name)
            print(f"Seed {outcome.seed}, {step}\n  {name}: {message}", flush=True)


def _arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.outbreak", description=__doc__)
    parser.add_argument("--seeds", type=int, default=1000, help="how many outbreaks")
    parser.add_argument("--first", type=int, default=0, help="the first seed")
    parser.add_argument("--days", type=int, default=30, help="how long each lasts")
    parser.add_argument("--cores", type=int, default=1, help="how many run at once")
    parser.add_argument(
        "--district", choices=DISTRICTS, help="default: poultry in every third seed, else dairy"
    )
    parser.add_argument("--scenario", type=Path, help="a scenario.toml, in place of the invented district")
    parser.add_argument(
        "--no-aftermath", dest="aftermath", action="store_false", help="no contact farms, liftings or samples"
    )
    parser.add_argument("--keep-going", action="store_true", help="do not end a seed at its first fault")
    parser.add_argument("--log", action="store_true", help="print what happens before each plan")
    return parser.parse_args()


if __name__ == "__main__":
    sys.exit(main())
