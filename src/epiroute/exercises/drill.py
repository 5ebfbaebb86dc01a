"""A drill: an invented outbreak on the user's own map."""

import datetime
import math
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from epiroute.errors import InputError, listed, suggestion
from epiroute.exercises.fleet import add_limits, invented_vehicles, with_own_teams
from epiroute.exercises.folder import (
    FARM_COLUMNS,
    ORDER_COLUMNS,
    ORDERS_FILE,
    SCENARIO_FILE,
    SITE_COLUMNS,
    VEHICLE_COLUMNS,
    VEHICLES_FILE,
    csv_text,
    write_exercise,
)
from epiroute.exercises.register import FARMS_AN_ORDER, Register
from epiroute.exercises.roadside import Roadside
from epiroute.exercises.trade import EGGS, FEED, POULTRY, SLAUGHTER, stock_of
from epiroute.network.prepare import load_network
from epiroute.progress import Progress, silent
from epiroute.scenario.cells.words import DISEASE
from epiroute.scenario.model.diseases import DISEASES
from epiroute.scenario.model.settings import RoadSource, Settings
from epiroute.scenario.model.sources import RoadLayer
from epiroute.scenario.read.projection import read_crs
from epiroute.scenario.read.toml_text import toml_value

MAX_FARMS = 1_000_000
_RURAL_KM_A_FARM = 3
_DEFAULT_FARMS = (20, 20_000)
_FARMS_A_CASE = 200
_SCENARIO = """\
# A drill. The roads are real; every farm, site and case is invented.
# To try a change, edit this file or farms.csv and run:
#   epiroute plan scenario.toml

disease = "{disease}"
roads = {roads}
farms = "farms.csv"
sites = "sites.csv"
{tables}
[disinfection]
units = "mobile"         # Or "fixed": vehicles cross the quarantine border at the stations.
{sections}"""
_MILK = """
[milk]
trips = "new"            # Or "existing": keep each milk_trip of farms.csv, and reorder it.
"""
_EGGS = """
[jobs.eggs]
licensed = true          # Or false: no eggs leave a farm in a zone, if the disease affects poultry.
"""
_SLAUGHTER = """
[jobs.slaughter]
licensed = true          # From a zone, animals go to the nearest designated abattoir.
capacity = {stock.animals_a_truck}
"""
_CONTROL = """
[jobs.vaccination]
within_km = 3
due_hours = 120          # From the end of the day on which the farm's zone began.

[jobs.culling]
due_hours = 24           # From the end of the day on which the case was confirmed.

[carcasses]
limited_fleet = true     # The plant has only its `teams` trucks, and each drives back for the next load.
loading_minutes = 45
unit = "animals"
capacity = {stock.carcasses_a_truck}
"""


def write_drill(
    roads: Path | str,
    folder: Path | str,
    *,
    farms: int | None = None,
    infected: int | None = None,
    seed: int = 0,
    layer: str | None = None,
    crs: str | None = None,
    fleet: bool = False,
    disease: str | None = None,
    orders: int | None = None,
    progress: Progress = silent,
) -> Path:
    """Invent an outbreak on the map `roads`, write it to `folder`, and return its scenario.toml.

    Unless they are given, the numbers of farms and of infected farms suit the size of the map.
    `layer` picks one of a GIS file's layers, and `crs` is for a layer that states none.
    `fleet` adds vehicles that differ, and gives some farms windows and small yards.
    `disease` gives the farms animals that it affects, and adds trade, vaccination and culling.
    `orders` is about how many the trade has. With no `disease`, it adds them and changes nothing else.
    """
    roads = Path(roads)
    folder = Path(folder)
    reading = {key: value for key, value in (("layer", layer), ("crs", crs)) if value}
    if problems := [
        *_map_problems(roads, reading),
        *_number_problems(farms, infected, seed),
        *_disease_problems(disease),
    ]:
        raise InputError(*problems)
    rules = Settings.model_validate({"disease": disease} if disease else {})
    stock = stock_of(rules.disease)
    source = RoadSource(roads.resolve(), RoadLayer.model_validate(reading))
    roadside = Roadside(load_network(source, progress), str(roads))
    if farms is None:
        suited = int(np.clip(round(roadside.rural_km / _RURAL_KM_A_FARM, -1), *_DEFAULT_FARMS))
        farms = max(suited, min(MAX_FARMS, 5 * (infected or 0)))
    if infected is None:
        infected = max(1, min(3, farms // 50), farms // _FARMS_A_CASE)

    progress("Inventing farms and sites", 0, 0)
    register = Register(np.random.default_rng(seed), roadside, farms, stock)
    today = datetime.date.today()
    sections = ""
    register.add_practices()
    if stock is not POULTRY:
        register.add_dairies()
        sections += _MILK
    register.add_outbreak(infected, rules)
    vehicles = []
    if fleet:
        add_limits(register.rng, register.farms)
        vehicles = invented_vehicles(register.farms, register.sites, today)
    if disease:
        register.add_culling(today, rules)
        vehicles = with_own_teams(vehicles, "vaccination", register.vaccination_teams())
        sections += _CONTROL
    if orders is None:
        orders = math.ceil(farms / FARMS_AN_ORDER) if disease else 0
    if orders:
        has_eggs = stock is POULTRY or not disease
        register.add_trade([FEED, EGGS, SLAUGHTER] if has_eggs else [FEED, SLAUGHTER], orders, today)
        sections += _EGGS + _SLAUGHTER if has_eggs else _SLAUGHTER

    files = {}
    tables = ""
    for key, name, columns, rows in (
        ("vehicles", VEHICLES_FILE, VEHICLE_COLUMNS, vehicles),
        ("orders", ORDERS_FILE, ORDER_COLUMNS, register.orders),
    ):
        if rows:
            files[name] = csv_text(columns, rows)
            tables += f'{key} = "{name}"\n'
    files |= {
        SCENARIO_FILE: _SCENARIO.format(
            roads=_roads_toml(source.file, folder.resolve(), reading),
            disease=rules.disease,
            tables=tables,
            sections=sections.format(stock=stock),
        ),
        "farms.csv": csv_text(FARM_COLUMNS, register.farms),
        "sites.csv": csv_text(SITE_COLUMNS, register.sites),
    }
    return write_exercise(folder, files)


def _map_problems(roads: Path, reading: dict[str, str]) -> Iterator[str]:
    if not roads.exists():
        yield f"{roads}: Name an OpenStreetMap file or a GIS line layer. There is no such file."
    elif reading and RoadSource(roads).is_openstreetmap:
        yield f"{roads}: Leave out {' and '.join(reading)}. An OpenStreetMap file takes no such option."
    elif "crs" in reading:
        try:
            read_crs(reading["crs"])
        except ValueError:
            given = reading["crs"]
            yield f'crs: Give a code such as "EPSG:27700". "{given}" is not a known coordinate system.'


def _number_problems(farms: int | None, infected: int | None, seed: int) -> Iterator[str]:
    if farms is not None and not 1 <= farms <= MAX_FARMS:
        yield f"farms: Choose from 1 to {MAX_FARMS:,}. {farms:,} is not possible."
    elif infected is not None and not 0 <= infected <= (most := farms or MAX_FARMS):
        yield f"infected: Choose from 0 to {most:,}. {infected:,} is not possible."
    if seed < 0:
        yield f"seed: Choose 0 or more. {seed} is negative."


def _disease_problems(disease: str | None) -> Iterator[str]:
    if disease is not None and not DISEASE.get(disease):
        known = listed(list(DISEASES), len(DISEASES))
        yield f'disease: Choose from {known}. "{disease}" is not one of them.{suggestion(disease, DISEASES)}'


def _roads_toml(roads: Path, folder: Path, reading: dict[str, str]) -> str:
    """Return the value of `roads`. The path is relative if it is near, so that the two can move together."""
    for steps_up, above in enumerate([folder, folder.parent]):
        if roads.is_relative_to(above):
            roads = Path(*[".."] * steps_up, roads.relative_to(above))
            break
    return toml_value({"file": roads.as_posix()} | reading if reading else roads.as_posix())
