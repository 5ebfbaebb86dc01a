"""How long a large register takes to read, beside a bare reader of the same file that checks nothing.

python benchmarks/reading.py [--farms 200000] [--shared ../shared]

It prints the Markdown table of docs/background/benchmarks-tasks.md. With the shared data it also compares
legs on the Rutland Shapefile with those on the .pbf.
"""

import argparse
import csv
import sqlite3
import tempfile
import time
from contextlib import closing
from dataclasses import replace
from pathlib import Path

import numpy as np
import pyogrio
import shapely
import xlsxwriter
from pyproj import Transformer
from python_calamine import CalamineWorkbook

import epiroute
from epiroute.scenario import RoadSource

HEADERS = ("id", "name", "lon", "lat", "species", "status", "vet", "dairy", "milk_l")
PRACTICES = 300
INFECTED = 600
RUNS = 3
LEGS = 300


def invent(count):
    rng = np.random.default_rng(0)
    lon = rng.uniform(-3, 0, count).round(6).tolist()
    lat = rng.uniform(51, 54, count).round(6).tolist()
    for n, litres in enumerate(rng.integers(300, 9000, count).tolist()):
        herd, milk = ("pigs;cattle", ("D1", litres)) if n % 4 == 0 else ("pigs", ("", ""))
        yield (
            f"{n:07}",
            f"Farm {n}",
            lon[n],
            lat[n],
            herd,
            "infected" * (n < INFECTED),
            f"V{n % PRACTICES}",
            *milk,
        )


def write_text(path, rows, encoding="utf-8", delimiter=","):
    with path.open("w", encoding=encoding, newline="") as file:
        csv.writer(file, delimiter=delimiter).writerows(rows)

    def bare():
        with path.open(encoding=encoding, newline="") as file:
            return list(csv.reader(file, delimiter=delimiter))

    return bare


def plain_csv(folder, rows):
    return 'file = "farms.csv"', write_text(folder / "farms.csv", [HEADERS, *rows])


def continental_csv(folder, rows):
    xs, ys = Transformer.from_crs(4326, 27700, always_xy=True).transform(
        [r[2] for r in rows], [r[3] for r in rows]
    )
    rows = [
        (r[0], f"Hêtre {r[0]}", f"{x:.2f}".replace(".", ","), f"{y:.2f}".replace(".", ","), *r[4:])
        for r, x, y in zip(rows, xs, ys, strict=True)
    ]
    bare = write_text(folder / "grid.csv", [("id", "name", "x", "y", *HEADERS[4:]), *rows], "cp1252", ";")
    return 'file = "grid.csv"\ncrs = "EPSG:27700"', bare


def workbook(folder, rows):
    with xlsxwriter.Workbook(folder / "farms.xlsx") as book:
        sheet = book.add_worksheet()
        for number, row in enumerate([HEADERS, *rows]):
            sheet.write_row(number, 0, row)
    return (
        'file = "farms.xlsx"',
        lambda: CalamineWorkbook.from_path(folder / "farms.xlsx").get_sheet_by_index(0).to_python(),
    )


def geopackage(folder, rows):
    fields = [name for name in HEADERS if name not in ("lon", "lat")]
    columns = [np.array([str(row[HEADERS.index(name)]) for row in rows], object) for name in fields]
    points = shapely.to_wkb(shapely.points([row[2:4] for row in rows]))
    pyogrio.raw.write(folder / "farms.gpkg", points, columns, fields, geometry_type="Point", crs="EPSG:4326")
    return 'file = "farms.gpkg"', lambda: pyogrio.raw.read(folder / "farms.gpkg")


def sqlite(folder, rows):
    with closing(sqlite3.connect(folder / "farms.db")) as database, database:
        database.execute(f"create table farms ({', '.join(HEADERS)})")
        database.executemany(f"insert into farms values ({', '.join('?' * len(HEADERS))})", rows)

    def bare():
        with closing(sqlite3.connect(folder / "farms.db")) as database:
            return database.execute("select * from farms").fetchall()

    return 'url = "sqlite:///farms.db"\nquery = "select * from farms"', bare


def least_cpu_seconds(work):
    seconds = []
    for _ in range(RUNS):
        start = time.process_time()
        work()
        seconds.append(time.process_time() - start)
    return min(seconds)


def time_registers(folder, count):
    rows = list(invent(count))
    sites = [(f"V{n}", "vet", -1.5, 52.5) for n in range(PRACTICES)]
    write_text(folder / "sites.csv", [("id", "kind", "lon", "lat"), ("D1", "dairy", -1.5, 52.5), *sites])
    (folder / "roads.osm").write_bytes(b"<osm/>")
    path = folder / "scenario.toml"
    print(f"{count:,} farms; CPU seconds, the best of {RUNS}\n")
    print("| format | read, checked and zoned | bare reader |\n|---|---|---|")
    for title, write in (
        ("CSV in UTF-8, lon and lat", plain_csv),
        ("CSV in a code page, x and y with decimal commas", continental_csv),
        ("XLSX", workbook),
        ("GeoPackage", geopackage),
        ("SQLite", sqlite),
    ):
        source, bare = write(folder, rows)
        path.write_text(f'roads = "roads.osm"\nsites = "sites.csv"\n[farms]\n{source}\n', encoding="utf-8")
        assert len(epiroute.load_scenario(path).farms) == count
        ours = least_cpu_seconds(lambda: epiroute.load_scenario(path))
        print(f"| {title} | {ours:.1f} s | {least_cpu_seconds(bare):.1f} s |", flush=True)


def compare_roads(shared):
    on_pbf = epiroute.load_scenario(shared / "scenarios/rutland/scenario.toml")
    on_layer = replace(on_pbf, roads=RoadSource(shared / "data/gis/rutland-geofabrik-free.shp.zip"))
    rng = np.random.default_rng(0)
    pairs = [rng.choice([farm.id for farm in on_pbf.farms], 2, replace=False).tolist() for _ in range(LEGS)]
    pbf_km, layer_km = (
        np.array([epiroute.find_route(each, *pair).km for pair in pairs]) for each in (on_pbf, on_layer)
    )
    near = np.count_nonzero(np.abs(layer_km / pbf_km - 1) <= 0.05)
    print(f"\nRutland: {near} of {LEGS} legs on the Shapefile are within 5 % of their length on the .pbf")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--farms", type=int, default=200_000)
    parser.add_argument("--shared", type=Path, default=Path(__file__).parents[2] / "shared")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        time_registers(Path(scratch), arguments.farms)
    if (arguments.shared / "data").is_dir():
        compare_roads(arguments.shared.resolve())
    else:
        print(f"\nRoads were not compared: {arguments.shared} holds no data.")
