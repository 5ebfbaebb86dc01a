"""When each zone may be lifted, and what stands in the way. Only a person lifts one, by giving its date.

The conditions follow Articles 39 and 55 of Regulation (EU) 2020/687.
"""

import datetime
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Literal

import numpy as np
import shapely

from epiroute.arrays import Floats
from epiroute.errors import Notice, listed
from epiroute.geodesy import chord_m, earth_centred
from epiroute.scenario.model.calls import Call
from epiroute.scenario.model.infected_place import InfectedPlace
from epiroute.scenario.model.premises import Farm
from epiroute.scenario.model.sampling import distances_m
from epiroute.scenario.model.scenario import Scenario
from epiroute.text.worded import joined, listing, term, worded, worded_plural
from epiroute.zones import Zone

Visit = Literal["unvisited", "pending", "visited", "negative"]
Finding = Literal["suspected", "contact", "pending", "unvisited", "not-sampled", "visited", "negative"]
"""What is known of a farm since a case was confirmed. "visited" has no result on record."""

BLOCKING: dict[Finding, str] = {
    "suspected": term("a farm is", "under suspicion"),
    "contact": term("a farm is", "contact not yet cleared"),
    "pending": term("a farm is", "result awaited"),
    "unvisited": term("a farm is", "not visited"),
}
_FARMS_NAMED = 20


@dataclass(frozen=True)
class ZoneReview:
    """One zone of one infected place. `findings` are by id for its farms at risk, wherever else they lie.

    Those of a surveillance zone lie outside the place's own quarantine circle, and `blocking` has the farms
    of both until quarantine is lifted. `earliest` counts only days, and is None until `disinfected` is given.
    """

    place: InfectedPlace
    zone: Zone
    earliest: datetime.date | None
    findings: dict[str, Finding]
    blocking: dict[Finding, list[str]]

    @property
    def stands(self) -> bool:
        return self.place.zone >= self.zone

    @property
    def blocking_in_words(self) -> str:
        """Return "F1, F2 (not visited); F3 (result awaited)"."""
        parts = (
            [listing(farms, _FARMS_NAMED), " (", BLOCKING[finding], ")"]
            for finding, farms in self.blocking.items()
        )
        return joined("; ", (joined("", part) for part in parts))


@dataclass(frozen=True, eq=False)
class Surveillance:
    """What the record and the register say of the vets' visits. A call that is only presumed is no visit.

    `visited_too_early` are farms whose last visit was planned while they lay in a zone of less risk.
    """

    scenario: Scenario
    visited_too_early: frozenset[str] = frozenset()

    @cached_property
    def farms(self) -> list[Farm]:
        """Those at risk that have a position."""
        return [farm for farm in self.scenario.farms if farm.position and self.scenario.can_be_ill(farm)]

    def finding(self, farm: Farm, since: datetime.date | None, zone: Zone) -> Finding:
        if farm.under_suspicion:
            return "suspected"
        if farm.is_contact:
            return "contact"
        visit = self.visit(farm, since)
        if visit == "unvisited" and zone is Zone.SURVEILLANCE and not self.scenario.in_sample(farm):
            return "not-sampled"
        return visit

    def visit(self, farm: Farm, since: datetime.date | None) -> Visit:
        """Only a visit on or after `since` counts. With no such day, only one in the record of calls does."""
        if since is None and farm.id in self.visited_too_early:
            return "unvisited"
        visits = [call for call in self._visits.get(farm.id, ()) if not since or call.arrive.date() >= since]
        if not visits and not (since and farm.last_visit and farm.last_visit >= since):
            return "unvisited"
        result = next((call.result for call in reversed(visits) if call.result), "")
        if result == "pending":
            return "pending"
        return "negative" if result == "negative" or farm.status == "cleared" else "visited"

    def reviews(self, place: InfectedPlace) -> list[ZoneReview]:
        """Return those of its zones that have a radius, quarantine first."""
        zones = self.scenario.zones
        dates = place.dates
        away_m = distances_m(place, self._farms_xyz)
        inner_m = -1.0
        reviews: list[ZoneReview] = []
        for zone in (Zone.QUARANTINE, Zone.SURVEILLANCE):
            if not zones.reach_m(zone):
                continue
            outer_m = chord_m(zones.reach_m(zone))
            farms = [self.farms[index] for index in np.flatnonzero((inner_m < away_m) & (away_m <= outer_m))]
            inner_m = outer_m
            findings = {farm.id: self.finding(farm, dates.visits_count_from, zone) for farm in farms}
            judged = findings
            if reviews and reviews[0].stands:
                judged = reviews[0].findings | findings
            elif reviews:
                judged = {
                    id: each for id, each in reviews[0].findings.items() if each != "unvisited"
                } | findings
            days = max(self.scenario.settings.minimum_days(each) for each in (Zone.QUARANTINE, zone))
            earliest = dates.disinfected and dates.disinfected + datetime.timedelta(days)
            reviews.append(ZoneReview(place, zone, earliest, findings, blocking_farms(judged)))
        return reviews

    @cached_property
    def _farms_xyz(self) -> Floats:
        return earth_centred(*np.reshape([farm.position for farm in self.farms], (-1, 2)).T)

    @cached_property
    def _visits(self) -> dict[str, list[Call]]:
        visits = defaultdict(list)
        for call in self.scenario.calls:
            job = self.scenario.jobs.get(call.kind)
            if job and job.inspects and call.outcome == "done":
                visits[call.farm].append(call)
        return visits


def lifting_warnings(scenario: Scenario) -> Iterator[Notice]:
    surveillance = Surveillance(scenario)
    places = [place for place in scenario.infected_places if place.dates.liftings]
    for place in places:
        for review in surveillance.reviews(place):
            if day := place.dates.lifted(review.zone):
                yield from _too_early(scenario, review, day)
        day = place.dates.surveillance_lifted
        if day and day <= scenario.settings.date and place.zone is Zone.QUARANTINE:
            message = (
                f"Give {place.name} its `quarantine_lifted` date too, no later than {day}. The surveillance "
                "zone cannot end while the quarantine zone inside it stands, so both stay."
            )
            yield Notice("lifting-ignored", message, _own_farms([place]))
    yield from _in_official_zones(scenario, places)
    yield from _still_ahead(scenario, places)


def blocking_farms(findings: dict[str, Finding]) -> dict[Finding, list[str]]:
    by_finding = {each: [id for id, own in findings.items() if own == each] for each in BLOCKING}
    return {finding: farms for finding, farms in by_finding.items() if farms}


def too_early(scenario: Scenario, review: ZoneReview, day: datetime.date) -> tuple[list[str], list[str]]:
    """Return the sentences that speak against lifting on this day, and the farms that block it."""
    place = review.place
    faults = []
    if review.earliest is None:
        if not place.wild:
            faults.append(worded("It has no `disinfected` date, so the earliest day is not known."))
    elif day < review.earliest:
        faults.append(
            worded(
                "The earliest day is {earliest}, since it was disinfected on {day}.",
                earliest=review.earliest,
                day=place.dates.disinfected,
            )
        )
    # A suspicion or a test that came after the lifting says nothing against it.
    is_open = faults or day >= scenario.settings.date or "unvisited" in review.blocking
    farms = [farm for each in review.blocking.values() for farm in each] if is_open else []
    if farms:
        faults.append(
            worded_plural(
                "{count} farm blocks it: {farms}.",
                "{count} farms block it: {farms}.",
                len(farms),
                farms=review.blocking_in_words,
            )
        )
    return faults, farms


def _too_early(scenario: Scenario, review: ZoneReview, day: datetime.date) -> Iterator[Notice]:
    place = review.place
    faults, farms = too_early(scenario, review, day)
    if faults:
        message = (
            f"Check that your authority has lifted the {review.zone.label} zone of {place.name} from {day}. "
            f"{' '.join(faults)} The date is followed all the same."
        )
        yield Notice("early-lifting", message, tuple(farms) or _own_farms([place]))


def _in_official_zones(scenario: Scenario, places: Sequence[InfectedPlace]) -> Iterator[Notice]:
    today = scenario.settings.date
    for zone, shape in scenario.zones.official.items():
        covered = [
            place
            for place in places
            if (place.dates.lifted(zone) or datetime.date.max) <= today
            and shapely.intersects_xy(shape, *place.centres[0])
        ]
        if covered:
            message = (
                f"Load the authority's new polygons if its {zone.label} zone has changed. A lifting date "
                "ends only a case's circles, and an official polygon still covers "
                f"{listed([place.name for place in covered])}."
            )
            yield Notice("official-zone-stays", message, _own_farms(covered))


def _still_ahead(scenario: Scenario, places: Sequence[InfectedPlace]) -> Iterator[Notice]:
    today = scenario.settings.date
    if first := min((day for place in places for day in place.dates.liftings if day > today), default=None):
        lifted = [place for place in places if first in place.dates.liftings]
        message = (
            f"Plan again on {first}, when a zone of {listed([place.name for place in lifted])} is lifted. "
            f"A plan of {today} keeps that day's zones on all its days."
        )
        yield Notice("lifting-ahead", message, _own_farms(lifted))


def _own_farms(places: Sequence[InfectedPlace]) -> tuple[str, ...]:
    return tuple(place.farm for place in places if place.farm)
