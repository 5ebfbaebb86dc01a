"""An edit: one value that an operator has set, over one that the register gave."""

import datetime
from dataclasses import dataclass
from typing import Any, Literal, get_args
from weakref import WeakKeyDictionary

from epiroute.desk.outbreak.settings import LABELS, setting_value
from epiroute.desk.outbreak.tables import TABLES, RowKind, cell_words, one_cell, place_id
from epiroute.scenario import Scenario, SiteKind
from epiroute.scenario.model.infected_place import InfectedPlace
from epiroute.scenario.model.job import Job
from epiroute.transports.outcome import titled

FarmField = Literal["status", "last_visit", "vet", "rendering"]
DateField = Literal["confirmed", "disinfected", "quarantine_lifted", "surveillance_lifted"]
EditKind = FarmField | DateField | RowKind | Literal["setting"]
Target = tuple[EditKind, str]
"""What is edited, and the id of its farm, infected place, row or setting."""

FARM_FIELDS: tuple[FarmField, ...] = get_args(FarmField)
DATE_FIELDS: tuple[DateField, ...] = get_args(DateField)
SITE_FIELDS: dict[EditKind, SiteKind] = {"vet": "vet", "rendering": "rendering"}
_FIELD_TITLES = {
    "status": "Status",
    "last_visit": "Last visit",
    "confirmed": "Day of confirmation",
    "disinfected": "Day of disinfection",
    "quarantine_lifted": "Lifting of the quarantine zone",
    "surveillance_lifted": "Lifting of the surveillance zone",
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
    return f"the case {place.name}" if place else id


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
        return f"Order for {id}" if kind == "order" else f"{kind.capitalize()} {id}"
    return f"{_field_title(scenario, kind)} of {place_words(scenario, id)}"


def job_of_field(scenario: Scenario, kind: EditKind) -> Job:
    """Return the job whose site a farm names in this column of the register."""
    return next(job for job in scenario.jobs.values() if job.site_kind == SITE_FIELDS[kind])


def _field_title(scenario: Scenario, kind: EditKind) -> str:
    if kind not in SITE_FIELDS:
        return _FIELD_TITLES[kind]
    job = job_of_field(scenario, kind)
    if job.shape == "haul":
        head_noun = job.labels.site.split()[-1]
        return f"{head_noun.capitalize()} for the {job.labels.cargo}"
    return job.labels.site.capitalize()


def differing_cells(kind: EditKind, one: Any, other: Any) -> list[str]:
    """Return the columns in which two rows differ. With none, the values are told of as wholes."""
    columns = TABLES[kind].columns if kind in TABLES and one and other else ()
    return [column for column in columns if one.get(column) != other.get(column)]


def change_words(kind: EditKind, was: Any, to: Any) -> str:
    if was == to:
        return f"stays {value_words(kind, to)}"
    if columns := differing_cells(kind, was, to):
        return "; ".join(f"{each} {one_cell(was.get(each))} → {one_cell(to.get(each))}" for each in columns)
    if kind in TABLES and TABLES[kind].columns:
        return f"added, with {cell_words(to)}" if to else f"removed. It had {cell_words(was)}"
    return f"{value_words(kind, was)} → {value_words(kind, to)}"


def value_words(kind: EditKind, value: Any, beside: Any = None) -> str:
    """Of a row, it tells only the cells that differ from the row `beside` it."""
    if kind in TABLES:
        if columns := differing_cells(kind, value, beside):
            return cell_words(value, columns)
        return TABLES[kind].words(value) if value else "none"
    if kind == "setting":
        if isinstance(value, bool):
            return "yes" if value else "no"
        if isinstance(value, list):
            return ", ".join(map(str, value)) or "none"
        if isinstance(value, float):
            return f"{value:g}"
        return "automatic" if value is None else str(value)
    if kind == "status":
        if value is None:
            return "no such farm"
        return str(value or "not examined")
    return str(value or "none")
