"""Gives each order its site: the one that it names, or else the nearest that has time for it."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field

import numpy as np

from epiroute.arrays import Floats
from epiroute.errors import listed
from epiroute.routing.weights import NO_WAY, TICKS_PER_HOUR, cost_of, duration_of
from epiroute.scenario import Farm, Site
from epiroute.scenario.model.vehicle import DAY_MINUTES
from epiroute.transports.admission import needs_designated_site
from epiroute.transports.designated import designated_sites
from epiroute.transports.outcome import Outcome, Roster, by_own_site, by_site
from epiroute.transports.reach import no_road_from
from epiroute.transports.rounds.catchment import Catchment, catchment_of, is_cut_off
from epiroute.transports.rounds.fleet import Fleet, Group
from epiroute.transports.rounds.limits import with_vehicles
from epiroute.transports.rounds.problems import needs_own_trip
from epiroute.transports.zone_order import ZoneOrder
from epiroute.zones import Zone

_USABLE_SHARE = 0.8  # Of a vehicle's day. Whole trips never fill it.
_LEAST_TRIP_SHARE = 0.15  # Even the smallest order adds some driving.
_LOOK_AHEAD_DAYS = 366


def allocate(fleet: Fleet, farms: Sequence[Farm], outcome: Outcome) -> Roster:
    """Return the roster of the sites that have vehicles, and leave out the farms that have no such site."""
    scenario = fleet.context.scenario
    job = fleet.job
    is_open = [not job.site_of(farm.id) or needs_designated_site(scenario, job, farm) for farm in farms]
    own = by_own_site(
        scenario, job, (farm for farm, has_choice in zip(farms, is_open, strict=True) if not has_choice)
    )
    own = with_vehicles(scenario, own, outcome)
    others = [farm for farm, has_choice in zip(farms, is_open, strict=True) if has_choice]
    if not others or not (catchment := catchment_of(fleet, others, outcome)):
        return own
    chosen = _Allocation(catchment, own).choose(outcome)
    if moved := list(
        dict.fromkeys(farm.id for site, farm in chosen if job.site_of(farm.id) not in ("", site))
    ):
        outcome.warn(
            "other-site",
            f"Tell the farms and the {job.labels.sites}. From a zone, {job.labels.cargo} must go to the "
            f"nearest designated {job.labels.site}. That is not the one in the order for {listed(moved)}.",
            moved,
        )
    return by_site(scenario, [*((site.id, farm) for site, named in own.items() for farm in named), *chosen])


def was_chosen(fleet: Fleet, farms: Iterable[Farm]) -> bool:
    """Whether some of a site's farms might have gone to another, so that nothing proves its trips best."""
    job = fleet.job
    has_choice = len(fleet.context.scenario.sites_of(job.site_kind)) > 1
    return has_choice and any(job.order_of(farm.id).any_site for farm in farms)


@dataclass(eq=False)
class _Allocation:
    """Arrays go by farm and site. The hours of work are rough, and only say when a site is full."""

    catchment: Catchment
    named: Roster
    _booked_hours: dict[Site, float] = field(default_factory=dict)
    _hours_by_day: dict[Site, Floats] = field(default_factory=dict)

    def choose(self, outcome: Outcome) -> list[tuple[str, Farm]]:
        catchment = self.catchment
        fleet = catchment.fleet
        scenario = fleet.context.scenario
        job = fleet.job
        cost, driving_hours = self._round_trips()
        usual_hours = float(np.median(driving_hours.min(axis=1, initial=24)))
        for site in catchment.sites:
            named = sum(self._work_hours(site, farm, usual_hours) for farm in self.named.get(site, ()))
            self._booked_hours[site] = named + fleet.availability.booked_hours.get(site.id, 0)
        order = ZoneOrder.of(job, scenario.settings)
        # A farm that would lose most by its second site chooses first.
        two_best = np.sort(np.minimum(cost, NO_WAY), axis=1)[:, :2]
        regret = two_best[:, -1] - two_best[:, 0] if catchment.sites else np.zeros(len(cost))
        site_zones = scenario.zones.at(*np.reshape([site.position for site in catchment.sites], (-1, 2)).T)
        chosen = {}
        for row in sorted(
            range(len(cost)), key=lambda row: (order.urgency([catchment.farms[row]]), -regret[row])
        ):
            farm = catchment.farms[row]
            columns = [
                each for each in np.argsort(cost[row], kind="stable").tolist() if cost[row, each] < np.inf
            ]
            is_bound = needs_designated_site(scenario, job, farm)
            if is_bound:
                allowed = designated_sites(scenario, job, farm)
                columns = [each for each in columns if catchment.sites[each] in allowed]
            elif not job.serves_infected and farm.zone is not Zone.QUARANTINE:
                columns = [each for each in columns if site_zones[each] != Zone.QUARANTINE] or columns
            if not columns:
                if not is_cut_off(catchment, row, outcome):
                    which = f"any {'designated ' * is_bound}{job.labels.site} that has a {job.labels.team}"
                    outcome.fail(farm, "unreachable", no_road_from(which))
                continue
            column = columns[0] if is_bound else self._soonest(farm, columns, driving_hours[row])
            site = catchment.sites[column]
            self._booked_hours[site] += self._work_hours(site, farm, driving_hours[row, column])
            chosen[row] = site.id, farm
        return [chosen[row] for row in sorted(chosen)]

    def _round_trips(self) -> tuple[Floats, Floats]:
        """Return cost and hours. For a haul, only the time that the load is on the road counts as cost."""
        outward = self.catchment.outward
        homeward = self.catchment.homeward
        has_way = np.maximum(outward, homeward) < NO_WAY
        cost = cost_of(outward) + cost_of(homeward)
        if self.catchment.fleet.job.shape == "haul":
            cost = duration_of(homeward)
        hours = (duration_of(outward) + duration_of(homeward)) / TICKS_PER_HOUR
        return np.where(has_way, cost, np.inf).min(axis=0), np.where(has_way, hours, np.inf).min(axis=0)

    def _soonest(self, farm: Farm, columns: Sequence[int], driving_hours: Floats) -> int:
        """`columns` are the nearest first. If no site is fit, the nearest will say why."""
        best = (math.inf, columns[0])
        for column in columns:
            site = self.catchment.sites[column]
            if self._is_fit(site, farm, driving_hours[column]):
                hours = self._booked_hours[site] + self._work_hours(site, farm, driving_hours[column])
                if (day := self._day_of(site, hours)) < best[0]:
                    best = (day, column)
                if day == 0:
                    break
        return best[1]

    def _is_fit(self, site: Site, farm: Farm, driving_hours: float) -> bool:
        fleet = self.catchment.fleet
        job = fleet.job
        if job.shape != "haul" and driving_hours + job.hours_at(farm) > job.trip_hours:
            return False
        return any(
            farm.zone in group.vehicle.zones and farm.takes(group.size) for group in fleet.groups(site)
        )

    def _work_hours(self, site: Site, farm: Farm, driving_hours: float) -> float:
        fleet = self.catchment.fleet
        job = fleet.job
        if job.shape == "visit" and needs_own_trip(farm):
            return _USABLE_SHARE * job.trip_hours
        capacity = max(group.vehicle.capacity or math.inf for group in fleet.groups(site))
        trips = max(job.amount_at(farm) / capacity, _LEAST_TRIP_SHARE)
        if job.shape == "haul":
            trips = math.ceil(trips)
        elif job.farms_per_trip_in_zones and farm.risk is not Zone.FREE:
            trips = max(trips, 1 / job.farms_per_trip_in_zones)
        return math.ceil(trips) * job.hours_at(farm) + trips * (driving_hours + job.turnaround_hours)

    def _day_of(self, site: Site, hours: float) -> float:
        """Return the day, from 0, on which the site would have done so many hours of work."""
        fleet = self.catchment.fleet
        if not fleet.context.scenario.has_own_fleet(fleet.job, site):
            return 0
        if site not in self._hours_by_day:
            self._hours_by_day[site] = np.cumsum(sum(map(self._hours_of, fleet.groups(site))))
        by_day = self._hours_by_day[site]
        if fleet.job.is_cargo_round and hours > by_day[0]:  # It has only today, so the least overloaded.
            return hours / max(float(by_day[0]), 1e-6)
        return int(np.searchsorted(by_day, hours - 1e-6))

    def _hours_of(self, group: Group) -> Floats:
        """Return by day those that the group can work."""
        fleet = self.catchment.fleet
        job = fleet.job
        date = fleet.context.scenario.settings.date
        opens, closes = job.working_day(group.vehicle)
        hours = np.full(_LOOK_AHEAD_DAYS, min(closes - opens, DAY_MINUTES) / 60)
        hours[0] = max(0, closes - max(opens, group.ready, fleet.availability.earliest)) / 60
        if job.shape == "visit":
            hours[:] = job.trip_hours
        working = np.full(_LOOK_AHEAD_DAYS, len(group.members))
        for member in group.members:
            is_off = np.zeros(_LOOK_AHEAD_DAYS, np.bool_)
            for first, last in member.vehicle.off:
                is_off[max(0, (first - date).days) : max(0, (last - date).days + 1)] = True
            working -= is_off
        return np.asarray(_USABLE_SHARE * hours * working)
