"""What the three jobs have in common: whom each site is to serve, and what comes of it."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field

from epiroute.errors import InputError, Notice
from epiroute.plan import Failure, Kind, LeftOut, Rule, Schedule
from epiroute.rounds import Problem, Solution
from epiroute.rounds.problem import MOST_STOPS
from epiroute.scenario import Farm, Scenario, Site

Roster = dict[Site, list[Farm]]
"""The farms that each site is to serve, in the order of the table. All have a position."""


@dataclass
class Outcome:
    """One job's part of a plan, filled in as the work goes on."""

    kind: Kind
    schedules: list[Schedule] = field(default_factory=list)
    left_out: list[LeftOut] = field(default_factory=list)
    warnings: list[Notice] = field(default_factory=list)

    def leave_out(self, farm: Farm, reason: Rule | Failure, why: str) -> None:
        """Leave the farm out; `why` completes a sentence that starts with its name."""
        message = f"{titled(farm)} {why}"
        self.left_out.append(LeftOut(farm=farm.id, kind=self.kind, reason=reason, message=message))

    def leave_out_unplaced(self, farm: Farm) -> None:
        self.leave_out(farm, "no-position", "has no position. Give it one in the farms table.")

    def warn(self, code: str, message: str) -> None:
        self.warnings.append(Notice(code, message))


@dataclass(frozen=True)
class Draft:
    """A job that waits for its stops to be put in order. All jobs' problems are solved side by side."""

    problems: Sequence[Problem]
    finish: Callable[[Sequence[Solution]], None]


def titled(place: Farm | Site) -> str:
    return f"{place.id} ({place.name})" if place.name and place.name != place.id else place.id


def by_site(scenario: Scenario, farms: Iterable[tuple[str, Farm]]) -> Roster:
    """Return the roster of farms that each come with their site's id. Sites stand in their table's order."""
    farms_of: dict[str, list[Farm]] = {}
    for site_id, farm in farms:
        farms_of.setdefault(site_id, []).append(farm)
    return {site: farms_of[site.id] for site in scenario.sites if site.id in farms_of}


def refuse_too_many(roster: Roster) -> None:
    """Refuse a roster with a schedule past the limit, before any work is spent on it."""
    problems = [
        f"{titled(site)} has {len(farms):,} farms to call at, and the limit is {MOST_STOPS:,} stops in one "
        "schedule. Share them among more sites."
        for site, farms in roster.items()
        if len(farms) > MOST_STOPS
    ]
    if problems:
        raise InputError(*problems)
