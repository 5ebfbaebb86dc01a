"""The demo: an outbreak of classical swine fever in an invented countryside."""

import datetime
from itertools import pairwise
from pathlib import Path

import numpy as np
from scipy.spatial import KDTree

from epiroute.arrays import Floats
from epiroute.exercises import layout
from epiroute.exercises.countryside import grow_countryside
from epiroute.exercises.folder import (
    FARM_COLUMNS,
    PLAN_FOLDER,
    SCENARIO_FILE,
    SITE_COLUMNS,
    Row,
    csv_text,
    position_cells,
    write_exercise,
)
from epiroute.exercises.herds import milk_yields_l, share_out, tanker_trips
from epiroute.exercises.holdings import QUARANTINE_KM, Station, border_stations, farm_drives, served_drives
from epiroute.exercises.names import FARM_ENDINGS, invented_names
from epiroute.exercises.osm_file import lon_lat_of, osm_text

SECOND_SCENARIO_FILE = "second-case.toml"
SECOND_PLAN_FOLDER = "replan"
SECOND_CASE_TIME = "11:00"
SECOND_CASE_FARM = "F030"  # It keeps cattle too, and the first plan's tanker has just been there.
_SECOND_CASE_FILE = "second-case.csv"
_DATE = "2026-03-02"

_SEED = 1
_FARM_COUNT = 220
_OUTBREAK_KM = ((17.2, 20.6), (20.2, 22.8), (22.0, 19.6))
_STATIONS_KM = ((14.8, 19.8), (24.4, 18.8), (20.4, 25.6), (20.2, 16.8))
# Each with the settlement where it stands, and its teams or tankers.
_PRACTICES = {
    "V1": ("Wendle Veterinary Group", "Market Wendle", 3),
    "V2": ("Ouzelbridge Farm Vets", "Ouzelbridge", 3),
    "V3": ("Saltings Veterinary Centre", "Saltings Cross", 2),
    "V4": ("Thornmere Large Animal Practice", "High Thornmere", 2),
}
_DAIRIES = {"D1": ("Ouzel Valley Creamery", "Oxmead", 2), "D2": ("Haverly Dairy", "Great Haverly", 2)}
_PLANTS = {"R1": ("Elder Stoke Rendering Works", "Elder Stoke", 1)}
_MOVEMENT_COUNT = 150
_MOVEMENT_DAYS = 28
_MARKETS = ("Wendle Market", "Haverly Market")  # The register does not have them.
_MARKET_SHARE = 0.2
_HERDS = {"pigs": 0.24, "cattle;pigs": 0.06, "cattle": 0.3, "sheep": 0.26, "poultry": 0.14}

_HEADING = """\
# An invented outbreak in an invented countryside. To try a change, edit this file or farms.csv and run:
#   epiroute plan scenario.toml
"""
_SECOND_HEADING = f"""\
# The same outbreak, with one more case at {SECOND_CASE_TIME}. To continue the morning's plan, run:
#   epiroute plan {SECOND_SCENARIO_FILE} --after {PLAN_FOLDER} \
--now {SECOND_CASE_TIME} --out {SECOND_PLAN_FOLDER}

outbreaks = "{_SECOND_CASE_FILE}"
"""
_SETTINGS = f"""\
date = {_DATE}
disease = "classical-swine-fever"
roads = "roads.osm"
farms = "farms.csv"
sites = "sites.csv"
movements = "movements.csv"

[disinfection]
units = "fixed"          # Vehicles cross the quarantine border at the stations. Or "mobile": anywhere.

[biosecurity]
quarantine_rest_days = 1 # A whole day between a call in quarantine and one in the free zone.

[vets]
rounds = 4               # The first visit, and three weekly inspections.
inspection_hours = 2

[milk]
trips = "new"            # Or "existing": keep each milk_trip of farms.csv, and reorder it.
"""


def write_demo(folder: Path | str) -> Path:
    """Write the demo, the same at each call, and return the path of its scenario.toml."""
    rng = np.random.default_rng(_SEED)
    river, roads = grow_countryside(rng)
    drives = farm_drives(rng, roads, river, _FARM_COUNT, layout.SETTLEMENTS["Larkstow"].centre)
    yards = np.array([drive.line[-1] for drive in drives])
    infected = yards[KDTree(yards).query(_OUTBREAK_KM)[1]]
    stations = border_stations(roads, infected, _STATIONS_KM)
    drives = served_drives(drives, roads, infected, stations)
    farms = _farms(rng, np.array([drive.line[-1] for drive in drives]), infected)
    files = {
        SCENARIO_FILE: f"{_HEADING}\n{_SETTINGS}",
        SECOND_SCENARIO_FILE: _SECOND_HEADING + _SETTINGS,
        _SECOND_CASE_FILE: f"id,confirmed\n{SECOND_CASE_FARM},{_DATE}\n",
        "roads.osm": osm_text([*roads, *drives, river]),
        "farms.csv": csv_text(FARM_COLUMNS, farms),
        "sites.csv": csv_text(SITE_COLUMNS, _sites(stations)),
        "movements.csv": csv_text(("from", "to", "date", "animals"), _movements(rng, farms)),
    }
    return write_exercise(Path(folder), files)


def _places(sites: dict[str, tuple[str, str, int]]) -> Floats:
    return np.array([layout.SETTLEMENTS[settlement].centre for _, settlement, _ in sites.values()])


def _sites(stations: list[Station]) -> list[Row]:
    rows: list[Row] = [
        {"id": site, "name": name, "kind": kind, **position_cells(*position), "teams": teams}
        for kind, sites in (("vet", _PRACTICES), ("dairy", _DAIRIES), ("rendering", _PLANTS))
        for (site, (name, _, teams)), position in zip(sites.items(), lon_lat_of(_places(sites)), strict=True)
    ]
    middle = np.mean(_OUTBREAK_KM, axis=0)
    for number, station in enumerate(stations, 1):
        east, north = station.place - middle
        side = (
            ("east" if east > 0 else "west") if abs(east) > abs(north) else "north" if north > 0 else "south"
        )
        name = f"{station.road.tags['name']} {side}"
        position = lon_lat_of(station.place)[0]
        rows.append({"id": f"S{number}", "name": name, "kind": "station", **position_cells(*position)})
    return rows


def _movements(rng: np.random.Generator, farms: list[Row]) -> list[Row]:
    keepers = [str(farm["id"]) for farm in farms if "pigs" in str(farm["species"])]
    rows: list[Row] = []
    for days_ago in sorted(rng.integers(1, _MOVEMENT_DAYS, _MOVEMENT_COUNT).tolist(), reverse=True):
        seller, buyer = rng.choice(keepers, 2, replace=False).tolist()
        market = [_MARKETS[days_ago % len(_MARKETS)]] if rng.random() < _MARKET_SHARE else []
        date = datetime.date.fromisoformat(_DATE) - datetime.timedelta(days_ago)
        animals = int(rng.integers(2, 60))
        rows += [
            {"from": origin, "to": destination, "date": date, "animals": animals}
            for origin, destination in pairwise([seller, *market, buyer])
        ]
    return rows


def _farms(rng: np.random.Generator, yards: Floats, infected: Floats) -> list[Row]:
    from_outbreak_km = KDTree(infected).query(yards)[0]
    species = rng.choice(list(_HERDS), len(yards), p=list(_HERDS.values()))
    # The disease struck where the pigs are.
    near = from_outbreak_km < QUARANTINE_KM
    species[near] = rng.choice(("pigs", "cattle;pigs", "cattle", "sheep"), near.sum(), p=(0.5, 0.2, 0.1, 0.2))
    species[from_outbreak_km == 0] = "pigs"
    names = invented_names(rng, FARM_ENDINGS)
    rows: list[Row] = [
        {"id": f"F{number:03}", "name": next(names), **position_cells(*position), "species": herd}
        for number, (position, herd) in enumerate(zip(lon_lat_of(yards), species.tolist(), strict=True), 1)
    ]

    with_pigs = np.flatnonzero(np.char.find(species, "pigs") >= 0)
    for farm, practice in zip(with_pigs, share_out(rng, yards[with_pigs], _places(_PRACTICES)), strict=True):
        rows[farm]["vet"] = list(_PRACTICES)[practice]
    nearest_first = iter(with_pigs[np.argsort(from_outbreak_km[with_pigs], kind="stable")])
    for disinfect in ("farm", "farm", "station"):
        rows[next(nearest_first)] |= {"status": "infected", "rendering": "R1", "disinfect": disinfect}
    for status in ("suspected", "cleared", "", "cleared", "", "", "cleared", "", "", "", "", "", "suspected"):
        rows[next(nearest_first)]["status"] = status

    with_cows = np.flatnonzero(np.char.find(species, "cattle") >= 0)
    milked = with_cows[(rng.random(len(with_cows)) < 0.55) | near[with_cows]]
    dairy = share_out(rng, yards[milked], _places(_DAIRIES))
    litres = milk_yields_l(rng, len(milked))
    trips = tanker_trips(yards[milked] - _places(_DAIRIES)[dairy], dairy, litres)
    for farm, site, milk_l, trip in zip(milked, dairy, litres, trips, strict=True):
        rows[farm] |= {"dairy": list(_DAIRIES)[site], "milk_l": milk_l, "milk_trip": trip}
    return rows
