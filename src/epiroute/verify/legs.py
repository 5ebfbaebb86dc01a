"""Whether a trip's legs lead from stop to stop, and have the figures that they declare."""

import math
from collections.abc import Mapping, Sequence
from itertools import pairwise

from epiroute.network.graph.rules import CLASS_KMH, of_class
from epiroute.network.prepare import load_network
from epiroute.plan import Leg, Plan, Trip
from epiroute.scenario.model.job import Job
from epiroute.scenario.model.premises import Farm, Site
from epiroute.scenario.model.scenario import Scenario
from epiroute.verify.borders import TOLERANCE_M, Border
from epiroute.verify.calls import station_reach_m
from epiroute.verify.crossings import apart_m, check_border_stops, check_crossings, check_way_to_station
from epiroute.verify.timeline import Timeline
from epiroute.verify.traces import Trace
from epiroute.verify.verdict import Findings
from epiroute.verify.wording import named, way_of
from epiroute.zones import Zone

_SURELY_THERE_DEGREES = TOLERANCE_M / 112_000  # No degree is longer.
_KM_SLACK = 0.005
_KM_SLACK_SHARE = 0.001
_HOURS_SLACK = 0.001
_LINK_KMH = 15.0  # Between a stop and its road, whatever the vehicle.
_COST_SLACK = {"time": 0.002, "distance": 0.02}


class LegChecks:
    def __init__(
        self,
        found: Findings,
        scenario: Scenario,
        plan: Plan,
        traces: Mapping[str, Trace],
        borders: Mapping[Zone, Border],
    ) -> None:
        self.found = found
        self.scenario = scenario
        self.traces = traces
        self.borders = borders
        settings = scenario.settings
        costs = scenario.settings.costs
        self.by = costs.by
        self.is_same_unit = (plan.cost_unit == "hours") == (costs.by == "time")
        penalties = settings.surveillance_entry, settings.quarantine_entry, costs.disinfection
        self.penalties = [penalty.amount(costs.by) for penalty in (*penalties, costs.unattended_crossing)]
        self.car_kmh = max(_LINK_KMH, *(CLASS_KMH | settings.speeds).values())
        self.truck_kmh = max(_LINK_KMH, settings.truck.max_kmh)

    def check(self, timeline: Timeline) -> None:
        job = timeline.job
        trip = timeline.trip
        calls = self._calls(timeline)
        ways = [(origin, destination) for (origin, _), (destination, _) in pairwise(calls)]
        may_be_empty = timeline.is_under_way and not timeline.has_own_truck  # It was turned back.
        is_chain = bool(trip.stops or may_be_empty) and ways == [
            (leg.origin, leg.destination) for leg in trip.legs
        ]
        if not is_chain:
            driven = ", ".join(f"{leg.origin} to {leg.destination}" for leg in trip.legs) or "none"
            message = f"Its legs ({driven}) do not follow its stops ({', '.join(id for id, _ in calls)})."
            self.found.breach(trip, "line", message)
        traces = {}
        for way in timeline.ways:
            leg = way.leg
            if (trace := self.traces.get(leg.geometry)) is None:
                self.found.breach(
                    trip, "line", f"The line from {leg.origin} to {leg.destination} cannot be read."
                )
                continue
            trace = way.placed(trace)
            traces[way.place] = trace
            sealed = timeline.is_sealed(way.place)
            if is_chain:
                origin = None if way.is_cut else calls[way.place][1]
                self._check_ends(trip, leg, trace, origin, calls[way.place + 1][1])
            check_crossings(self.found, self.borders, trip, leg, trace, sealed=sealed)
            self._check_figures(job, trip, way.whole, trace)
            if self.found.heeds_figures and not way.is_cut:
                self._check_cost(trip, leg, trace, sealed=sealed)
        open_ways = [way for way in timeline.ways if not timeline.is_sealed(way.place)]
        open_traces = [traces[way.place] for way in open_ways if way.place in traces]
        check_border_stops(self.found, trip, [way.leg for way in open_ways], open_traces)
        if job.shape != "haul" or not is_chain or timeline.is_under_way:
            return
        loaded = trip.legs[timeline.legs_out :]
        if farm := timeline.calls[0].farm:
            self._check_sealing(job, trip, loaded, farm)
        if len(loaded) == 2 and timeline.legs_out in traces:
            check_way_to_station(self.found, trip, loaded[0], traces[timeline.legs_out])

    def _calls(self, timeline: Timeline) -> list[tuple[str, Farm | Site | None]]:
        """Return the id of each place on the trip, and the place if the scenario has it."""
        sites = self.scenario.site_by_id
        site = (timeline.site, sites.get(timeline.site))
        start = [] if timeline.has_own_truck else [site]
        farms = [(call.stop.farm, call.farm) for call in timeline.calls]
        if timeline.job.shape != "haul" or (start and not farms):
            return [site, *farms, site]
        if len(farms) != 1:  # No legs fit these stops.
            return [*start, *farms, site, site]
        to_stations = timeline.trip.legs[len(start) : -1][:1]
        return [*start, *farms, *((leg.destination, sites.get(leg.destination)) for leg in to_stations), site]

    def _check_ends(
        self, trip: Trip, leg: Leg, trace: Trace, origin: Farm | Site | None, destination: Farm | Site | None
    ) -> None:
        for verb, end, place in (("starts", trace.start, origin), ("ends", trace.end, destination)):
            if not (place and place.position) or math.dist(end, place.position) < _SURELY_THERE_DEGREES:
                continue
            if (away_m := apart_m(end, place.position)) > TOLERANCE_M:
                line = f"The line from {leg.origin} to {leg.destination}"
                message = f"{line} {verb} {away_m:,.0f} m from {named(place)}."
                self.found.breach(trip, "line", message, place.id if isinstance(place, Farm) else None, end)

    def _check_figures(self, job: Job, trip: Trip, leg: Leg, trace: Trace) -> None:
        if abs(leg.km - trace.km) > _KM_SLACK + _KM_SLACK_SHARE * trace.km:
            self.found.breach(
                trip, "line", f"{way_of(leg)} is {trace.km:,.2f} km long, but the plan has {leg.km:,.2f} km."
            )

        top_kmh = self.car_kmh if job.vehicle == "car" else self.truck_kmh
        hours = (leg.drive_hours + _HOURS_SLACK) * (1 + _KM_SLACK_SHARE)
        if trace.km > hours * top_kmh and trace.km > hours * self._own_top_kmh(job):
            fault = f"cannot be driven in {leg.drive_hours:.2f} hours: it is {trace.km:,.1f} km long"
            self.found.misstated(trip, f"{way_of(leg)} {fault}.")

    def _check_cost(self, trip: Trip, leg: Leg, trace: Trace, *, sealed: bool) -> None:
        way = way_of(leg)
        counts = leg.entries.surveillance, leg.entries.quarantine, leg.disinfections, leg.unattended
        cost = leg.drive_hours if self.by == "time" else leg.km
        cost += sum(count * penalty for count, penalty in zip(counts, self.penalties, strict=True))
        cost += self._paid_at_gates(leg, trace, 0 if sealed else leg.cost - cost)
        error = cost - leg.cost
        if not sealed:  # A sealed leg may cost more, since it also pays for the farms that it passes.
            error = abs(error)
        if self.is_same_unit and error > _COST_SLACK[self.by] + 1e-4 * cost:
            self.found.misstated(trip, f"{way} costs {cost:,.2f} with its penalties, not {leg.cost:,.2f}.")

    def _paid_at_gates(self, leg: Leg, trace: Trace, unexplained: float) -> float:
        """Return the penalty for a whole number of entries: at least one for each farm met on the way."""
        costs = self.scenario.settings.costs
        penalty = costs.infected_pass.amount(self.by)
        if not penalty or not leg.infected_passed:
            return 0
        farms = self.scenario.infected_farms
        entered = sum(
            apart_m(trace.start, farms[farm]) > costs.farm_pass_radius_m + TOLERANCE_M
            for farm in leg.infected_passed
            if farm in farms
        )
        return penalty * max(entered, round(unexplained / penalty))

    def _own_top_kmh(self, job: Job) -> float:
        """Return the highest speed that the map gives a road or a ferry of its own."""
        rules = load_network(self.scenario.roads).roads.rules_table
        if job.vehicle == "truck":
            rules = rules[of_class(rules, ["ferry"])]
        return float(rules["own_kmh"].max(initial=0))

    def _check_sealing(self, job: Job, trip: Trip, loaded: Sequence[Leg], farm: Farm) -> None:
        """A haul's truck is disinfected once: on the farm, or at a station within reach."""
        station = self.scenario.site_by_id.get(loaded[0].destination) if len(loaded) > 1 else None
        fault = None
        if [leg.disinfections for leg in loaded] not in ([1], [1, 0]) or any(
            leg.unattended for leg in loaded
        ):
            fault = f"must be disinfected exactly once, before its way to the {job.labels.site}"
        elif not job.order_of(farm.id).via_station:
            if len(loaded) > 1:
                fault = "must be disinfected on the farm, not at a station"
        elif len(loaded) == 1:
            fault = "must be disinfected at a station, and calls at none"
        elif station is None or station.kind != "station":
            fault = f"is sent to {loaded[0].destination}, which is no station in this scenario"
        elif farm.position:
            away_m = apart_m(farm.position, station.position)
            reach_m = station_reach_m(self.scenario)
            if away_m > reach_m + TOLERANCE_M:
                fault = f"is sent to {named(station)}, {away_m:,.0f} m away; the limit is {reach_m:,.0f} m"
        if fault:
            self.found.breach(
                trip, "disinfection", f"The truck from {named(farm)} {fault}.", farm.id, farm.position
            )
