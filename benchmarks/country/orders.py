"""What orders of feed, eggs and slaughter add to a whole plan."""

from collections import Counter
from pathlib import Path

import epiroute
from benchmarks.country.measure import duration, print_table
from benchmarks.country.plans import timed_plan
from epiroute.exercises.drill import write_drill

ORDERS = (0, 500, 5000)


def compare_orders(
    roads: Path, farms: int, infected: int, work: Path, counts: tuple[int, ...] = ORDERS
) -> None:
    """Plan one drill with each number of orders. The first is that with which the others are compared."""
    scenarios = {
        count: write_drill(roads, work / f"orders-{count}", farms=farms, infected=infected, orders=count)
        for count in counts
    }
    epiroute.make_plan(epiroute.load_scenario(scenarios[counts[1]]), iterations=1)  # Fills the caches.
    runs = {count: timed_plan(path, path.with_name("plan")) for count, path in scenarios.items()}
    base = runs[counts[0]][0]
    rows = []
    for count, (run, _) in runs.items():
        plan = epiroute.read_plan(scenarios[count].with_name("plan") / "plan.json")
        failed = sum(entry.failed for entry in plan.left_out)
        added = [f"{run.seconds - base.seconds:.1f} s", f"{run.peak_gb - base.peak_gb:.2f} GB"]
        rows.append([f"{count:,}", duration(run.seconds), f"{run.peak_gb:.2f} GB", *added, f"{failed:,}"])
    print_table(["orders", "in all", "peak", "added time", "added peak", "calls that failed"], rows)

    cpu = [
        Counter({name: phase.cpu_seconds for name, phase in phases.items()}) for _, phases in runs.values()
    ]
    print_table(
        ["CPU seconds", *(f"{count:,} orders" for count in counts)],
        [[name, *(f"{each[name]:.1f}" for each in cpu)] for name in cpu[-1]],
    )
