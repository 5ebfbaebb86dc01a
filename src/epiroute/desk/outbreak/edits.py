"""An edit: one value that an operator has set, over one that the register gave."""

import datetime
from dataclasses import dataclass
from typing import Any, Literal, get_args
from weakref import WeakKeyDictionary

from epiroute.desk.outbreak.settings import LABELS, setting_value
from epiroute.desk.outbreak.tables import TABLES, RowKind, cell_words, one_cell, place_id
from epiroute.desk.outbreak.terms import NONE, STATUSES, choice_words, column_words, yes_or_no
from epiroute.scenario import Scenario, SiteKind
from epiroute.scenario.model.infected_place import InfectedPlace
from epiroute.scenario.model.job import Job
from epiroute.text import N_
from epiroute.text.worded import alias, as_text, job_label, joined, number_words, term, worded
from epiroute.transports.outcome import titled

FarmField = Literal["status", "last_visit", "vet", "rendering"]
DateField = Literal["confirmed", "disinfected", "quarantine_lifted", "surveillance_lifted"]
EditKind = FarmField | DateField | RowKind | Literal["setting"]
Target = tuple[EditKind, str]
"""What is edited, and the id of its farm, infected place, row or setting."""

FARM_FIELDS: tuple[FarmField, ...] = get_args(FarmField)
DATE_FIELDS: tuple[DateField, ...] = get_args(DateField)
SITE_FIELDS: dict[EditKind, SiteKind] = {"vet": "vet", "rendering": "rendering"}
_FIELD_SUBJECTS = {
    "status": N_("Status of {place}"),
    "last_visit": N_("Last visit of {place}"),
    "confirmed": N_("Day of confirmation of {place}"),
    "disinfected": N_("Day of disinfection of {place}"),
    "quarantine_lifted": N_("Lifting of the quarantine zone of {place}"),
    "surveillance_lifted": N_("Lifting of the surveillance zone of {place}"),
}
_ROW_SUBJECTS = {
    "station": N_("Station {id}"),
    "site": N_("Site {id}"),
    "farm": N_("Farm {id}"),
    "case": N_("Case {id}"),
    # Translators: {id} is a job and a farm, as "feed at F017".
    "order": N_("Order for {id}"),
    "vehicle": N_("Vehicle {id}"),
    "closure": N_("Closure {id}"),
    "corridor": N_("Corridor {id}"),
}
_PLACES: WeakKeyDictionary[Scenario, dict[str, InfectedPlace]] = WeakKeyDictionary()


@dataclass(frozen=True, slots=True)
class Edit:
    """`value` and `over` are JSON.

    `farm` is the name and position that a status was set for, and the day on which it was `confirmed`.
    For a date of a case it is None, or `dates.DOUBTED`.
    """

    kind: EditKind
    id: str
    value: Any
    over: Any
    farm: dict[str, Any] | None
    who: str
    at: datetime.datetime

    @property
    def target(self) -> Target:
        return self.kind, self.id


def places_by_id(scenario: Scenario) -> dict[str, InfectedPlace]:
    if scenario not in _PLACES:
        _PLACES[scenario] = {
            each.farm or place_id(each.centres[0]): each for each in scenario.infected_places
        }
    return _PLACES[scenario]


def place_words(scenario: Scenario, id: str) -> str:
    """Return "F017 (Hill Farm)", or "the case X-2"."""
    if farm := scenario.farm_by_id.get(id):
        return titled(farm)
    place = places_by_id(scenario).get(id)
    return worded("the case {name}", name=place.name) if place else id


def value_in(scenario: Scenario, target: Target) -> Any:
    """Return the value of a target that is no row, as JSON; None if there is no such farm or case."""
    kind, id = target
    if kind == "setting":
        return setting_value(scenario.settings, id)
    if kind in DATE_FIELDS:
        place = places_by_id(scenario).get(id)
        value = getattr(place.dates, kind) if place else None
    else:
        value = getattr(scenario.farm_by_id.get(id), kind, None)
    return value.isoformat() if isinstance(value, datetime.date) else value


def target_words(scenario: Scenario, target: Target) -> str:
    """Return "Status of F017 Hill Farm"."""
    kind, id = target
    if kind == "setting":
        return LABELS[id]
    if kind in TABLES:
        return worded(_ROW_SUBJECTS[kind], id=id)
    place = place_words(scenario, id)
    if kind in SITE_FIELDS:
        # Translators: {site} is a kind of site in its dictionary form, such as "rendering plant".
        return worded("{site} of {place}", site=_site_title(scenario, kind), place=place)
    return worded(_FIELD_SUBJECTS[kind], place=place)


def job_of_field(scenario: Scenario, kind: EditKind) -> Job:
    """Return the job whose site a farm names in this column of the register."""
    return next(job for job in scenario.jobs.values() if job.site_kind == SITE_FIELDS[kind])


def _site_title(scenario: Scenario, kind: EditKind) -> str:
    job = job_of_field(scenario, kind)
    english = job.labels.site.capitalize()
    if job.shape == "haul":
        english = f"{job.labels.site.split()[-1].capitalize()} for the {job.labels.cargo}"
    return alias(english, job_label(job.labels.site))


def differing_cells(kind: EditKind, one: Any, other: Any) -> list[str]:
    """Return the columns in which two rows differ. With none, the values are told of as wholes."""
    columns = TABLES[kind].columns if kind in TABLES and one and other else ()
    return [column for column in columns if one.get(column) != other.get(column)]


def from_to(was: str, now: str) -> str:
    return joined(" → ", [was, now])


def statement(subject: str, change: str) -> str:
    """Return "Status of F017: suspected → infected."."""
    # Translators: Only the punctuation may differ.
    return worded("{subject}: {change}.", subject=subject, change=change)


def change_words(kind: EditKind, was: Any, to: Any) -> str:
    if was == to:
        # Translators: Follows a subject and a colon, as in "Status of F017: stays infected".
        return worded("stays {value}", value=value_words(kind, to))
    if columns := differing_cells(kind, was, to):
        changes = {each: from_to(one_cell(was.get(each)), one_cell(to.get(each))) for each in columns}
        return joined("; ", (joined(" ", [column_words(each), change]) for each, change in changes.items()))
    if kind in TABLES and TABLES[kind].columns:
        if to:
            # Translators: Follows a farm, site, vehicle or order and a colon. {cells} are its values.
            return worded("added, with {cells}", cells=cell_words(to))
        return worded("removed. It had {cells}", cells=cell_words(was))
    return from_to(value_words(kind, was), value_words(kind, to))


def value_words(kind: EditKind, value: Any, beside: Any = None) -> str:
    """Of a row, it tells only the cells that differ from the row `beside` it."""
    if kind in TABLES:
        if columns := differing_cells(kind, value, beside):
            return cell_words(value, columns)
        return TABLES[kind].words(value) if value else NONE
    if kind == "setting":
        return _setting_words(value)
    if kind == "status":
        return term("status", "no such farm") if value is None else STATUSES[value]
    if value and (kind in DATE_FIELDS or kind == "last_visit"):
        return as_text(datetime.date.fromisoformat(value))
    return str(value) if value else NONE


def _setting_words(value: Any) -> str:
    if isinstance(value, bool):
        return yes_or_no(value)
    if isinstance(value, list):
        return joined(", ", (choice_words(str(each)) for each in value)) or NONE
    if isinstance(value, float):
        return alias(f"{value:g}", number_words(value))
    return term("value", "automatic") if value is None else choice_words(str(value))
