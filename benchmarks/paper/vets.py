"""Figures 2 and 3: what zone penalties and fixed disinfection units do to vets' routes."""

from collections import Counter

import numpy as np

import epiroute
from benchmarks.paper.maps import Route, draw
from benchmarks.paper.study import Study, UnsuitedError, checked_plan, legs_of, table
from epiroute.export.symbols import DAY_COLOURS
from epiroute.plan import Leg, Plan
from epiroute.scenario import Scenario
from epiroute.zones import Zone

_HEADER = ["", "trips", "km", "surveillance entries", "quarantine entries", "disinfections", "unattended"]
_MAX_PAIRS_TRIED = 40


def penalties(study: Study) -> str:
    # By distance, as in the paper. A disinfection can then cost nothing and still take its time.
    unpaid = {"disinfection": {"km": 0, "hours": study.inputs.settings.costs.disinfection.amount("time")}}
    variants = {
        "no penalty": {"quarantine_entry": {"km": 0}, "surveillance_entry": {"km": 0}, **unpaid},
        "entries only": unpaid,
        "entries and disinfection": {},
    }
    scenarios = {
        name: study.scenario(disinfection={"units": "mobile"}, costs={"by": "distance", **costs})
        for name, costs in variants.items()
    }
    rows = [_row(name, checked_plan(scenario, "vet")) for name, scenario in scenarios.items()]
    if not (found := _detour(scenarios["no penalty"], scenarios["entries only"])):
        return f"{table(_HEADER, rows)}\n\nNo figure: found no way from a practice that a penalty moves."
    through, around = found
    routes = [
        Route(f"No penalty: {through.km:.1f} km", DAY_COLOURS[0], [through]),
        Route(f"With penalties: {around.km:.1f} km", DAY_COLOURS[3], [around]),
    ]
    figure = draw(scenarios["entries only"], {f"From {through.origin} to {through.destination}": routes})
    return f"{table(_HEADER, rows)}\n\n{study.save(figure, 2)}"


def units(study: Study) -> str:
    scenarios = {units: study.scenario(disinfection={"units": units}) for units in ("fixed", "mobile")}
    if not scenarios["fixed"].sites_of("station"):
        raise UnsuitedError("it has no station")
    plans = {units: checked_plan(scenario, "vet") for units, scenario in scenarios.items()}
    extra_km = Counter[str]()
    for units, sign in (("fixed", 1), ("mobile", -1)):
        for schedule in plans[units].schedules:
            extra_km[schedule.site] += sign * sum(trip.km for trip in schedule.trips)
    ((practice, _),) = extra_km.most_common(1)
    panels = {
        f"{units.title()} units, practice {practice}": _first_trips(plans[units], practice) for units in plans
    }
    rows = [_row(units, plan) for units, plan in plans.items()]
    return f"{table(_HEADER, rows)}\n\n{study.save(draw(scenarios['fixed'], panels, stations=True), 3)}"


def _row(name: str, plan: Plan) -> list[object]:
    counts = [
        (leg.entries.surveillance, leg.entries.quarantine, leg.disinfections, leg.unattended)
        for leg in legs_of(plan)
    ]
    km = sum(trip.km for _, trip in plan.trips())
    return [name, len(list(plan.trips())), f"{km:,.0f}", *np.sum(counts, axis=0)]


def _first_trips(plan: Plan, practice: str) -> list[Route]:
    trips = [trip for schedule, trip in plan.trips() if schedule.site == practice][:4]
    return [Route(f"Trip {index + 1}", DAY_COLOURS[index], trip.legs) for index, trip in enumerate(trips)]


def _detour(free: Scenario, charged: Scenario) -> tuple[Leg, Leg] | None:
    """Return two ways from a practice to a farm beyond quarantine: through it for free, and round it."""
    visited = {stop.farm for _, trip in checked_plan(free, "vet").trips() for stop in trip.stops}
    pairs = [
        (practice, farm)
        for practice in free.sites_of("vet")
        for farm in free.farms
        if farm.id in visited and farm.zone is not Zone.QUARANTINE
    ]
    ends = np.array([(practice.position, farm.position) for practice, farm in pairs]).reshape(-1, 2, 2)
    straight = np.linspace(ends[:, 0], ends[:, 1], 20)
    inside = (free.zones.at(*straight.reshape(-1, 2).T) == Zone.QUARANTINE).reshape(20, -1)
    for pair in np.argsort(-inside.sum(axis=0) * ~inside[0], kind="stable")[:_MAX_PAIRS_TRIED]:
        through, around = (
            epiroute.find_route(each, *(end.id for end in pairs[pair])) for each in (free, charged)
        )
        if through.entries.quarantine and not around.entries.quarantine:
            return through, around
    return None
