"""A small scenario whose answers can be worked out by eye: a grid of roads about 1 km apart."""

import csv
import io

SIDE = 13
FIRST_CASE = "F22"
FAR_FARM = "F88"
ODD_FARM = "12/345/6789"
ODD_NAME = "<img src=x onerror=alert(1)></script> =1+1"
DATE = "2026-03-02"
_COLUMNS = (
    "id",
    "name",
    "lon",
    "lat",
    "species",
    "status",
    "vet",
    "last_visit",
    "dairy",
    "milk_l",
    "rendering",
)


def place(east_km, north_km):
    return [round(5 + east_km / 70, 6), round(51 + north_km / 111, 6)]


def farms():
    """Farm Fxy stands just off the junction x km east and y km north. V1 has the west, and V2 the east."""
    rows = {}
    for x in range(2, 10, 2):
        for y in range(2, 10, 2):
            lon, lat = place(x + 0.1, y + 0.05)
            rows[f"F{x}{y}"] = {"name": f"Farm {x}-{y}", "lon": lon, "lat": lat, "species": "pigs"}
            rows[f"F{x}{y}"] |= {"vet": "V1" if x < 6 else "V2"}
            if y == 8:
                rows[f"F{x}{y}"] |= {"dairy": "D1", "milk_l": 3000}
    rows[FIRST_CASE] |= {"status": "infected", "rendering": "R1"}
    lon, lat = place(11.1, 1.05)
    rows[ODD_FARM] = {"name": ODD_NAME, "lon": lon, "lat": lat, "species": "pigs", "vet": "V2"}
    return rows


def register(without=(), **changes):
    """Return the farms table as CSV, with some cells changed."""
    text = io.StringIO()
    table = csv.DictWriter(text, _COLUMNS, lineterminator="\n")
    table.writeheader()
    rows = farms()
    for id in {**rows, **changes}:
        if id not in without:
            table.writerow({"id": id, **rows.get(id, {}), **changes.get(id, {})})
    return text.getvalue()


def write_county(folder, date=DATE):
    folder.mkdir(parents=True, exist_ok=True)
    sites = [("V1", "vet", 0, 6), ("V2", "vet", 12, 5), ("D1", "dairy", 5, 12), ("R1", "rendering", 12, 0)]
    sites.append(("S1", "station", 3.6, 2))
    files = {
        "roads.osm": _roads(),
        "farms.csv": register(),
        "sites.csv": "id,kind,lon,lat\n"
        + "".join("{},{},{},{}\n".format(id, kind, *place(x, y)) for id, kind, x, y in sites),
        "scenario.toml": (f"date = {date}\n" if date else "")
        + 'roads = "roads.osm"\nfarms = "farms.csv"\nsites = "sites.csv"\n\n'
        + "[zones]\nquarantine_km = 1.5\nsurveillance_km = 3.2\n",
    }
    for name, text in files.items():
        (folder / name).write_text(text, encoding="utf-8", newline="\n")
    return folder / "scenario.toml"


def add_calls(scenario, *rows):
    """Give the scenario a file of calls, or another in its place."""
    text = scenario.read_text(encoding="utf-8")
    if "calls.csv" not in text:
        scenario.write_text(f'calls = "calls.csv"\n{text}', encoding="utf-8")
    lines = ["farm,kind,arrive,vehicle,outcome,result", *rows, ""]
    scenario.with_name("calls.csv").write_text("\n".join(lines), encoding="utf-8")


def _roads():
    steps = range(SIDE)
    lines = ['<?xml version="1.0" encoding="UTF-8"?>', '<osm version="0.6" generator="epiroute demo">']
    lines += [
        '<node id="{}" lon="{}" lat="{}"/>'.format(1 + x * SIDE + y, *place(x, y))
        for x in steps
        for y in steps
    ]
    ways = [[x * SIDE + y for y in steps] for x in steps] + [[x * SIDE + y for x in steps] for y in steps]
    for number, way in enumerate(ways):
        nodes = "".join(f'<nd ref="{1 + node}"/>' for node in way)
        highway = "primary" if number % SIDE == 0 else "unclassified"
        lines.append(f'<way id="{1 + number}">{nodes}<tag k="highway" v="{highway}"/></way>')
    return "\n".join([*lines, "</osm>", ""])


def add_jobs(scenario):
    """Give the scenario a mill that delivers feed, and straw too."""
    straw = '[jobs."straw <b>"]\nshape = "delivery"\nsite_kind = "mill"\nunit = "bales"\nstart = "06:00"\n'
    text = scenario.read_text(encoding="utf-8")
    scenario.write_text(f'orders = "orders.csv"\nvehicles = "vehicles.csv"\n{text}{straw}', encoding="utf-8")
    with scenario.with_name("sites.csv").open("a", encoding="utf-8") as sites:
        sites.write("M1,feed mill,{},{}\n".format(*place(10, 11)))
    scenario.with_name("vehicles.csv").write_text("id,site,jobs\nT1,M1,feed\nT2,M1,straw <b>\n")
    scenario.with_name("orders.csv").write_text(
        "job,farm,amount,unit,window,due\nfeed,F88,6.5,t,08:00-16:00,2026-03-03\nstraw <b>,F86,40,,,\n"
    )
    return scenario


def add_movements(scenario, *rows):
    """Give the scenario a file of movements, or another in its place."""
    text = scenario.read_text(encoding="utf-8")
    if "movements.csv" not in text:
        scenario.write_text(f'movements = "movements.csv"\n{text}', encoding="utf-8")
    lines = ["from,to,date,animals", *rows, ""]
    scenario.with_name("movements.csv").write_text("\n".join(lines), encoding="utf-8")
    return scenario
