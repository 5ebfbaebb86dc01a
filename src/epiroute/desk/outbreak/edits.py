"""An edit: one value that an operator has set, over one that the register gave."""

import datetime
from dataclasses import dataclass
from typing import Any, Literal, get_args

from epiroute.desk.outbreak.settings import LABELS, setting_value
from epiroute.scenario import Scenario, SiteKind
from epiroute.transports.outcome import titled

FarmField = Literal["status", "last_visit", "vet", "rendering"]
EditKind = FarmField | Literal["station", "setting"]
Target = tuple[EditKind, str]
"""What is edited, and the id of its farm, station or setting."""

FARM_FIELDS: tuple[FarmField, ...] = get_args(FarmField)
SITE_FIELDS: dict[EditKind, SiteKind] = {"vet": "vet", "rendering": "rendering"}
_FIELD_WORDS = {
    "status": ("Status", "not examined"),
    "last_visit": ("Last visit", "none"),
    "vet": ("Practice", "none"),
    "rendering": ("Plant for the carcasses", "none"),
}


@dataclass(frozen=True, slots=True)
class Edit:
    """`value` and `over` are JSON. `farm` is the name and position that a status was set for."""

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
    """Return the target's value as JSON; None if there is no such farm or station."""
    kind, id = target
    if kind == "setting":
        return setting_value(scenario.settings, id)
    if kind == "station":
        site = scenario.site_by_id.get(id)
        return {"name": site.name, "position": list(site.position)} if site and site.kind == kind else None
    value = getattr(scenario.farm_by_id.get(id), kind, None)
    return value.isoformat() if isinstance(value, datetime.date) else value


def target_words(scenario: Scenario, target: Target) -> str:
    """Return "Status of F017 Hill Farm"."""
    kind, id = target
    if kind == "setting":
        return LABELS[id]
    if kind == "station":
        return f"Station {id}"
    farm = scenario.farm_by_id.get(id)
    return f"{_FIELD_WORDS[kind][0]} of {titled(farm) if farm else id}"


def value_words(kind: EditKind, value: Any) -> str:
    if kind == "station":
        return "{} at {:.5f}, {:.5f}".format(value["name"], *value["position"]).strip() if value else "none"
    if kind == "setting":
        if isinstance(value, bool):
            return "yes" if value else "no"
        return "automatic" if value is None else f"{value:g}" if isinstance(value, float) else str(value)
    if kind == "status" and value is None:
        return "no such farm"
    return str(value or _FIELD_WORDS[kind][1])
