"""What the shapes of job have in common: whom each site is to serve, and what comes of it."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple, Protocol

from epiroute.errors import InputError, Notice
from epiroute.plan import Failure, LeftOut, Rule, Schedule
from epiroute.scenario import Farm, Scenario, Site
from epiroute.scenario.model.job import Job
from epiroute.solver import Search
from epiroute.solver.fleet.problem import FleetProblem, FleetSolution
from epiroute.solver.problem import MAX_STOPS
from epiroute.transports.availability import Availability
from epiroute.transports.context import RoutingContext

Roster = dict[Site, list[Farm]]
"""The farms that each site is to serve, in the order of the table. All have a position."""


Rounds = Sequence[Sequence[Farm]]
"""The farms to call at in each round. Only visits have more than one."""


class Fault(NamedTuple):
    """Why a place cannot be served, in words that go on from "It", and what to do about that."""

    what: str
    remedy: str

    def of(self, place: Farm | Site) -> str:
        return f"{titled(place)}: {self.remedy}. It {self.what}."


UNPLACED = Fault("has no position", "Give it a position in the farms table")


@dataclass
class Outcome:
    """One job's part of a plan, filled in as the work goes on."""

    job: Job
    schedules: list[Schedule] = field(default_factory=list)
    left_out: list[LeftOut] = field(default_factory=list)
    warnings: list[Notice] = field(default_factory=list)

    def exclude(self, farm: Farm, rule: Rule, why: str) -> None:
        """Leave the farm out by a rule; `why` completes a sentence that starts with its name."""
        message = f"{titled(farm)} {why}"
        self.left_out.append(LeftOut(farm=farm.id, kind=self.job.name, reason=rule, message=message))

    def fail(self, farm: Farm, failure: Failure, fault: Fault) -> None:
        """Leave out a farm that should be served, or the part of its order that it stands for."""
        self.left_out.append(
            LeftOut(
                farm=farm.id, kind=self.job.name, reason=failure, message=fault.of(farm), amount=farm.part
            )
        )

    def entries(self) -> list[LeftOut]:
        """Return `left_out`, with the parts of one order that fail for one reason joined."""
        joined: dict[tuple[str, str], LeftOut] = {}
        for entry in self.left_out:
            first = joined.setdefault((entry.farm, entry.reason), entry)
            if first is not entry and first.amount and entry.amount:
                amount = round(first.amount + entry.amount, 2)
                joined[entry.farm, entry.reason] = first.model_copy(update={"amount": amount})
        return [self._with_share(entry) for entry in joined.values()]

    def _with_share(self, entry: LeftOut) -> LeftOut:
        job = self.job
        whole = job.order_of(entry.farm).amount
        if entry.amount is None or entry.amount >= whole:
            return entry.model_copy(update={"amount": None})
        share = f" That leaves {job.in_unit(entry.amount)} of its {job.in_unit(whole)} unplanned."
        return entry.model_copy(update={"message": entry.message + share})

    def fail_unplaced(self, farm: Farm) -> None:
        self.fail(farm, "no-position", UNPLACED)

    def warn(self, code: str, message: str, farms: Iterable[str] = ()) -> None:
        self.warnings.append(Notice(code, message, tuple(farms)))


@dataclass(frozen=True)
class Draft:
    """A job that waits for its stops to be put in order. All jobs' problems are solved side by side."""

    problems: Sequence[FleetProblem]
    finish: Callable[[Sequence[FleetSolution]], None]


NOTHING_TO_DO = Draft((), lambda _: None)


class JobPlanner(Protocol):
    """Plans one job of its shape. It is made before the map is read, and has then chosen its `rounds`."""

    @property
    def rounds(self) -> Rounds: ...

    def draft(
        self, context: RoutingContext, search: Search, rounds: Rounds, availability: Availability
    ) -> Draft:
        """Plan these calls, which are some or all of its own."""

    def warn_of_trips(self) -> None:
        """Look over the schedules of its outcome, once they are final."""


def titled(place: Farm | Site) -> str:
    return f"{place.id} ({place.name})" if place.name and place.name != place.id else place.id


def risk_of(farm: Farm) -> str:
    """Return why a farm is infected or under suspicion, in words that go on from its name."""
    if farm.infected or farm.status == "suspected":
        return f"is {farm.status}"
    return "shares a yard with an infected or suspected farm"  # Unnamed, as it may be another site's client.


def yard_of(farm: Farm) -> str:
    """Return its limits, in words that go on from "It"."""
    limits = ((farm.max_weight_t, "t"), (farm.max_length_m, "m"))
    return (
        "has a yard that takes at most "
        f"{' and '.join(f'{limit:g} {unit}' for limit, unit in limits if limit)}"
    )


def by_site(scenario: Scenario, farms: Iterable[tuple[str, Farm]]) -> Roster:
    """Return the roster of farms that each come with their site's id. Sites stand in their table's order."""
    farms_of: dict[str, list[Farm]] = {}
    for site_id, farm in farms:
        farms_of.setdefault(site_id, []).append(farm)
    return {site: farms_of[site.id] for site in scenario.sites if site.id in farms_of}


def farms_in(rounds: Rounds) -> list[Farm]:
    """Return each once. The last round has them all in a first plan, and so gives the table's order."""
    return list({farm.id: farm for farms in reversed(rounds) for farm in farms}.values())


def by_own_site(scenario: Scenario, job: Job, farms: Iterable[Farm]) -> Roster:
    """A farm that names no site is in none of its lists."""
    return by_site(scenario, ((job.site_of(farm.id), farm) for farm in farms))


def refuse_too_many(roster: Roster) -> None:
    """Refuse a roster with a schedule past the limit, before any work is spent on it."""
    problems = [
        f"{titled(site)}: Share its farms among more sites. It has {len(farms):,} farms to call at, and the "
        f"limit is {MAX_STOPS:,} stops in one schedule."
        for site, farms in roster.items()
        if len(farms) > MAX_STOPS
    ]
    if problems:
        raise InputError(*problems)
