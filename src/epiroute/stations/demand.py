"""What a plan asks of the quarantine border: the farms to be reached across it, and the legs over it."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from epiroute.plan import Leg, Plan
from epiroute.routing.costs import Costs
from epiroute.routing.places import Places
from epiroute.routing.weights import DURATION_BITS
from epiroute.stations.candidates import Candidates
from epiroute.stations.cheapest import Traffic
from epiroute.stations.fewest import Needs
from epiroute.stations.passages import Border
from epiroute.transports.context import RoutingContext
from epiroute.transports.outcome import Outcome, by_site
from epiroute.transports.reach import Calls, snap_roster

_PROHIBITIVE = 2**30 << DURATION_BITS  # About 300 hours or 10,000 km.


@dataclass(frozen=True, eq=False)
class _Vehicles:
    """A haul counts only on its empty way out, since a sealed truck needs no station at a border."""

    kind: str
    is_haul: bool
    costs: Costs
    places: Places
    calls: list[Calls]


def needs_of(context: RoutingContext, candidates: Candidates, plan: Plan) -> list[Needs]:
    needs = []
    for vehicles in _vehicles(context, plan):
        tariff = replace(
            vehicles.costs.tariff,
            surveillance_entry=0,
            quarantine_entry=0,
            disinfection=0,
            unattended_crossing=_PROHIBITIVE,
        )
        border = Border.of(context, replace(vehicles.costs, tariff=tariff), vehicles.places, candidates)
        farms = []
        pairs = []
        for _, own_farms, places in vehicles.calls:
            site = places[:1]
            rest = places[1:]
            dearer_way = border.navigator.matrix(site, rest)[0]
            if not vehicles.is_haul:
                dearer_way = np.maximum(dearer_way, border.navigator.matrix(rest, site)[:, 0])
            for row in np.flatnonzero(dearer_way >= _PROHIBITIVE):
                farms.append(own_farms[row].id)
                out = (site[0], rest[row])
                # `Needs` takes two ways for each farm.
                pairs += [out, out if vehicles.is_haul else (rest[row], site[0])]
        if pairs:
            needs.append(Needs(farms, border.passages(*np.array(pairs).T)))
    return needs


def traffic_of(context: RoutingContext, candidates: Candidates, plan: Plan) -> Traffic:
    legs = []
    for vehicles in _vehicles(context, plan):
        calls_of = {calls.site.id: calls for calls in vehicles.calls}
        times: Counter[tuple[int, int]] = Counter()
        for schedule in plan.schedules:
            if schedule.kind == vehicles.kind and (calls := calls_of.get(schedule.site)):
                site, *places = calls.places.tolist()
                place_of = {farm.id: place for farm, place in zip(calls.farms, places, strict=True)}
                for trip in schedule.trips:
                    way = [site, *(place_of.get(stop.farm, site) for stop in trip.stops), site]
                    unsealed = trip.legs[:1] if vehicles.is_haul else trip.legs
                    times.update((way[at], way[at + 1]) for at, leg in enumerate(unsealed) if _crosses(leg))
        if times:
            border = Border.of(context, vehicles.costs, vehicles.places, candidates)
            legs.append((border.passages(*np.array(list(times)).T), np.array(list(times.values()))))
    return Traffic(legs, len(candidates))


def _crosses(leg: Leg) -> bool:
    return bool(leg.entries.quarantine or leg.disinfections)


def _vehicles(context: RoutingContext, plan: Plan) -> Iterator[_Vehicles]:
    scenario = context.scenario
    for job in scenario.jobs.values():
        served = {
            (each.site, stop.farm): None
            for each, trip in plan.trips()
            if each.kind == job.name and not trip.starts_at_farm
            for stop in trip.stops
        }
        if served:
            costs = context.costs(job)
            roster = by_site(scenario, ((site, scenario.farm_by_id[farm]) for site, farm in served))
            places, calls = snap_roster(costs, scenario.settings.max_snap_m, roster, Outcome(job))
            yield _Vehicles(job.name, job.shape == "haul", costs, places, calls)
