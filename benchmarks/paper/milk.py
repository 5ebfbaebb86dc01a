"""Tables 3 to 6: milk collection by the first dairy, with fixed units where there are stations.

Each farm is a letter for its zone: F for free, S for surveillance and Q for quarantine.
"""

from collections.abc import Iterable
from itertools import zip_longest
from typing import Any

from benchmarks.paper.study import Study, UnsuitedError, checked_plan, table
from epiroute.plan import Schedule, Trip

_CAPACITY_L = 20_000


def existing_trips(study: Study) -> str:
    if any(farm.dairy and not farm.milk_trip for farm in study.inputs.farms):
        raise UnsuitedError("some dairy farm has no milk_trip")
    schedule = _schedule(study, trips="existing")
    farms = study.scenario().farms
    rows = []
    for trip in schedule.trips:
        served = {stop.farm for stop in trip.stops}
        before = _letters(farm.zone.label for farm in farms if farm.id in served)
        rows.append([trip.milk_trip, before, _zones(trip), f"{trip.cost:.2f}"])
    assert schedule.before
    totals = f"Cost in the table's order {schedule.before.cost:.2f}, reordered {schedule.cost:.2f}."
    return f"{table(['trip', 'before', 'after', 'cost'], rows)}\n\n{totals}"


def new_trips(study: Study) -> str:
    schedule = _schedule(study, trips="new", capacity_l=_CAPACITY_L, trip_hours=1000)
    rows = [
        [number, _zones(trip), f"{trip.load_l:,.0f}", f"{trip.cost:.2f}"]
        for number, trip in enumerate(schedule.trips, 1)
    ]
    return f"{table(['trip', 'zones', 'litres', 'cost'], rows)}\n\nCost {schedule.cost:.2f}."


def hour_limits(study: Study) -> str:
    """The paper's 12 and 5 hours, and a limit that is sure to bind on a small map too."""
    schedules = {
        limit: _schedule(study, trips="new", capacity_l=_CAPACITY_L, trip_hours=limit) for limit in (12, 5, 3)
    }
    columns = [
        [f"{trip.hours:.2f} h, {trip.load_l:,.0f} L" for trip in each.trips] for each in schedules.values()
    ]
    rows = [[number, *cells] for number, cells in enumerate(zip_longest(*columns, fillvalue=""), 1)]
    rows.append(["farms", *(sum(len(trip.stops) for trip in each.trips) for each in schedules.values())])
    rows.append(["cost", *(f"{each.cost:.2f}" for each in schedules.values())])
    return table(["trip", *(f"at most {limit} h" for limit in schedules)], rows)


def _schedule(study: Study, **milk: Any) -> Schedule:
    has_stations = any(site.kind == "station" for site in study.inputs.sites)
    scenario = study.scenario(milk=milk, disinfection={"units": "fixed" if has_stations else "mobile"})
    return checked_plan(scenario, "milk", method="threshold").schedules[0]


def _zones(trip: Trip) -> str:
    return _letters(stop.zone for stop in trip.stops)


def _letters(zones: Iterable[str]) -> str:
    return f"`{''.join(zone[0].upper() for zone in zones)}`"
