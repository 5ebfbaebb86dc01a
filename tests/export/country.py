"""A small invented country with awkward names, in which every kind of trip, event and omission occurs."""

import csv
from xml.sax.saxutils import quoteattr

from pyproj import Transformer

_TO_LON_LAT = Transformer.from_crs("+proj=aeqd +lon_0=5 +lat_0=52", "EPSG:4326", always_xy=True)

NAMES = {
    "F-formula": "=1+1",
    "F-markup": "<b>Hill</b> & Sons",
    "007": "Αγρόκτημα Παπαδόπουλου",
    "12/345": "Ферма Їжак",
    "F-rich": "<r>Łąka & Ærø</r>",
    "F-spur": "$x^2$ (100 %) \\ end",
}
# Ids that would leave the folder, clash on a disk that ignores case, or name a Windows device.
PRACTICES = ("../x", "con", "V1", "v1")
TANKER = "=Night/1 <b>"


def lon_lat(east_m, north_m):
    return tuple(round(degrees, 7) for degrees in _TO_LON_LAT.transform(east_m, north_m))


def write_map(path, ways):
    """`ways` are pairs of points in metres and tags. Ways join where they share a point."""
    nodes = {
        point: number for number, point in enumerate(dict.fromkeys(p for way, _ in ways for p in way), 1)
    }
    lines = ['<?xml version="1.0" encoding="UTF-8"?>', '<osm version="0.6">']
    for point, number in nodes.items():
        lon, lat = lon_lat(*point)
        lines.append(f'<node id="{number}" lon="{lon}" lat="{lat}"/>')
    for number, (points, tags) in enumerate(ways, 1):
        lines.append(f'<way id="{number}">')
        lines += [f'<nd ref="{nodes[point]}"/>' for point in points]
        lines += [f"<tag k={quoteattr(key)} v={quoteattr(value)}/>" for key, value in tags.items()]
        lines.append("</way>")
    path.write_text("\n".join([*lines, "</osm>"]), encoding="utf-8")


def write_table(path, rows):
    rows = [
        {**row, **dict(zip(("lon", "lat"), lon_lat(*at) if at else ("", ""), strict=True))}
        for at, row in rows
    ]
    with path.open("w", encoding="utf-8", newline="") as file:
        writer = csv.DictWriter(file, list(dict.fromkeys(key for row in rows for key in row)))
        writer.writeheader()
        writer.writerows(rows)


def write_country(folder, settings="date = 2026-03-02"):
    """Write it with these top-level settings, and return the path of its scenario.toml."""
    folder.mkdir(parents=True, exist_ok=True)
    across = range(0, 16001, 2000)
    up = range(0, 8001, 2000)
    ways = [([(x, 4000) for x in across], {"highway": "primary", "name": "Long <i>Road", "ref": "N7"})]
    ways += [([(x, y) for x in across], {"highway": "tertiary", "name": f"Row {y}"}) for y in up if y != 4000]
    ways += [([(x, y) for y in up], {"highway": "unclassified", "name": f"Lane {x}"}) for x in across]
    # The only way to F-spur crosses the quarantine border where no station stands.
    ways.append(([(10000, 8000), (9000, 7000), (8800, 6400)], {"highway": "unclassified", "name": "Spur"}))
    write_map(folder / "roads.osm", ways)

    def farm(id, at, **cells):
        return at, {"id": id, "name": NAMES.get(id, f"Farm {id}"), "species": "pigs", **cells}

    def milked(id, at, litres, trip, **cells):
        return farm(id, at, dairy="D1", milk_l=litres, milk_trip=trip, **cells)

    farms = [
        farm("F-sick", (8300, 4200), status="infected", vet="V1", rendering="R1"),
        farm("F-dead", (7700, 4100), status="culled", rendering="R1", disinfect="station"),
        milked("F-doubt", (7000, 4050), 900, "a", status="suspected", vet="con"),
        milked("F-formula", (9000, 3950), 4000, "a", vet="../x"),
        milked("F-markup", (4050, 3000), 3000, "a", vet="../x", status="cleared"),
        milked("007", (1000, 30), 2500, "b", vet="V1"),
        milked("12/345", (3000, 8040), 2600, "b", vet="V1"),
        farm("F-rich", (15000, 2030), vet="v1"),
        farm("F-spur", (8800, 6380), vet="v1"),
        farm("F-nowhere", None, vet="con"),
        farm("F-idle", (15000, 7000)),
    ]
    write_table(folder / "farms.csv", farms)
    sites = [((500 + 900 * n, 4020), {"id": id, "kind": "vet"}) for n, id in enumerate(PRACTICES)]
    sites += [
        ((20, 1000), {"id": "D1", "kind": "dairy", "name": "@Cream & <Co>", "capacity_l": 6000}),
        ((15500, 20), {"id": "R1", "kind": "rendering", "name": "Plant"}),
        ((5200, 4010), {"id": "S1", "kind": "station", "name": "West Gate"}),
    ]
    write_table(folder / "sites.csv", sites)
    write_table(folder / "cases.csv", [((8000, 3600), {"status": "infected"})])
    path = folder / "scenario.toml"
    path.write_text(
        f'{settings}\nroads = "roads.osm"\nfarms = "farms.csv"\nsites = "sites.csv"\n'
        'outbreaks = "cases.csv"\n'
        'zones = { quarantine_km = 2.5, surveillance_km = 5 }\ndisinfection.units = "fixed"\n',
        encoding="utf-8",
    )
    return path


def add_cases(folder, *farms):
    rows = [((8000, 3600), {"status": "infected"}), *((None, {"id": farm}) for farm in farms)]
    write_table(folder / "cases.csv", rows)


def write_fleet_country(folder, settings="milk.break_after_hours = 1"):
    """One tanker works at night. It must wait at F-formula, and is too heavy for the yard of F-markup.

    The practice V1 has two cars. The one listed first starts later in the day.
    """
    path = write_country(folder, f'date = 2026-03-02\nvehicles = "vehicles.csv"\n{settings}')
    (folder / "vehicles.csv").write_text(
        "id,site,capacity,weight_t,height_m,length_m,hours,zones,phone\n"
        f"{TANKER},D1,9500,18,3.1,7.5,23:00-09:00,,0123 456\n"
        "Late,V1,,,,,13:00-19:00,,\n"
        "Early,V1,,,,,06:00-12:00,free,\n"
        "Renderer,R1,,7,,,,,\n",
        encoding="utf-8",
    )
    more = {"007": "23:00-23:30,", "F-formula": "06:00-07:00,", "F-markup": ",5"}
    header, *rows = (folder / "farms.csv").read_text(encoding="utf-8").splitlines()
    rows = [f"{row},{more.get(row.split(',')[0], ',')}" for row in rows]
    (folder / "farms.csv").write_text(
        "\n".join([f"{header},milk_window,max_weight_t", *rows]), encoding="utf-8"
    )
    return path
