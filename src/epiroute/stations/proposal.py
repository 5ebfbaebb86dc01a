"""Chooses stations by an estimate on the legs of a plan, and lets whole plans decide among the best."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import combinations, count, islice
from math import comb
from typing import Literal

from epiroute.errors import Notice
from epiroute.plan import Plan
from epiroute.progress import Progress, silent
from epiroute.routing.weights import COST_STEPS
from epiroute.scenario import Scenario, Site
from epiroute.solver import Search, Workers
from epiroute.stations.candidates import Candidates
from epiroute.stations.cheapest import Choice
from epiroute.stations.demand import needs_of, traffic_of
from epiroute.stations.fewest import Needs, fewest_stations
from epiroute.transports.context import RoutingContext
from epiroute.transports.planner import plan_transports

_PHASE = "Placing stations"
_TRIAL_SEARCH = Search(iterations=10)
_FARMS_IN_ALL_TRIALS = 2500
_MIN_TRIALS = 2
_MAX_TRIALS = 300


@dataclass(frozen=True)
class ProposedStation:
    """`saves` is what the planned trips cost less with it than with only the stations before it."""

    id: str
    road: str
    lon: float
    lat: float
    saves: float


@dataclass(frozen=True)
class StationProposal:
    """New stations, the most useful first, for a scenario with fixed units.

    `standing` are the ids of the stations that it already has, and `beyond_help` those of the farms that need
    an unattended crossing wherever stations stand. `unattended` and `km` are those of a plan with them all.
    """

    stations: tuple[ProposedStation, ...]
    standing: tuple[str, ...]
    beyond_help: tuple[str, ...]
    unattended: int
    km: float
    km_with_mobile_units: float
    cost_unit: Literal["hours", "km"]
    warnings: tuple[Notice, ...]


def propose(scenario: Scenario, wanted: int | None, workers: Workers, progress: Progress) -> StationProposal:
    """Return the fewest stations that staff every farm's way, or else the best `wanted` ones."""
    context = RoutingContext.of(_with_units(scenario, "fixed"), workers.executor, progress)
    trials = _Trials(context, Candidates.of(context.overlay), workers, wanted)
    best = trials.best()
    plan = trials.plan(best)
    savings = traffic_of(context, trials.candidates, plan).savings(best)
    steps = COST_STEPS[scenario.settings.costs.by]
    sites = trials.sites([candidate for candidate, _ in savings])
    return StationProposal(
        stations=tuple(
            ProposedStation(site.id, site.name, *site.position, saves=round(saves / steps, 4))
            for site, (_, saves) in zip(sites, savings, strict=True)
        ),
        standing=tuple(site.id for site in scenario.sites_of("station")),
        beyond_help=tuple(sorted({farm for needs in trials.needs for farm in needs.beyond_help})),
        unattended=_unattended(plan),
        km=_km(plan),
        km_with_mobile_units=_km(trials.ideal),
        cost_unit=plan.cost_unit,
        warnings=tuple(_warnings(trials.ideal, plan)),
    )


@dataclass(frozen=True, eq=False)
class _Trials:
    context: RoutingContext
    candidates: Candidates
    workers: Workers
    wanted: int | None
    scores: dict[Choice, tuple[int, float]] = field(default_factory=dict)
    best_plan: dict[Choice, Plan] = field(default_factory=dict)

    @cached_property
    def ideal(self) -> Plan:
        """The plan as if every crossing were staffed."""
        self.context.progress(_PHASE, 0, self.max_trials + 1)
        return self._plan_for(_with_units(self.context.scenario, "mobile"))

    @cached_property
    def needs(self) -> list[Needs]:
        return needs_of(self.context, self.candidates, self.ideal)

    @cached_property
    def max_trials(self) -> int:
        """How many plans may be tried; in a small outbreak that is one for every choice."""
        return min(
            _MAX_TRIALS, max(_MIN_TRIALS, _FARMS_IN_ALL_TRIALS // (1 + len(self.context.scenario.farms)))
        )

    def best(self) -> Choice:
        traffic = traffic_of(self.context, self.candidates, self.ideal)
        if self.wanted is None:
            chosen = tuple(fewest_stations(self.needs))
        else:
            chosen = traffic.grown((), min(self.wanted, len(self.candidates)))
        if comb(len(self.candidates), len(chosen)) <= self.max_trials:
            return min(
                filter(self._is_allowed, combinations(range(len(self.candidates)), len(chosen))),
                key=self._score,
            )
        # Stations change the best trips, and those in turn the best stations.
        while len(self.scores) < self.max_trials:
            untried = [
                choice for choice in traffic.swapped(chosen, self._is_allowed) if choice not in self.scores
            ]
            if not untried:
                break
            self._score(untried[0])
            if untried[0] in self.best_plan:
                chosen = untried[0]
                traffic = traffic_of(self.context, self.candidates, self.best_plan[chosen])
        return chosen

    def plan(self, chosen: Choice) -> Plan:
        scenario = self.context.scenario
        return self.best_plan.get(chosen) or self._plan_for(
            replace(scenario, sites=(*scenario.sites, *self.sites(list(chosen))))
        )

    def sites(self, chosen: list[int]) -> list[Site]:
        scenario = self.context.scenario
        taken = {place.casefold() for place in (*scenario.site_by_id, *scenario.farm_by_id)}
        ids = islice((f"S{number}" for number in count(1) if f"s{number}" not in taken), len(chosen))
        positions = self.candidates.lon_lat[chosen].tolist()
        return [
            Site(station, "station", (lon, lat), self.candidates.road_name(candidate))
            for station, candidate, (lon, lat) in zip(ids, chosen, positions, strict=True)
        ]

    def _is_allowed(self, chosen: Choice) -> bool:
        return self.wanted is not None or not any(needs.unmet(chosen).any() for needs in self.needs)

    def _score(self, chosen: Choice) -> tuple[int, float]:
        """Plan with these stations. A plan that loses a farm is worse than any that keeps it."""
        self.context.progress(_PHASE, len(self.scores) + 1, self.max_trials + 1)
        plan = self.plan(chosen)
        score = sum(entry.failed for entry in plan.left_out), sum(each.cost for each in plan.schedules)
        if all(score < other for other in self.scores.values()):
            self.best_plan.clear()
            self.best_plan[chosen] = plan
        self.scores[chosen] = score
        return score

    def _plan_for(self, scenario: Scenario) -> Plan:
        jobs = list(scenario.jobs.values())
        return plan_transports(scenario, jobs, _TRIAL_SEARCH, self.workers, self.workers, silent)


def _with_units(scenario: Scenario, units: str) -> Scenario:
    disinfection = scenario.settings.disinfection.model_copy(update={"units": units})
    return replace(scenario, settings=scenario.settings.model_copy(update={"disinfection": disinfection}))


def _unattended(plan: Plan) -> int:
    return sum(leg.unattended for _, trip in plan.trips() for leg in trip.legs)


def _km(plan: Plan) -> float:
    return round(sum(trip.km for _, trip in plan.trips()), 3)


def _warnings(ideal: Plan, plan: Plan) -> Iterator[Notice]:
    yield from (warning for warning in plan.warnings if warning.code == "station-off-border")
    lost_anyway = {(entry.farm, entry.kind) for entry in ideal.left_out}
    for entry in plan.left_out:
        if (entry.farm, entry.kind) not in lost_anyway:
            yield Notice(entry.reason, f"With these stations, {entry.message}")
