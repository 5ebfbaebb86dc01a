"""The settings that an operator may change at the desk. The rest stay in scenario.toml."""

from typing import Any, Literal, get_args, get_origin

from pydantic import BaseModel

from epiroute.desk.outbreak.stored import given_settings
from epiroute.scenario import Settings, validate_settings
from epiroute.text.languages import languages
from epiroute.text.worded import worded

LABELS = {
    "date": worded("Date of the plan"),
    "disease": worded("Disease"),
    "language": worded("Language of drivers and sites"),
    "paper": worded("Paper size"),
    "units": worded("Units of measure"),
    "zones.quarantine_km": worded("Quarantine radius (km)"),
    "zones.surveillance_km": worded("Surveillance radius (km)"),
    "disinfection.units": worded("Disinfection units"),
    "costs.by": worded("Choose routes by"),
    "vets.assign": worded("Who visits a farm"),
    "vets.order": worded("Order of visits"),
    "vets.zones": worded("Zones in which vets visit"),
    "vets.surveillance_sample": worded("Share of the surveillance zone to visit (0 to 1)"),
    "vets.start": worded("Vets start at"),
    "vets.trip_hours": worded("Longest vet’s trip (h)"),
    "vets.visit_hours": worded("First visit (h)"),
    "vets.inspection_hours": worded("Later inspection (h)"),
    "vets.rounds": worded("Rounds"),
    "vets.repeat_days": worded("Days between rounds"),
    "vets.stand_down_days": worded("Days off after a suspected farm"),
    "vets.break_after_hours": worded("Vet’s break after (h of work)"),
    "vets.break_minutes": worded("Vet’s break lasts (min)"),
    "biosecurity.quarantine_rest_days": worded("Days between quarantine and the free zone"),
    "biosecurity.yard_m": worded("Farms share a yard within (m)"),
    "milk.trips": worded("Milk trips"),
    "milk.licensed": worded("Milk may leave the zones under licence"),
    "milk.start": worded("Tankers start at"),
    "milk.trip_hours": worded("Longest milk trip (h)"),
    "milk.capacity_l": worded("Tanker capacity (L)"),
    "milk.turnaround_minutes": worded("Between a tanker’s trips (min)"),
    "milk.mix_zones": worded("One load may hold milk from several zones"),
    "milk.break_after_hours": worded("Tanker’s break after (h of work)"),
    "milk.break_minutes": worded("Tanker’s break lasts (min)"),
    "carcasses.disinfect": worded("Carcass trucks are disinfected at"),
    "carcasses.break_after_hours": worded("Carcass truck’s break after (h of work)"),
    "carcasses.break_minutes": worded("Carcass truck’s break lasts (min)"),
    "truck.weight_t": worded("Truck weight (t)"),
    "truck.height_m": worded("Truck height (m)"),
    "truck.width_m": worded("Truck width (m)"),
    "truck.length_m": worded("Truck length (m)"),
    "truck.axle_t": worded("Truck axle load (t)"),
}


def setting_value(settings: Settings, key: str) -> Any:
    """Return it as JSON. None stands for one that follows from others, as the date does from the calendar."""
    if key == "date" and "date" not in settings.model_fields_set:
        return None
    section, name = _section(settings, key)
    return section.model_dump(mode="json", include={name})[name]


def setting_choices(settings: Settings, key: str) -> list[str]:
    if key == "language":
        return list(languages())
    section, name = _section(settings, key)
    annotation = type(section).model_fields[name].annotation
    return list(get_args(annotation)) if get_origin(annotation) is Literal else []


def with_settings(settings: Settings, values: dict[str, Any]) -> Settings:
    """Return the settings with some set anew, checked as a whole. None brings back the default."""
    given = given_settings(settings)
    for key, value in values.items():
        section, _, name = key.rpartition(".")
        table = given.setdefault(section, {}) if section else given
        if value is None:
            table.pop(name, None)
        else:
            table[name] = value
    return validate_settings(given, "Settings")


def _section(settings: Settings, key: str) -> tuple[BaseModel, str]:
    section, _, name = key.rpartition(".")
    return (getattr(settings, section) if section else settings), name
