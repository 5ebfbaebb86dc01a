"""Joins the rows that tell of one infected place, and finds which of its zones still stand.

Where rows disagree, the zones stay: a lifting must never hide a new infection at the same farm.
"""

import datetime
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace

from epiroute.errors import Notice
from epiroute.scenario.model.calls import Call
from epiroute.scenario.model.infected_place import CaseDates, InfectedPlace
from epiroute.scenario.model.premises import Case, Farm, Position
from epiroute.scenario.model.settings import Settings
from epiroute.scenario.read.case_lists.matching import Outbreak
from epiroute.scenario.read.ledger import about
from epiroute.zones import Zone


@dataclass
class _Rows:
    """All that tells of one place. `positive` are the days of its positive results."""

    centres: list[Position] = field(default_factory=list)
    cases: list[Case] = field(default_factory=list)
    register: Farm | None = None
    positive: list[datetime.date] = field(default_factory=list)

    @property
    def name(self) -> str:
        if self.register:
            return self.register.id
        return self.cases[0].reference or "{:.5f},{:.5f}".format(*self.centres[0])

    @property
    def rows(self) -> list[Farm | Case]:
        return [*self.cases, *filter(None, [self.register])]


def infected_places(
    outbreak: Outbreak, register: Sequence[Farm], calls: Sequence[Call], settings: Settings
) -> tuple[InfectedPlace, ...]:
    """Return them, also those whose zones are lifted. Gives the outbreak's farms their dates, and warns.

    `register` has the outbreak's farms as their own table gives them, in the same order.
    """
    index_of = {farm.id: index for index, farm in enumerate(outbreak.farms) if farm.infected}
    places = []
    for rows in _rows_by_place(outbreak, {id: register[index] for id, index in index_of.items()}, calls):
        dates = _joined(rows, outbreak.warnings)
        zone = dates.zone_on(settings.date, has_quarantine=settings.quarantine_km > 0)
        farm_id = ""
        if rows.register:
            farm_id = rows.register.id
            farm = outbreak.farms[index_of[farm_id]]
            is_restocked = zone is Zone.FREE and rows.register.status in ("cleared", "contact", "suspected")
            outbreak.farms[index_of[farm_id]] = replace(
                farm,
                **dates._asdict(),
                zones_lifted=zone is Zone.FREE and not is_restocked,
                status=rows.register.status if is_restocked else farm.status,
            )
        if centres := tuple(dict.fromkeys(rows.centres)):
            is_wild = rows.register is None and all(case.wild for case in rows.cases)
            places.append(InfectedPlace(rows.name, centres, dates, zone, farm_id, is_wild))
    return tuple(places)


def dates_out_of_order(rows: Sequence[Farm | Case]) -> Iterator[str]:
    for row in rows:
        if row.confirmed is None:
            continue
        for name, day in CaseDates.of(row)._asdict().items():
            if day and day < row.confirmed:
                yield (
                    f"{about(row.origin or 'A case', [row.origin], name)}: "
                    f"Correct one of the two dates, or empty `{name}` if it is "
                    f"left from an earlier infection. It is {day}, and the case was confirmed later, on "
                    f"{row.confirmed}."
                )
                break


def _rows_by_place(outbreak: Outbreak, infected: dict[str, Farm], calls: Sequence[Call]) -> list[_Rows]:
    by_place: dict[str | Position, _Rows] = defaultdict(_Rows)
    for farm in outbreak.farms:
        if farm.id in infected:
            by_place[farm.id] = _Rows([farm.position] if farm.position else [], register=infected[farm.id])
    has_own_zones = set(map(id, outbreak.places))
    for row in outbreak.rows:
        case = row.case
        if row.outcome != "used" or not case.draws_zones:
            continue
        for farm_id in row.farms:
            by_place[farm_id].cases.append(case)
        if case.position and id(case) in has_own_zones:
            key = row.farms[0] if row.farms else case.position
            by_place[key].centres.append(case.position)
            if not row.farms:
                by_place[key].cases.append(case)
    for call in calls:
        if call.result == "positive" and call.farm in infected:
            by_place[call.farm].positive.append(call.arrive.date())
    return list(by_place.values())


def _joined(place: _Rows, warnings: list[Notice]) -> CaseDates:
    rows = [CaseDates.of(row) for row in place.rows]
    latest = max([*place.positive, *filter(None, (row.confirmed for row in rows))], default=datetime.date.min)
    current = [row for row in rows if all(day >= latest for day in row.liftings)]
    farms = (place.register.id,) if place.register else ()
    # A register keeps the status for the farm's history, but a row in a list may be news.
    undated = next((case for case in place.cases if not any(CaseDates.of(case))), None)
    if undated and any(row.liftings for row in current):
        message = (
            f"{undated.origin or 'A case'}: Give this row the date on which it was `confirmed`. With no "
            f"date it may be a new infection, so the zones of {place.name} stay, although another row lifts "
            "them."
        )
        warnings.append(Notice("lifting-ignored", message, farms))
        current = [row._replace(quarantine_lifted=None, surveillance_lifted=None) for row in current]
    confirmed = min(filter(None, (row.confirmed for row in current)), default=None)
    if confirmed is None and place.positive:
        is_again = len(current) < len(rows)
        was_known = place.cases or (place.register and place.register.infected)
        if is_again or not was_known:
            confirmed = latest if is_again else min(place.positive)
    return CaseDates(
        confirmed,
        max(
            (row.disinfected for row in current if row.disinfected and row.disinfected >= latest),
            default=None,
        ),
        max(filter(None, (row.quarantine_lifted for row in current)), default=None),
        max(filter(None, (row.surveillance_lifted for row in current)), default=None),
    )
