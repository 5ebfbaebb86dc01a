"""Figures 4 and 5: carcass trucks, as if every susceptible farm in quarantine were to be emptied.

An outbreak has few infected farms, and so many more routes say more.
"""

from dataclasses import replace
from typing import Any

from benchmarks.paper.maps import Route, draw
from benchmarks.paper.study import Study, UnsuitedError, checked_plan, legs_of, table
from epiroute.export.symbols import DAY_COLOURS
from epiroute.plan import Plan, Trip
from epiroute.scenario import Farm, Scenario
from epiroute.zones import Zone

_CYAN = DAY_COLOURS[1]
_MAGENTA = DAY_COLOURS[3]
_METHODS = ("two-level", "weighted")
_HEADER = ["method", "", "trucks", "km", "on main roads", "farms passed", "zone entries"]


def disinfection(study: Study) -> str:
    if not any(site.kind == "station" for site in study.inputs.sites):
        raise UnsuitedError("it has no station")
    variants = {"on the farm": "farm", "at a station": "station"}
    scenarios = {
        (method, name): _emptying(study, carcasses={"method": method, "disinfect": where})
        for method in _METHODS
        for name, where in variants.items()
    }
    plans = {key: checked_plan(scenario, "carcass") for key, scenario in scenarios.items()}
    on_farm, at_station = (_by_farm(plans["two-level", name]) for name in variants)
    by_detour = sorted(at_station, key=lambda farm: at_station[farm].km - on_farm[farm].km)
    farm = by_detour[len(by_detour) * 2 // 3]  # Long enough to see, and no freak.
    panels = {
        f"Disinfected {name}: {trips[farm].km:.1f} km": [
            Route(f"Truck from {farm}", _MAGENTA, trips[farm].legs)
        ]
        for name, trips in zip(variants, (on_farm, at_station), strict=True)
    }
    figure = draw(scenarios["two-level", "on the farm"], panels, stations=True, close_up=True)
    return f"{_table(plans)}\n\n{study.save(figure, 4)}"


def farm_penalty(study: Study) -> str:
    variants = {"no penalty": {"farm_pass": {"km": 0, "hours": 0}}, "with the penalty": {}}
    scenarios = {
        (method, name): _emptying(study, carcasses={"method": method, "disinfect": "farm"}, costs=costs)
        for method in _METHODS
        for name, costs in variants.items()
    }
    plans = {key: checked_plan(scenario, "carcass") for key, scenario in scenarios.items()}
    careless, careful = (_by_farm(plans["two-level", name]) for name in variants)
    farm = max(careful, key=lambda farm: _passed(careless[farm]) - _passed(careful[farm]))
    routes = [
        Route(f"{name.capitalize()}: passes {_passed(trip)}, {trip.km:.1f} km", colour, trip.legs)
        for name, trip, colour in zip(
            variants, (careless[farm], careful[farm]), (_MAGENTA, _CYAN), strict=True
        )
    ]
    figure = draw(scenarios["two-level", "no penalty"], {f"Carcasses from {farm}": routes}, close_up=True)
    return f"{_table(plans)}\n\n{study.save(figure, 5)}"


def _emptying(study: Study, **sections: Any) -> Scenario:
    scenario = study.scenario()
    if not (plants := scenario.sites_of("rendering")):
        raise UnsuitedError("it has no rendering plant")

    def emptied(farm: Farm) -> Farm:
        is_emptied = farm.zone is Zone.QUARANTINE and scenario.susceptible(farm)
        return replace(farm, rendering=plants[0].id if is_emptied else "", disinfect="")

    return study.scenario(emptied, **sections)


def _by_farm(plan: Plan) -> dict[str, Trip]:
    return {trip.stops[0].farm: trip for _, trip in plan.trips()}


def _passed(trip: Trip) -> int:
    return len({farm for leg in trip.legs for farm in leg.farms_passed or ()})


def _table(plans: dict[tuple[str, str], Plan]) -> str:
    rows = []
    for names, plan in plans.items():
        legs = legs_of(plan)
        trips = _by_farm(plan).values()
        km = sum(leg.km for leg in legs)
        main_km = sum(leg.main_km or 0 for leg in legs)
        entries = sum(leg.entries.surveillance + leg.entries.quarantine for leg in legs)
        rows.append(
            [
                *names,
                len(trips),
                f"{km:,.0f}",
                f"{100 * main_km / km:.0f} %",
                sum(map(_passed, trips)),
                entries,
            ]
        )
    return table(_HEADER, rows)
