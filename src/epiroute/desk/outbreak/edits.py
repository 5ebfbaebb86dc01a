"""An edit: one value that an operator has set, over one that the register gave."""

import datetime
from dataclasses import dataclass
from typing import Any, Literal, get_args
from weakref import WeakKeyDictionary

from epiroute.desk.outbreak.closures import closure_of, closure_value, closure_words
from epiroute.desk.outbreak.settings import LABELS, setting_value
from epiroute.scenario import Scenario, SiteKind
from epiroute.scenario.model.infected_place import InfectedPlace
from epiroute.scenario.model.job import Job
from epiroute.scenario.model.premises import Position
from epiroute.transports.outcome import titled

FarmField = Literal["status", "last_visit", "vet", "rendering"]
DateField = Literal["confirmed", "disinfected", "quarantine_lifted", "surveillance_lifted"]
EditKind = FarmField | DateField | Literal["station", "closure", "setting"]
Target = tuple[EditKind, str]
"""What is edited, and the id of its farm, infected place, station, closure or setting."""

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


def place_id(position: Position) -> str:
    """A case at no farm goes by its position, since a list's own references may be any farm's id."""
    return "{:.6f},{:.6f}".format(*position)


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
    """Return the target's value as JSON; None if there is no such farm, case, station or closure."""
    kind, id = target
    if kind == "setting":
        return setting_value(scenario.settings, id)
    if kind == "station":
        site = scenario.site_by_id.get(id)
        return {"name": site.name, "position": list(site.position)} if site and site.kind == kind else None
    if kind == "closure":
        closure = scenario.closure_by_name.get(id)
        return closure_value(closure) if closure else None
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
    if kind in ("station", "closure"):
        return f"{kind.capitalize()} {id}"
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


def value_words(kind: EditKind, value: Any) -> str:
    if kind == "station":
        return "{} at {:.5f}, {:.5f}".format(value["name"], *value["position"]).strip() if value else "none"
    if kind == "closure":
        return closure_words(closure_of("", value)) if value else "none"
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
