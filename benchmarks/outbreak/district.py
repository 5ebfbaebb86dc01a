"""A small invented district. All seeds share its map, and each draws its own farms, fleets and settings."""

import datetime
import math
from dataclasses import replace
from pathlib import Path
from random import Random

from epiroute.scenario import Farm, Inputs, RoadSource, Site, validate_settings
from epiroute.scenario.model.vehicle import Size, Vehicle, Window
from epiroute.zones import Zone

FIRST_DAY = datetime.date(2026, 3, 2)
_SIDE = 9
_STEP_KM = 3
_DRIVE_KM = 0.2
_FARMS = 24
_NODES = [(column, row) for column in range(_SIDE) for row in range(_SIDE)]


def _km(node: tuple[int, int]) -> tuple[float, float]:
    """The grid is bent, so that few ways are equally long."""
    column, row = node
    return _STEP_KM * column + math.sin(7 * row + column), _STEP_KM * row + math.cos(5 * column + row)


def _lon_lat(east_km: float, north_km: float) -> tuple[float, float]:
    return round(5 + east_km / 68.6, 6), round(52 + north_km / 111.3, 6)


def _yard(node: tuple[int, int], aside_km: float = 0) -> tuple[float, float]:
    east, north = _km(node)
    return _lon_lat(east + _DRIVE_KM + aside_km, north + _DRIVE_KM)


def junction(random: Random) -> tuple[float, float]:
    return _lon_lat(*_km(random.choice(_NODES)))


def write_map(folder: Path) -> Path:
    """A grid of roads with two weak bridges, and a private drive at every junction."""
    number = {node: index for index, node in enumerate(_NODES, 1)}
    places = [*(_lon_lat(*_km(node)) for node in _NODES), *map(_yard, _NODES)]
    ways = [
        (index, index + len(_NODES), {"highway": "service", "access": "private"}) for index in number.values()
    ]
    for column, row in _NODES:
        for other, line in (((column + 1, row), row), ((column, row + 1), column)):
            if other in number:
                tags = {"highway": "primary" if line % 4 == 0 else "unclassified"}
                if (column, row) in ((3, 4), (5, 2)):
                    tags["maxweight"] = "20"
                ways.append((number[column, row], number[other], tags))
    lines = [f'<node id="{index}" lon="{lon}" lat="{lat}"/>' for index, (lon, lat) in enumerate(places, 1)]
    for index, (start, end, tags) in enumerate(ways, 1):
        cells = "".join(f'<tag k="{key}" v="{value}"/>' for key, value in tags.items())
        lines.append(f'<way id="{index}"><nd ref="{start}"/><nd ref="{end}"/>{cells}</way>')
    path = folder / "district.osm"
    path.write_text('<osm version="0.6">\n{}\n</osm>\n'.format("\n".join(lines)), "utf-8")
    return path


def draw_inputs(roads: Path, random: Random) -> Inputs:
    nodes = random.sample(_NODES, len(_NODES))
    settings = _settings(random)
    sites = [
        Site(name, kind, _lon_lat(*_km(nodes.pop())), teams=random.randint(1, 3))
        for name, kind in (("V1", "vet"), ("V2", "vet"), ("D1", "dairy"), ("R1", "rendering"))
    ]
    vehicles = [each for site in sites[:3] if random.random() < 0.5 for each in _vehicles(site, random)]
    has_windows = random.random() < 0.3
    places = [_yard(nodes.pop()) for _ in range(_FARMS - 2)]
    places += [_yard(nodes[0]), _yard(nodes[0], 0.03)]  # Two holdings in one yard.
    farms = [_farm(f"F{index:02}", place, has_windows, random) for index, place in enumerate(places, 1)]
    first = Farm("F00", _yard(nodes[1]), status="infected", confirmed=FIRST_DAY, vet="V1", rendering="R1")
    if settings["disinfection"]["units"] == "fixed" or settings["carcasses"]["disinfect"] == "station":
        sites += _stations(nodes[1], settings["zones"]["quarantine_km"])
    return Inputs(
        validate_settings(settings),
        RoadSource(roads),
        (first, *farms),
        tuple(sites),
        vehicles=tuple(vehicles),
    )


def _settings(random: Random) -> dict:
    def usually(usual, *others):
        return usual if random.random() < 0.7 else random.choice(others)

    milk = random.choice(["banned", "licensed", "pig disease", "usual trips"])
    return {
        "date": FIRST_DAY,
        "disease": "foot-and-mouth" if milk in ("banned", "licensed") else "classical-swine-fever",
        "zones": {"quarantine_km": usually(3, 2, 4), "surveillance_km": usually(7, 5, 10)},
        "biosecurity": {"exposed_days": usually(3, 0, 1, 5), "quarantine_rest_days": usually(0, 1, 2)},
        "costs": {"by": usually("time", "distance")},
        "disinfection": {"units": usually("mobile", "fixed", "mobile")},
        "vets": {
            "assign": random.choice(["own", "pooled"]),
            "visit_hours": random.choice([1.5, 2.5, 4]),
            "order": usually("high-risk-first", "low-risk-first"),
            "order_across": usually("schedule", "trip"),
            "rounds": usually(1, 2, 3),
            "repeat_days": usually(7, 4, 14),
            "stand_down_days": usually(0, 1, 2),
            "break_after_hours": usually(None, 4.5),
        },
        "milk": {
            "licensed": milk == "licensed",
            "trips": "existing" if milk == "usual trips" else "new",
            "capacity_l": random.choice([12_000, 20_000]),
            "loading_minutes": usually(20, 10, 60),
            "order_across": usually("schedule", "trip"),
            "break_after_hours": usually(None, 2, 4.5),
        },
        "carcasses": {"disinfect": usually("farm", "station", "farm")},
    }


def with_vets_choices(inputs: Inputs, random: Random) -> Inputs:
    """Some vets keep to certain zones or to a sample. A short memory lets a second infection come soon."""
    settings = inputs.settings.model_dump(exclude_unset=True)
    settings["biosecurity"] |= {"tracing_days": random.choice([6, 6, 21])}
    settings["vets"] |= random.choice([{}, {"surveillance_sample": 0.3}, {"surveillance_sample": 0.6}])
    if random.random() < 0.3:
        settings["vets"]["zones"] = random.choice([["quarantine", "surveillance"], ["quarantine"]])
    return replace(inputs, settings=validate_settings(settings))


def _farm(name: str, position: tuple[float, float], has_windows: bool, random: Random) -> Farm:
    def windows(*choices: Window) -> tuple[Window, ...]:
        return (random.choice(choices),) if has_windows and random.random() < 0.3 else ()

    species = random.choice([{"pigs"}, {"pigs"}, {"cattle"}, {"cattle", "pigs"}, {"cattle", "pigs"}])
    is_milked = "cattle" in species
    return Farm(
        name,
        position,
        species=frozenset(species),
        vet=random.choice(["V1", "V2"]),
        dairy="D1" if is_milked else "",
        milk_l=100 * random.randint(15, 60) if is_milked else None,
        milk_trip=random.choice("ABC") if is_milked else "",
        visit_window=windows(Window(8 * 60, 12 * 60), Window(13 * 60, 17 * 60)),
        milk_window=windows(Window(6 * 60, 11 * 60), Window(12 * 60, 18 * 60)) if is_milked else (),
    )


def _vehicles(site: Site, random: Random) -> list[Vehicle]:
    is_dairy = site.kind == "dairy"
    hours = [None, Window(7 * 60, 19 * 60), Window(5 * 60, 21 * 60)]
    if is_dairy:
        hours.append(Window(18 * 60, 30 * 60))
    return [
        Vehicle(
            f"{site.id}{letter}",
            site.id,
            capacity=random.choice([None, 9000, 16_000]) if is_dairy else None,
            size=Size(weight_t=random.choice([None, 18])) if is_dairy else Size(),
            hours=random.choice(hours),
            zones=frozenset([Zone.FREE] if letter == "c" and random.random() < 0.3 else Zone),
        )
        for letter in "abc"[: random.randint(2, 3)]
    ]


def _stations(case: tuple[int, int], radius_km: float) -> list[Site]:
    """One stands about where each road from the first case leaves quarantine."""
    east, north = _km(case)
    column, row = case
    stations = []
    for other in ((column + 1, row), (column - 1, row), (column, row + 1), (column, row - 1)):
        if other in _NODES:
            to_east, to_north = _km(other)
            share = min(1, radius_km / math.hypot(to_east - east, to_north - north))
            position = _lon_lat(east + share * (to_east - east), north + share * (to_north - north))
            stations.append(Site(f"S{len(stations) + 1}", "station", position))
    return stations
