"""An edit: one value that an operator has set, over one that the register gave."""

import datetime
from dataclasses import dataclass
from typing import Any, Literal, get_args

from epiroute.desk.outbreak.closures import closure_of, closure_value, closure_words
from epiroute.desk.outbreak.settings import LABELS, setting_value
from epiroute.scenario import Scenario, SiteKind
from epiroute.scenario.model.job import Job
from epiroute.transports.outcome import titled

FarmField = Literal["status", "last_visit", "vet", "rendering"]
EditKind = FarmField | Literal["station", "closure", "setting"]
Target = tuple[EditKind, str]
"""What is edited, and the id of its farm, station, closure or setting."""

FARM_FIELDS: tuple[FarmField, ...] = get_args(FarmField)
SITE_FIELDS: dict[EditKind, SiteKind] = {"vet": "vet", "rendering": "rendering"}
_FIELD_TITLES = {"status": "Status", "last_visit": "Last visit"}


@dataclass(frozen=True, slots=True)
class Edit:
    """`value` and `over` are JSON.

    `farm` is the name and position that a status was set for, and the day on which it was `confirmed`.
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


def value_in(scenario: Scenario, target: Target) -> Any:
    """Return the target's value as JSON; None if there is no such farm, station or closure."""
    kind, id = target
    if kind == "setting":
        return setting_value(scenario.settings, id)
    if kind == "station":
        site = scenario.site_by_id.get(id)
        return {"name": site.name, "position": list(site.position)} if site and site.kind == kind else None
    if kind == "closure":
        closure = scenario.closure_by_name.get(id)
        return closure_value(closure) if closure else None
    value = getattr(scenario.farm_by_id.get(id), kind, None)
    return value.isoformat() if isinstance(value, datetime.date) else value


def target_words(scenario: Scenario, target: Target) -> str:
    """Return "Status of F017 Hill Farm"."""
    kind, id = target
    if kind == "setting":
        return LABELS[id]
    if kind in ("station", "closure"):
        return f"{kind.capitalize()} {id}"
    farm = scenario.farm_by_id.get(id)
    return f"{_field_title(scenario, kind)} of {titled(farm) if farm else id}"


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
        if isinstance(value, float):
            return f"{value:g}"
        return "automatic" if value is None else str(value)
    if kind == "status":
        if value is None:
            return "no such farm"
        return str(value or "not examined")
    return str(value or "none")
