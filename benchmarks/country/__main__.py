"""python -m benchmarks.country SHARED WORK [paths] [plans] [orders] [tenfold]

Builds a country-size map in WORK from SHARED/data/maps, and prints the tables of
docs/background/benchmarks.md. Needs Linux and, for `paths`, Python 3.12 and the `peers` extra. Run it on an
idle machine.
"""

import os
import shutil
import sys
from pathlib import Path

import epiroute
from benchmarks.country.measure import best_seconds, duration, run_program
from benchmarks.country.mosaic import write_mosaic
from benchmarks.country.orders import compare_orders
from benchmarks.country.plans import compare_plans
from benchmarks.country.tenfold import measure_tenfold
from epiroute.exercises.drill import write_drill

# Columns, rows, farms and infected farms. Four tiles are the nearest to a tenth of 42.
SIZES = {"tenth": (2, 2, 2000, 10), "country": (6, 7, 20_000, 100)}


def main(shared: Path, work: Path, parts: list[str]) -> None:
    work.mkdir(parents=True, exist_ok=True)
    os.environ["EPIROUTE_CACHE"] = str(work / "cache")
    for name, (columns, rows, _, _) in SIZES.items():
        if not (work / f"{name}.osm.pbf").exists():
            write_mosaic(shared / "data/maps/rhine-neckar.osm.pbf", work / f"{name}.osm.pbf", columns, rows)
    rutland = shared / "scenarios/rutland/scenario.toml"
    epiroute.make_plan(epiroute.load_scenario(rutland))  # Compiles the kernels.
    if "paths" in parts:
        from benchmarks.country.paths import compare_paths, prepare_own

        shutil.rmtree(work / "cache", ignore_errors=True)
        prepared_in = prepare_own(work / "country.osm.pbf")
        compare_paths(epiroute.load_scenario(_drill(work, "country")), prepared_in, work)
    if "plans" in parts:
        tenth = _drill(work, "tenth")
        country = _drill(work, "country")
        for path in (rutland, _pooled(tenth)):  # Fills the caches.
            epiroute.make_plan(epiroute.load_scenario(path), iterations=1)
        epiroute.make_plan(epiroute.load_scenario(country), only=["carcass"])
        compare_plans(
            {"Rutland": rutland, "a tenth": tenth, "country": country, "country, pooled": _pooled(country)},
            work,
        )
        seconds = best_seconds(lambda: run_program([sys.executable, "-m", "epiroute", "--help"]), 5)
        print(f"epiroute --help: {duration(seconds)}")
    if "orders" in parts:
        *_, farms, infected = SIZES["country"]
        compare_orders(work / "country.osm.pbf", farms, infected, work)
    if "tenfold" in parts:
        *_, farms, infected = SIZES["country"]
        drill = write_drill(work / "country.osm.pbf", work / "tenfold", farms=10 * farms, infected=infected)
        measure_tenfold(drill, work)


def _drill(work: Path, name: str) -> Path:
    *_, farms, infected = SIZES[name]
    return write_drill(work / f"{name}.osm.pbf", work / name, farms=farms, infected=infected)


def _pooled(scenario: Path) -> Path:
    pooled = scenario.with_name("pooled.toml")
    pooled.write_text(scenario.read_text("utf-8") + '\n[vets]\nassign = "pooled"\n', "utf-8")
    return pooled


if __name__ == "__main__":
    if len(sys.argv) < 3:
        sys.exit(__doc__)
    main(Path(sys.argv[1]), Path(sys.argv[2]), sys.argv[3:] or ["paths", "plans", "orders", "tenfold"])
