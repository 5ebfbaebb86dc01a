"""The jobs that epiroute knows by name. Each is a set of the keys that a user can write under [jobs.NAME].

Vets, milk and carcasses are always planned. They have sections of their own, and orders in the register.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from epiroute.scenario.model.job import ANIMALS, SUSCEPTIBLE, Order, Shape, Style
from epiroute.scenario.model.premises import Farm, Site
from epiroute.scenario.model.settings import Settings


@dataclass(frozen=True)
class Preset:
    """`words` are fields of `Labels`, and `traits` are fields of `Job` that no key sets.

    One with a `section` takes its keys from there, and a farm's order from `in_register`.
    """

    keys: Mapping[str, Any]
    words: Mapping[str, str] = field(default_factory=dict)
    style: Style | None = None
    section: str = ""
    in_register: Callable[[Farm], Order | None] | None = None
    traits: Mapping[str, Any] = field(default_factory=dict)


_CARGO_ROUND = {
    "start": "05:00",
    "trip_hours": 12,
    "loading_minutes": 15,
    "turnaround_minutes": 45,
    "order": "low-risk-first",
}
BY_SHAPE: dict[Shape, Mapping[str, Any]] = {
    "visit": {"vehicle": "car", "trip_hours": 10, "visit_hours": 1, "order": "low-risk-first"},
    "collection": _CARGO_ROUND,
    "delivery": _CARGO_ROUND,
    "haul": {"loading_minutes": 30, "turnaround_minutes": 60, "main_road_factor": 0.2},
}
"""What holds where neither the user nor a preset sets a key."""

_FROM_FARM_TO_FARM = {"farms_per_trip_in_zones": 1, "main_road_factor": 0.5, "break_after_hours": 4.5}


def _vets_order(farm: Farm) -> Order | None:
    if farm.vet or farm.last_visit or farm.visit_window:
        return Order(farm.vet, last_visit=farm.last_visit, windows=farm.visit_window)
    return None


def _milk_order(farm: Farm) -> Order | None:
    if farm.dairy or farm.milk_l:
        return Order(farm.dairy, farm.milk_l or 0, farm.milk_trip, windows=farm.milk_window)
    return None


def _carcass_order(farm: Farm) -> Order | None:
    return Order(farm.rendering) if farm.rendering else None


PRESETS: dict[str, Preset] = {
    "vet": Preset(
        {"shape": "visit", "site_kind": "vet", "title": "Vets", "calls_at": "healthy-and-suspected"},
        {
            "work": "Farm visits",
            "site": "practice",
            "sites": "practices",
            "cargo": "load",
            "driver": "Vet",
            "call": "a vet's visit",
            "vehicle": "A vet’s car",
            "trip": "Vet’s trip",
        },
        Style(route_colour="#1546d2", site_colour="#1546d2", site_marker="cross", site_size=1.1),
        "vets",
        _vets_order,
        {"inspects": True, "unserved_warning": "no-vet"},
    ),
    "milk": Preset(
        {"shape": "collection", "site_kind": "dairy", "team": "tanker", "cargo_species": "cattle"},
        {"sites": "dairies", "vehicle": "A milk tanker"},
        Style(route_colour="#00b4d8", site_colour="#008b9a"),
        "milk",
        _milk_order,
        {"splits": False},
    ),
    "carcass": Preset(
        {
            "shape": "haul",
            "site_kind": "rendering",
            "title": "Carcasses",
            "cargo": "carcasses",
            "team": "carcass truck",
            "calls_at": "any",
            "after": "culling",
        },
        {
            "work": "Carcass transport",
            "site": "rendering plant",
            "sites": "rendering plants",
            "call": "carcass collection",
            "vehicle": "A carcass truck",
            "trip": "Carcass trip",
        },
        Style("#e000e0", "#ff8c00", site_marker="diamond", site_size=1.4, site_edge="#000000"),
        "carcasses",
        _carcass_order,
        {"unserved_warning": "no-plant"},
    ),
    "feed": Preset(
        {"shape": "delivery", "site_kind": "mill", "unit": "kg", "capacity": 18_000, "loading_minutes": 30}
        | _FROM_FARM_TO_FARM,
        {"vehicle": "A feed truck"},
        Style("#a6761d", "#a6761d", site_marker="hexagon"),
    ),
    "eggs": Preset(
        {"shape": "collection", "site_kind": "packer", "unit": "eggs", "capacity": 200_000}
        | _FROM_FARM_TO_FARM
        | {"loading_minutes": 20, "mix_zones": False, "cargo_species": "poultry"},
        {"work": "Egg collection", "call": "egg collection", "vehicle": "An egg truck", "trip": "Egg trip"},
        Style("#e6ab02", "#e6ab02", site_size=1.3, site_edge="#000000"),
    ),
    "slaughter": Preset(
        {"shape": "haul", "site_kind": "abattoir", "cargo": "animals", "team": "livestock truck"}
        | {"unit": ANIMALS, "loading_minutes": 60, "cargo_species": SUSCEPTIBLE, "designated": True},
        {"work": "Transport to slaughter", "call": "transport to slaughter"},
        Style("#8c2d04", "#8c2d04", site_marker="diamond", site_size=1.3),
    ),
    "vaccination": Preset(
        {"shape": "visit", "site_kind": "vet", "within_km": 3, "order": "outermost-first", "assign": "pooled"}
        | {"animals_per_hour": {"poultry": 2000, "pigs": 200, "sheep": 150, "goats": 150, "other": 60}},
        {"work": "Vaccination", "call": "vaccination", "driver": "Vet"},
        Style("#1b9e77"),
    ),
    "culling": Preset(
        {"shape": "visit", "site_kind": "crew", "team": "crew", "calls_at": "infected", "visit_hours": 3}
        | {"every_infected_farm": True, "due_hours": 24, "order": "high-risk-first", "trip_hours": 12}
        | {"animals_per_hour": {"poultry": 5000, "pigs": 100, "sheep": 100, "goats": 100, "other": 30}},
        {
            "work": "Culling",
            "call": "culling",
            "site": "crew base",
            "sites": "crew bases",
            "driver": "Crew leader",
        },
        Style("#7a0177", "#7a0177", site_marker="saltire"),
    ),
}


def pools_by_default(settings: Settings, farms: Sequence[Farm], sites: Sequence[Site]) -> bool:
    """Whether the practices share the farms only because no farm names one."""
    if "assign" in settings.vets.model_fields_set:
        return False
    return any(site.kind == "vet" for site in sites) and not any(farm.vet for farm in farms)
