"""A scenario laid on its map: the costs that its vehicles drive by."""

from collections.abc import Collection
from concurrent.futures import Executor
from dataclasses import dataclass
from functools import cached_property
from weakref import WeakKeyDictionary

from epiroute.errors import Notice
from epiroute.network.access import Profile
from epiroute.network.graph.network import Network
from epiroute.network.prepare import load_network
from epiroute.progress import Progress
from epiroute.routing.costs import Costs
from epiroute.routing.driving import driving_of
from epiroute.routing.hierarchy.customize import Hierarchy
from epiroute.routing.infected_farms import InfectedFarms
from epiroute.routing.overlay import Overlay
from epiroute.routing.router import customized
from epiroute.routing.tariff import Tariff
from epiroute.scenario import Scenario, check_against_map
from epiroute.scenario.model.job import Job
from epiroute.scenario.model.vehicle import Size
from epiroute.transports.working_hours import days_of_work, working_spans


@dataclass(frozen=True, eq=False)
class RoutingContext:
    scenario: Scenario
    network: Network
    warnings: tuple[Notice, ...]  # On the map, and on how the scenario fits it.
    threads: Executor
    progress: Progress
    called_at: Collection[str] = ()  # The ends of a single leg, whose own gates and drives it need not avoid.
    days: int | None = None  # Of work, for timed bans. None is as many as a plan may last.

    @classmethod
    def of(cls, scenario: Scenario, threads: Executor, progress: Progress) -> "RoutingContext":
        network = load_network(scenario.roads, progress)
        warnings = (*network.warnings, *check_against_map(scenario, network.bounds))
        return cls(scenario, network, warnings, threads, progress)

    @cached_property
    def overlay(self) -> Overlay:
        scenario = self.scenario
        stations = {}
        if scenario.settings.disinfection.units == "fixed":
            stations = {station.id: station.position for station in scenario.sites_of("station")}
        positions = {name: at for name, at in scenario.infected_farms.items() if name not in self.called_at}
        infected = InfectedFarms(self.network, positions, scenario.settings.costs.farm_pass_radius_m)
        return Overlay(self.network, scenario.zones, infected, stations)

    def costs(self, job: Job, size: Size | None = None) -> Costs:
        """Return those of a vehicle that is not sealed. With no `size`, it is the job's usual one."""
        settings = self.scenario.settings
        usual = Profile.of(job.vehicle, size or self.scenario.usual_size(job))
        if (job.name, usual) not in self._profiles:
            spans = []
            if self.network.timed_rules:
                spans = working_spans(self.scenario, job, self.days or days_of_work(self.scenario, job))
            self._profiles[job.name, usual] = usual.during(self.network, settings.date, spans)
        profile = self._profiles[job.name, usual]
        if profile not in self._costs:
            driving = driving_of(self.network, settings, profile)
            self._costs[profile] = Costs(driving, self.overlay, Tariff.of(settings))
        return self._costs[profile]

    def hierarchy(self, costs: Costs) -> Hierarchy:
        if costs not in self._hierarchies:
            self._hierarchies[costs] = customized(costs, self.threads)
        return self._hierarchies[costs]

    @cached_property
    def _profiles(self) -> dict[tuple[str, Profile], Profile]:
        return {}

    @cached_property
    def _costs(self) -> dict[Profile, Costs]:
        return {}

    @cached_property
    def _hierarchies(self) -> WeakKeyDictionary[Costs, Hierarchy]:
        return WeakKeyDictionary()
