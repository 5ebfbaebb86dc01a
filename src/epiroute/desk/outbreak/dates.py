"""The dates of a case, as the desk lays them over the rows that tell of it.

The desk's dates hold over every row that was there when they were set. They never hide a new infection.
"""

import datetime
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from typing import NamedTuple

from epiroute.desk.outbreak.base import Base
from epiroute.desk.outbreak.edits import DATE_FIELDS, Edit, Target, places_by_id, value_in
from epiroute.desk.outbreak.tables import place_id
from epiroute.desk.outbreak.terms import FIELDS
from epiroute.desk.store.log import DESK_ITSELF
from epiroute.desk.store.tables import now
from epiroute.scenario import Scenario
from epiroute.scenario.model.infected_place import CaseDates
from epiroute.text.worded import alias, worded

DOUBTED = {"doubted": True}
"""As an edit's `farm`: a row with no date has come since, which may be a new infection."""


class _Notification(NamedTuple):
    """Something in the files that calls a place infected. `name` tells it from the others."""

    name: str
    day: datetime.date | None


def edited_dates(base: Scenario, edits: Iterable[Edit]) -> dict[str, CaseDates]:
    """Return, for each place with such an edit, the files' dates with the desk's over them."""
    found: dict[str, CaseDates] = {}
    for edit in edits:
        if edit.kind in DATE_FIELDS:
            dates = found.get(edit.id) or _dates_in(base, edit.id)
            day = edit.value and datetime.date.fromisoformat(edit.value)
            found[edit.id] = dates._replace(**{edit.kind: day})
    return found


def since_confirmed(dates: CaseDates) -> CaseDates:
    """Leave out the dates that belong to an earlier infection."""
    first = dates.confirmed or datetime.date.min
    return CaseDates._make(day if day and day >= first else None for day in dates)


def known_dates(base: Scenario, edits: Mapping[Target, Edit], id: str) -> CaseDates:
    """Return them also for a place that no longer counts as infected."""
    own = [edits[kind, id] for kind in DATE_FIELDS if (kind, id) in edits]
    return since_confirmed(edited_dates(base, own).get(id) or _dates_in(base, id))


def is_after_the_end(day: datetime.date, dates: CaseDates) -> bool:
    """Whether disease that was found on this day is a new infection."""
    return day > (dates.disinfected or day) or any(day >= lifted for lifted in dates.liftings)


def begun_again(
    base: Scenario, edits: Mapping[Target, Edit], id: str, day: datetime.date, who: str
) -> dict[Target, Edit]:
    """Return the edits with a new infection confirmed on this day, and no date of the earlier one."""
    edits = _confirmed_anew(base, edits, id, day, who)
    for kind in DATE_FIELDS[1:]:
        if (under := value_in(base, (kind, id))) and under >= day.isoformat():
            edits[kind, id] = Edit(kind, id, None, under, None, who, now())
    return edits


def after_news(old: Base, new: Base, edits: Mapping[Target, Edit]) -> dict[Target, Edit]:
    """Return the edits as they stand once the files `new` have taken the place of `old`."""
    edits = dict(edits)
    before = _notifications(old)
    after = _notifications(new)
    for id in sorted({id for kind, id in edits if kind == "status" or kind in DATE_FIELDS}):
        dates = known_dates(old.scenario, edits, id)
        days = {each.day for each in after[id] if each.day} - {each.day for each in before[id]}
        days = {day for day in days if day != dates.confirmed and is_after_the_end(day, dates)}
        names = Counter(each.name for each in after[id]) - Counter(each.name for each in before[id])
        is_in_doubt = bool(dates.liftings) and any(each.name in names for each in after[id] if not each.day)
        if days:
            edits = _confirmed_anew(new.scenario, edits, id, min(days), DESK_ITSELF)
        elif is_in_doubt:
            edits |= {
                edit.target: replace(edit, farm=DOUBTED)
                for kind in DATE_FIELDS[1:]
                if (edit := edits.get((kind, id))) and edit.value
            }
        status = edits.get(("status", id))
        if status and status.value not in ("infected", "culled") and (days or is_in_doubt):
            # The files said infected before too, so their status alone would not show the news.
            edits["status", id] = replace(status, over=status.value)
    # Once the files have taken a date back too, the next one that they give is no conflict.
    return {
        target: edit
        for target, edit in edits.items()
        if edit.kind not in DATE_FIELDS[1:] or edit.value or value_in(new.scenario, target)
    }


def order_faults(scenario: Scenario, id: str, days: Mapping[str, datetime.date | None]) -> Iterator[str]:
    """Say why the place cannot have these dates beside its others."""
    place = places_by_id(scenario)[id]
    dates = place.dates._replace(**days)
    given = [(name, day) for name, day in dates._asdict().items() if day]
    for index, (name, day) in enumerate(given):
        for earlier_name, earlier in given[:index]:
            if day < earlier and days.keys() & {name, earlier_name}:
                # Translators: {event} and {earlier} are such as "disinfected" and "confirmed".
                yield worded(
                    "Correct one of the two dates of {place}, or empty one that is left from an earlier "
                    "infection. {event} on {day} is before {earlier} on {earlier_day}.",
                    place=place.name,
                    event=alias(FIELDS[name].capitalize(), FIELDS[name]),
                    day=day,
                    earlier=FIELDS[earlier_name],
                    earlier_day=earlier,
                )
                return
    is_lifting = days.keys() & {"quarantine_lifted", "surveillance_lifted"} and dates.surveillance_lifted
    if is_lifting and scenario.settings.quarantine_km and not dates.quarantine_lifted:
        yield (
            worded(
                "Give {name} both days of lifting, or empty that of the surveillance zone. That zone "
                "cannot end while the quarantine zone inside it stands.",
                name=place.name,
            )
        )
    positive = [c.arrive.date() for c in scenario.calls if c.farm == place.farm and c.result == "positive"]
    for name, day in given:
        if name in days and name != "confirmed" and positive and day < max(positive):
            event = FIELDS[name]
            yield (
                worded(
                    "Give {date} or a later day, or correct the result. {name} tested positive then, "
                    "which is after {event} on {day}.",
                    date=max(positive),
                    name=place.name,
                    event=event,
                    day=day,
                )
            )


def _dates_in(scenario: Scenario, id: str) -> CaseDates:
    place = places_by_id(scenario).get(id)
    return place.dates if place else CaseDates()


def _confirmed_anew(
    base: Scenario, edits: Mapping[Target, Edit], id: str, day: datetime.date, who: str
) -> dict[Target, Edit]:
    confirmed = Edit("confirmed", id, day.isoformat(), value_in(base, ("confirmed", id)), None, who, now())
    others = {target: edit for target, edit in edits.items() if edit.id != id or edit.kind not in DATE_FIELDS}
    return others | {confirmed.target: confirmed}


def _notifications(base: Base) -> dict[str, list[_Notification]]:
    scenario = base.scenario
    found = defaultdict(list)
    for farm in base.inputs.farms:
        if farm.infected:
            found[farm.id].append(_Notification("register", farm.confirmed))
        if farm.status == "infected":  # From culled to infected is news, and the other way is none.
            found[farm.id].append(_Notification("register, with live animals", farm.confirmed))
    for row in scenario.case_rows:
        case = row.case
        if row.outcome == "used" and case.draws_zones:
            for id in row.farms or ([place_id(case.position)] if case.position else []):
                found[id].append(_Notification(f"case {case.reference}", case.confirmed))
    for call in scenario.calls:
        if call.result == "positive":
            found[call.farm].append(_Notification("result", call.arrive.date()))
    return found
