"""The district with poultry in place of cattle and pigs, and with every job that goes by orders."""

import datetime
from dataclasses import replace
from pathlib import Path
from random import Random

from benchmarks.outbreak.district import FIRST_DAY, draw_inputs, junction
from epiroute.scenario import Farm, Inputs, Site, validate_settings
from epiroute.scenario.model.orders import OrderRow
from epiroute.scenario.model.vehicle import Vehicle, Window

_SITES = {
    "M1": "mill",
    "M2": "mill",
    "P1": "packer",
    "A1": "abattoir",
    "A2": "abattoir",
    "C1": "crew",
    "Y1": "yard",
}
_OWN_JOBS = {
    "bedding": {"shape": "delivery", "site_kind": "mill", "unit": "kg", "capacity": 12_000},
    "manure": {"shape": "haul", "site_kind": "yard", "unit": "t", "capacity": 20, "limited_fleet": True},
    "pallets": {"shape": "haul", "site_kind": "packer", "unit": "pallets", "capacity": 30},
    "advice": {"shape": "visit", "site_kind": "packer", "visit_hours": 2},
}
_AMOUNTS = {
    "feed": (2000, 5000, 9000, 16_000, 30_000),
    "eggs": (20_000, 60_000, 90_000, 250_000),
    "slaughter": (None,),
    "bedding": (3000, 7000, 15_000),
    "manure": (7.5, 18, 45),
    "pallets": (10, 40),
    "advice": (None,),
}
_FARMS_WITH_ORDERS = {"feed": 9, "eggs": 6, "slaughter": 4}


def draw_poultry(roads: Path, random: Random) -> Inputs:
    inputs = draw_inputs(roads, random)
    own_job = random.choice(list(_OWN_JOBS))
    settings = inputs.settings.model_dump(exclude_unset=True, exclude={"milk"})
    settings |= {"disease": "avian-influenza", "jobs": _jobs(random) | {own_job: _OWN_JOBS[own_job]}}
    settings["carcasses"] |= {"limited_fleet": random.random() < 0.7, "capacity": 25_000}
    settings["carcasses"] |= {"loading_minutes": 45, "break_after_hours": random.choice([None, 1.5])}
    sites = [site for site in inputs.sites if site.kind != "dairy"]
    for name, kind in _SITES.items():
        is_designated = kind == "abattoir" and random.random() < 0.6
        sites.append(Site(name, kind, junction(random), teams=random.randint(1, 3), designated=is_designated))
    vehicles = [each for each in inputs.vehicles if each.site != "D1"]
    for site, capacity in (("M1", 10_000), ("A1", 8000), ("R1", 15_000)):
        for letter in "ab" if random.random() < 0.4 else "":
            hours = random.choice([None, Window(6 * 60, 20 * 60), Window(18 * 60, 30 * 60)])
            vehicles.append(Vehicle(site + letter, site, random.choice([None, capacity]), hours=hours))
    farms = [_with_poultry(farm, random) for farm in inputs.farms]
    orders = []
    for job, count in (_FARMS_WITH_ORDERS | {own_job: 4}).items():
        kind = {"feed": "mill", "eggs": "packer", "slaughter": "abattoir"}.get(job)
        ids = [site.id for site in sites if site.kind == (kind or _OWN_JOBS[job]["site_kind"])]
        for farm in random.sample(farms, count):
            site = random.choice([*ids, ""])
            windows = (Window(7 * 60, 15 * 60),) * (random.random() < 0.1)
            due = draw_due(FIRST_DAY, random) if random.random() < 0.3 else None
            orders.append(OrderRow(job, farm.id, site, random.choice(_AMOUNTS[job]), windows, due=due))
    return replace(
        inputs,
        settings=validate_settings(settings),
        farms=tuple(farms),
        sites=tuple(sites),
        vehicles=tuple(vehicles),
        orders=tuple(orders),
    )


def draw_due(today: datetime.date, random: Random) -> datetime.datetime:
    day = today + datetime.timedelta(random.choice([0, 0, 1, 3]))
    return datetime.datetime.combine(day, datetime.time(random.choice([8, 12, 18])))


def _jobs(random: Random) -> dict:
    return {
        "feed": {"farms_per_trip_in_zones": random.choice([1, 1, 2, 0])},
        "eggs": {"licensed": random.random() < 0.6},
        "slaughter": {"licensed": random.random() < 0.7, "capacity": random.choice([12_000, 100_000])},
        "vaccination": {"within_km": random.choice([3, 5, 8]), "animals_per_hour": 4000},
        "culling": {"stand_down_days": random.choice([0, 0, 1])},
    }


def _with_poultry(farm: Farm, random: Random) -> Farm:
    species = "poultry" if farm.infected or random.random() < 0.9 else "pigs"
    return replace(
        farm,
        species=frozenset({species}),
        animals=random.choice([2000, 6000, 12_000, 20_000, 45_000]) if species == "poultry" else 300,
        dairy="",
        milk_l=None,
        milk_trip="",
        milk_window=(),
    )
