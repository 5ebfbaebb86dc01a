"""A scenario laid on its map: the costs that its vehicles drive by."""

import datetime
from collections.abc import Collection, Iterator, Sequence
from concurrent.futures import Executor, ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from functools import cached_property
from threading import RLock
from weakref import WeakKeyDictionary

import numpy as np

from epiroute.arrays import Mask
from epiroute.errors import Notice
from epiroute.network.access import Profile
from epiroute.network.graph.network import Network
from epiroute.network.hours import Span
from epiroute.network.marking import check_road_orders, closed_stretches, corridor_roads
from epiroute.network.prepare import load_network
from epiroute.progress import Progress
from epiroute.routing.costs import Costs
from epiroute.routing.driving import driving_of
from epiroute.routing.hierarchy.customize import Hierarchy
from epiroute.routing.hierarchy.scratch import free_scratch
from epiroute.routing.hierarchy.topology import load_topology
from epiroute.routing.infected_farms import InfectedFarms
from epiroute.routing.overlay import Overlay
from epiroute.routing.road_orders import Corridors, RoadOrders
from epiroute.routing.router import customized
from epiroute.routing.tariff import Tariff
from epiroute.scenario import Scenario, check_against_map
from epiroute.scenario.model.job import Job
from epiroute.scenario.model.vehicle import Size
from epiroute.transports.working_hours import days_of_work, working_spans

_KEPT_BYTES = 400 * 2**20  # Two hierarchies of a country.
_MAX_JOBS_READY = 2
_NO_WEIGHTS = np.empty(0, np.int64)


@dataclass(frozen=True, eq=False)
class RoutingContext:
    scenario: Scenario
    network: Network
    warnings: tuple[Notice, ...]  # On the map, and on how the scenario fits it.
    threads: Executor
    progress: Progress
    called_at: Collection[str] = ()  # The ends of a single leg, whose own gates and drives it need not avoid.
    days: int | None = None  # Of work, for timed bans. None is as many as a plan may last.
    now: datetime.datetime | None = None
    is_out: bool = False  # Whether the vehicles are on the road from `now`, before their day begins.
    _costs: dict[tuple[Job, Profile], Costs] = field(default_factory=dict, init=False)
    _hierarchies: WeakKeyDictionary[Costs, Hierarchy] = field(default_factory=WeakKeyDictionary, init=False)
    _costing: RLock = field(default_factory=RLock, init=False)
    _customizing: RLock = field(default_factory=RLock, init=False)

    @classmethod
    def of(
        cls, scenario: Scenario, threads: Executor, progress: Progress, now: datetime.datetime | None = None
    ) -> "RoutingContext":
        network = load_network(scenario.roads, progress)
        check_road_orders(network, scenario)
        warnings = (*network.warnings, *check_against_map(scenario, network.bounds))
        return cls(scenario, network, warnings, threads, progress, now=now)

    @cached_property
    def overlay(self) -> Overlay:
        scenario = self.scenario
        stations = {}
        if scenario.settings.disinfection.units == "fixed":
            stations = {station.id: station.position for station in scenario.sites_of("station")}
        positions = {name: at for name, at in scenario.infected_farms.items() if name not in self.called_at}
        infected = InfectedFarms(self.network, positions, scenario.settings.costs.farm_pass_radius_m)
        return Overlay(self.network, scenario.zones, infected, stations)

    @cached_property
    def for_vehicles_out(self) -> "RoutingContext":
        """Last night's trips must also keep off the closures that end before today's work begins."""
        now = self.now or datetime.datetime.max
        ends = (each.until for each in self.scenario.closures if each.until)
        if self.is_out or not any(now < end and end.date() == now.date() for end in ends):
            return self
        return replace(self, is_out=True)

    def costs(self, job: Job, size: Size | None = None) -> Costs:
        """Return those of a vehicle that is not sealed. With no `size`, it is the job's usual one."""
        usual = Profile.of(job.vehicle, size or self.scenario.usual_size(job))
        if (job, usual) not in self._costs:
            with self._costing:
                if (job, usual) not in self._costs:
                    self._costs[job, usual] = self._new_costs(job, usual)
        return self._costs[job, usual]

    def _new_costs(self, job: Job, usual: Profile) -> Costs:
        settings = self.scenario.settings
        spans = []
        if self.network.timed_rules or self.scenario.closures:
            spans = working_spans(self.scenario, job, self.days or days_of_work(self.scenario, job))
        if self.is_out and self.now and spans and self.now < spans[0][0]:
            spans.insert(0, (self.now, spans[0][0]))
        driving = driving_of(self.network, settings, usual.during(self.network, settings.date, spans))
        tariff = replace(Tariff.of(settings), main_road_factor=job.main_road_factor)
        if job.serves_infected:
            tariff = replace(tariff, infected_pass=0, among_infected=True)
        return Costs(driving, self.overlay, tariff, self._orders(job, spans))

    def weigh_ahead(self, costs: Costs) -> None:
        """Weigh the arcs on another core, while the caller snaps its stops."""
        self.threads.submit(lambda: costs.arc_weight)

    def hierarchy(self, costs: Costs) -> Hierarchy:
        if (hierarchy := self._hierarchies.get(costs)) is None:
            with self._customizing:
                if (hierarchy := self._hierarchies.get(costs)) is None:
                    # Only `costs` holds on to the arcs' weights, so that it can free them.
                    hierarchy = customized(costs, self.threads)._replace(arc_weight=_NO_WEIGHTS)
                    self._hierarchies[costs] = hierarchy
        return hierarchy._replace(arc_weight=costs.arc_weight)

    @contextmanager
    def getting_ready(self, jobs: Sequence[Job]) -> Iterator[None]:
        """Meanwhile, have another thread cost the roads for the first jobs' usual vehicles."""
        # A loaded truck has costs of its own.
        wanted = [job for job in jobs if job.shape != "haul" and job.orders][:_MAX_JOBS_READY]
        if wanted:
            load_topology(self.network)  # For a new map that takes long, and Ctrl-C stops only this thread.
        beside = ThreadPoolExecutor(1, thread_name_prefix="epiroute-costs")
        try:
            for job in wanted:  # If this fails, so does the planner's own call, which then reports it.
                beside.submit(lambda job: self.hierarchy(self.costs(job)), job)
            yield
        finally:
            beside.shutdown(cancel_futures=True)

    def limit_memory(self) -> None:
        """On a large map, drop all but the first weights. Those will be needed first."""
        kept_bytes = 0
        for key in self._hierarchies.keyrefs():  # Unlike `items`, it is safe while another thread adds one.
            if (costs := key()) is not None:
                kept_bytes += self._hierarchies[costs].shortcut_weight.nbytes
                if kept_bytes > _KEPT_BYTES:
                    self._drop(costs)

    def forget(self, job: Job) -> None:
        """Drop the weights of a job that is planned. They can be made again in a second."""
        for (own, _), costs in self._costs.copy().items():
            if own is job:
                self._drop(costs)
        free_scratch()

    def _drop(self, costs: Costs) -> None:
        costs.free_memory()
        self._hierarchies.pop(costs, None)

    def _orders(self, job: Job, spans: Sequence[Span]) -> RoadOrders:
        scenario = self.scenario
        is_truck = job.vehicle == "truck"
        corridors = self._corridors if is_truck else None
        if not scenario.closures:
            return RoadOrders(corridors=corridors)
        now = self.now or datetime.datetime.min
        ahead = [(max(start, now), end) for start, end in spans if now < end]
        today = [(start, end) for start, end in ahead if start.date() <= scenario.settings.date]

        def holding(own: Sequence[Span]) -> Mask:
            return np.array(
                [
                    (is_truck or not each.trucks_only) and any(each.holds_within(*span) for span in own)
                    for each in scenario.closures
                ]
            )

        marked = closed_stretches(self.network, scenario.closures)
        is_closed = holding(today or ahead[:1])[marked.owner]
        is_closed_later = holding(ahead)[marked.owner] & ~is_closed
        return RoadOrders(scenario.closures, marked.take(is_closed), marked.take(is_closed_later), corridors)

    @cached_property
    def _corridors(self) -> Corridors | None:
        listed = self.scenario.corridors
        return Corridors(self.overlay, corridor_roads(self.network, listed)) if listed else None
