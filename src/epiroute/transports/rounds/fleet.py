"""One job's vehicles, in groups whose members can stand in for each other."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple

from epiroute.routing.costs import Costs
from epiroute.scenario import Farm, Scenario, Site
from epiroute.scenario.model.job import Job
from epiroute.scenario.model.vehicle import DAY_MINUTES, USUAL_SIZE, Size, Vehicle
from epiroute.transports.availability import Availability
from epiroute.transports.context import RoutingContext


class Member(NamedTuple):
    team: int  # Its place among its site's vehicles, from 1.
    vehicle: Vehicle


class Group(NamedTuple):
    """Vehicles of one site that differ at most in their days off.

    `roads` numbers the roads that they fit, and `size` is what a yard must take. They are `ready` so many
    minutes into the plan's date.
    """

    site: Site
    members: list[Member]
    roads: int
    size: Size
    ready: int

    @property
    def vehicle(self) -> Vehicle:
        """One that stands for all."""
        return self.members[0].vehicle

    def has(self, vehicle_id: str) -> bool:
        return any(member.vehicle.id == vehicle_id for member in self.members)


def working_vehicles(scenario: Scenario, job: Job, site: Site) -> list[Member]:
    """Return the vehicles that the plan can use. Where each load gets a truck, one stands for them all.

    Visits and hauls can wait for one that is off, and other work cannot.
    """
    if not scenario.has_own_fleet(job, site):
        return [
            Member(1, Vehicle(f"{site.id}/1", site.id, job.capacity_at(site.id), scenario.usual_size(job)))
        ]
    members = map(Member._make, enumerate(scenario.vehicles_of(job, site), 1))
    return [
        each for each in members if not (job.is_cargo_round and each.vehicle.is_off(scenario.settings.date))
    ]


@dataclass(frozen=True, eq=False)
class Fleet:
    """Sizes that the map does not tell apart share their `costs`, which go by a group's `roads`."""

    context: RoutingContext
    job: Job
    availability: Availability = field(default_factory=Availability)
    costs: list[Costs] = field(default_factory=list)
    _roads_of: dict[Size, int] = field(default_factory=dict)
    _groups: dict[Site, list[Group]] = field(default_factory=dict)

    def groups(self, site: Site) -> list[Group]:
        if site not in self._groups:
            groups: dict[tuple[object, ...], Group] = {}
            for member in self._free_vehicles(site):
                vehicle = member.vehicle
                group = Group(
                    site,
                    [],
                    self.roads_of(vehicle.size),
                    vehicle.size.filled_from(USUAL_SIZE[self.job.vehicle]),
                    self.availability.ready.get(vehicle.id, 0),
                )
                yards = tuple(farm.takes(group.size) for farm in self._small_yards)
                capacity = None if self.job.shape == "visit" else vehicle.capacity
                absences = vehicle.off if self.job.is_cargo_round and not vehicle.hours else None
                key = (group.roads, yards, capacity, vehicle.hours, vehicle.zones, absences, group.ready)
                groups.setdefault(key, group).members.append(member)
            self._groups[site] = list(groups.values())
        return self._groups[site]

    def sites_by_roads(self, sites: Iterable[Site]) -> dict[int, list[Site]]:
        """Return the sites that have vehicles of each size.

        The size to which most roads are open comes last.
        """
        by_roads: dict[int, list[Site]] = {}
        for site in sites:
            for roads in dict.fromkeys(group.roads for group in self.groups(site)):
                by_roads.setdefault(roads, []).append(site)
        if len(by_roads) == 1:
            return by_roads
        openness = {roads: int(self.costs[roads].vehicle_access.arc_access.sum()) for roads in by_roads}
        return {roads: by_roads[roads] for roads in sorted(by_roads, key=openness.__getitem__)}

    @cached_property
    def has_night_shift(self) -> bool:
        scenario = self.context.scenario
        return any(
            vehicle.hours and vehicle.hours.closes > DAY_MINUTES
            for vehicle in scenario.vehicles
            if scenario.site_by_id[vehicle.site].kind == self.job.site_kind
        )

    @cached_property
    def _small_yards(self) -> list[Farm]:
        """One farm for each pair of limits that the register gives."""
        farms = self.context.scenario.farms
        return list({(farm.max_weight_t, farm.max_length_m): farm for farm in farms}.values())

    def _free_vehicles(self, site: Site) -> Iterator[Member]:
        scenario = self.context.scenario
        for team, vehicle in working_vehicles(scenario, self.job, site):
            busy_days = sorted(self.availability.busy_days.get(vehicle.id, ()))
            if not self.job.is_cargo_round or scenario.settings.date not in busy_days:
                yield Member(team, replace(vehicle, off=(*vehicle.off, *((day, day) for day in busy_days))))

    def roads_of(self, size: Size) -> int:
        if size not in self._roads_of:
            costs = self.context.costs(self.job, size)
            signatures = [each.vehicle_access.signature for each in self.costs]
            if costs.vehicle_access.signature not in signatures:
                self.costs.append(costs)
                signatures.append(costs.vehicle_access.signature)
            self._roads_of[size] = signatures.index(costs.vehicle_access.signature)
        return self._roads_of[size]
