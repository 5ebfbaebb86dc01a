"""How far the visits are in each kind of zone and round each case, and what blocks a lifting."""

import datetime
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

import numpy as np
import shapely

from epiroute.plan import PastCall, Plan
from epiroute.scenario import Farm, Scenario
from epiroute.scenario.lifting import Surveillance, blocking_farms
from epiroute.scenario.model.infected_place import InfectedPlace
from epiroute.scenario.model.job import Job
from epiroute.tracing.report.model import FarmState, Lifting, ZoneProgress
from epiroute.transports.commitments.history import History
from epiroute.transports.reports.zone_coverage import ZONE_NAMES, Standing, standings
from epiroute.zones import Zone

_VISITED: tuple[FarmState, ...] = ("negative", "pending", "no-result")
_ByState = dict[FarmState, list[Standing]]


class Visits:
    """The visits of the inspecting `job`, as the record and the plan have them."""

    def __init__(self, history: History, job: Job, plan: Plan | None) -> None:
        self._scenario: Scenario = history.scenario
        self._job = job
        self._missed = {call.farm for call in history.missed if call.kind == job.name}
        behind = history.made | history.skipped
        farms = standings(self._scenario, job, plan, history.calls, history.handover.now, behind)
        self._by_id = {each.farm.id: each for each in farms}
        recorded = {call.farm: call for call in history.calls if call.kind == job.name and not call.presumed}
        too_early = (
            id for id, call in recorded.items() if id in self._by_id and _is_early(call, self._by_id[id].farm)
        )
        self._surveillance = Surveillance(self._scenario, frozenset(too_early))

    def zones(self) -> Iterator[ZoneProgress]:
        """Yield each zone that has ground or farms at risk, highest risk first."""
        scenario = self._scenario
        standing = {each.zone for each in scenario.infected_places} | set(scenario.zones.official)
        if Zone.QUARANTINE in standing and scenario.zones.centres and scenario.zones.surveillance_m:
            standing.add(Zone.SURVEILLANCE)
        for zone, name in ZONE_NAMES.items():
            farms = [each for each in self._by_id.values() if each.farm.zone is zone]
            if not farms and (zone is Zone.FREE or zone not in standing):
                continue
            by_state = self._by_state(farms, None)
            yield ZoneProgress(
                zone=name,
                unplanned_reasons=Counter(map(self._why_unplanned, by_state.get("unplanned", ()))),
                farm_ids={state: [each.farm.id for each in own] for state, own in by_state.items()},
                **_counts(by_state),
            )

    def liftings(self) -> Iterator[Lifting]:
        for place in self._scenario.infected_places:
            if place.zone is not Zone.FREE:
                yield from self._of_place(place)
        positions = np.reshape([each.farm.position for each in self._by_id.values()], (-1, 2)).T
        is_counted = np.zeros(len(self._by_id), np.bool_)
        for zone, shape in reversed(self._scenario.zones.official.items()):
            is_inside = shapely.intersects_xy(shape, *positions) & ~is_counted
            is_counted |= is_inside
            farms = [each for each, inside in zip(self._by_id.values(), is_inside, strict=True) if inside]
            findings = {
                each.farm.id: self._surveillance.finding(each.farm, each.farm.zone_began, zone)
                for each in farms
            }
            yield Lifting(
                case=None,
                zone=ZONE_NAMES[zone],
                earliest=None,
                lifted=None,
                blocking=blocking_farms(findings),
                **_counts(self._by_state(farms, None)),
            )

    def _of_place(self, place: InfectedPlace) -> Iterator[Lifting]:
        """The ground of a lifted quarantine zone belongs to the surveillance zone."""
        farms: list[Standing] = []
        for review in self._surveillance.reviews(place):
            farms += (self._by_id[id] for id in review.findings)
            if review.stands:
                yield Lifting(
                    case=place.name,
                    zone=ZONE_NAMES[review.zone],
                    earliest=review.earliest,
                    lifted=place.dates.lifted(review.zone),
                    blocking=review.blocking,
                    **_counts(self._by_state(farms, place)),
                )
                farms = []

    def _by_state(self, farms: Iterable[Standing], place: InfectedPlace | None) -> _ByState:
        by_state = defaultdict(list)
        for each in farms:
            by_state[self._state(each, place)].append(each)
        return by_state

    def _state(self, standing: Standing, place: InfectedPlace | None) -> FarmState:
        """Visits count from the day of the `place`, or with none from the day when the farm's zone began."""
        farm = standing.farm
        if standing.is_spared:
            return "not-chosen"
        since = place.dates.visits_count_from if place else farm.zone_began
        visit = self._surveillance.visit(farm, since)
        if visit == "unvisited" and standing.is_up_to_date and not place:
            visit = self._surveillance.visit(farm, farm.last_visit)
        if visit == "negative" and (farm.under_suspicion or farm.is_contact) and not standing.is_up_to_date:
            return "no-result"  # The result may be older than the suspicion.
        if visit != "unvisited":
            return "no-result" if visit == "visited" else visit
        if standing.planned_on:
            return "planned"
        call = standing.last_call
        if call is None or not standing.is_presumed:
            return "unplanned"
        is_early = call.arrive.date() < since if since else _is_early(call, farm)
        return "unplanned" if is_early else "presumed"

    def _why_unplanned(self, standing: Standing) -> str:
        if standing.left_out and standing.left_out not in ("other-zone", "not-sampled", "infected"):
            return standing.left_out
        if standing.farm.id in self._missed:
            return "missed"
        return "not-in-plan" if self._job.has_order(standing.farm.id) else "no-site"


def _is_early(call: PastCall, farm: Farm) -> bool:
    """Whether the farm has come into its zone since."""
    return Zone[call.zone.upper()] < farm.zone


def _counts(by_state: _ByState) -> dict[str, Any]:
    """Return the fields of a `Progress`."""

    def of(*states: FarmState) -> Sequence[Standing]:
        return [each for state in states for each in by_state.get(state, ())]

    due_again = [each for each in of(*_VISITED) if not each.is_up_to_date]
    waiting = [*due_again, *of("planned", "presumed", "unplanned")]
    days: list[datetime.date] = [each.planned_on for each in waiting if each.planned_on]
    last_day = max(days, default=None)
    return {
        "farms": len(of(*_VISITED, "planned", "presumed", "unplanned")),
        "visited": len(of(*_VISITED)),
        "negative": len(of("negative")),
        "pending": len(of("pending")),
        "due_again": len(due_again),
        "planned": len(of("planned")),
        "presumed": len(of("presumed")),
        "unplanned": len(of("unplanned")),
        "not_chosen": len(of("not-chosen")),
        "last_visit_planned": last_day,
        "finishes": last_day if len(days) == len(waiting) else None,
    }
