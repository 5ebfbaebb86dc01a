"""How long `epiroute trace` takes for 100 cases, reading included, beside a plain search in pandas.

python -m benchmarks.tracing [--movements 1000000]

It prints the Markdown table of docs/background/benchmarks-tasks.md. It fails if the two disagree on any
holding or its steps.
"""

import argparse
import datetime
import json
import resource
import sys
import tempfile
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from benchmarks.country.measure import duration, print_table, run_program

UNTIL = datetime.date(2026, 3, 2)
WINDOW_DAYS = 21
CASES = 100
FARMS_A_MARKET = 500


class Country(NamedTuple):
    """`market_share` of all departures and arrivals are at a market."""

    title: str
    days: int
    movements_a_holding: int
    market_share: float
    is_timed: bool = False


COUNTRIES = (
    Country("a year, with markets", 365, 20, 0.1),
    Country("three weeks, all in the window", WINDOW_DAYS + 1, 4, 0),
    Country("a year, timed to the second", 365, 20, 0.1, is_timed=True),
)


def invent(path: Path, country: Country, count: int) -> list[str]:
    """Write the movements, and return the cases."""
    rng = np.random.default_rng(0)
    holdings = count // country.movements_a_holding
    markets = rng.integers(max(1, holdings // FARMS_A_MARKET), size=(2, count))
    is_market = rng.random((2, count)) < country.market_share
    ends = np.where(is_market, markets, rng.integers(holdings, size=(2, count)))
    ids = np.array([f"UK{number:07}" for number in range(holdings)], object)
    times = np.datetime64(UNTIL) - rng.integers(country.days, size=count)
    if country.is_timed:
        times = times + rng.integers(5 * 3600, 22 * 3600, size=count).astype("timedelta64[s]")
    columns = {"from": ids[ends[0]], "to": ids[ends[1]], "date": times.astype(str)}
    pd.DataFrame(columns | {"animals": rng.integers(1, 200, size=count)}).to_csv(path, index=False)
    return list(ids[rng.choice(np.unique(ends), CASES, replace=False)])


def peer(path: str, cases: list[str]) -> dict[str, dict[str, int]]:
    """Join the cases' frontiers with the movements, step by step. It checks nothing, and keeps no chain."""
    table = pd.read_csv(path, parse_dates=["date"])
    age = pd.Timestamp(UNTIL + datetime.timedelta(1)) - table["date"].dt.floor("min")
    table = table.assign(age=age // pd.Timedelta(minutes=1)).query(f"0 < age <= {(WINDOW_DAYS + 1) * 1440}")
    codes, ids = pd.factorize(pd.concat([pd.Series(cases), table["from"], table["to"]]))
    roots, origin, destination = np.split(codes, [len(cases), len(cases) + len(table)])
    age = table["age"].to_numpy()
    found = {}
    for direction, near, far, time in (
        ("back", destination, origin, age),
        ("forward", origin, destination, -age),
    ):
        edges = pd.DataFrame({"at": near, "next": far, "time": time})
        frontier = best = pd.DataFrame({"root": roots, "at": roots, "since": -np.inf, "steps": 0})
        while len(frontier):
            moves = frontier.merge(edges, on="at").query("time >= since")
            moves = moves.groupby(["root", "next"], as_index=False).agg(
                since=("time", "min"), steps=("steps", "min")
            )
            moves = moves.rename(columns={"next": "at"}).assign(steps=moves["steps"] + 1)
            known = moves.merge(best, how="left", on=["root", "at"])["since_y"]
            frontier = moves[~(known <= moves["since"])]
            best = pd.concat([best, frontier]).groupby(["root", "at"], as_index=False).min()
        for root, rows in best.query("steps > 0").groupby("root"):
            found[f"{ids[root]} {direction}"] = dict(
                zip(ids[rows["at"]], rows["steps"].tolist(), strict=True)
            )
    return found


def measure(*arguments: object) -> tuple[str, object]:
    """Return the figures of a run of Python, and the JSON that it printed."""
    before = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])
    run = run_program([sys.executable, *arguments])
    busy = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]) - before
    return f"{duration(run.seconds)} ({duration(busy)}), {run.peak_gb:.2f} GB", json.loads(run.output)


def compare(path: Path, country: Country, count: int) -> list[str]:
    cases = invent(path, country, count)
    window = ("--until", UNTIL, "--days", WINDOW_DAYS)
    ours, traces = measure("-m", "epiroute", "trace", path, *cases, *window, "--json")
    found = {
        f"{trace['farm']} {direction}": {entry["farm"]: entry["steps"] for entry in trace[direction]}
        for trace in traces
        for direction in ("back", "forward")
        if trace[direction]
    }
    theirs, expected = measure("-m", "benchmarks.tracing", "--peer", path, *cases)
    if found != expected:
        sys.exit(f"The two disagree on {country.title}.")
    return [country.title, f"{count:,}", f"{sum(map(len, found.values())):,}", ours, theirs]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--movements", type=int, default=1_000_000)
    parser.add_argument("--peer", nargs="+", help=argparse.SUPPRESS)
    options = parser.parse_args()
    if options.peer:
        print(json.dumps(peer(options.peer[0], options.peer[1:])))
        return
    with tempfile.TemporaryDirectory() as folder:
        rows = [
            compare(Path(folder) / "movements.csv", country, count)
            for country in COUNTRIES
            for count in (options.movements // 10, options.movements)
        ]
    print_table(["history", "movements", "chains", "epiroute: time (processor), memory", "pandas"], rows)


if __name__ == "__main__":
    main()
