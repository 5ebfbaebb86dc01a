"""The settings that an operator may change at the desk. The rest stay in scenario.toml."""

from typing import Any, Literal, get_args, get_origin

from pydantic import BaseModel

from epiroute.desk.outbreak.stored import given_settings
from epiroute.scenario import Settings, validate_settings

LABELS = {
    "date": "Date of the plan",
    "disease": "Disease",
    "zones.quarantine_km": "Quarantine radius (km)",
    "zones.surveillance_km": "Surveillance radius (km)",
    "disinfection.units": "Disinfection units",
    "costs.by": "Choose routes by",
    "vets.assign": "Who visits a farm",
    "vets.order": "Order of visits",
    "vets.zones": "Zones in which vets visit",
    "vets.surveillance_sample": "Share of the surveillance zone to visit (0 to 1)",
    "vets.start": "Vets start at",
    "vets.trip_hours": "Longest vet’s trip (h)",
    "vets.visit_hours": "First visit (h)",
    "vets.inspection_hours": "Later inspection (h)",
    "vets.rounds": "Rounds",
    "vets.repeat_days": "Days between rounds",
    "vets.stand_down_days": "Days off after a suspected farm",
    "vets.break_after_hours": "Vet’s break after (h of work)",
    "vets.break_minutes": "Vet’s break lasts (min)",
    "biosecurity.quarantine_rest_days": "Days between quarantine and the free zone",
    "biosecurity.yard_m": "Farms share a yard within (m)",
    "milk.trips": "Milk trips",
    "milk.licensed": "Milk may leave the zones under licence",
    "milk.start": "Tankers start at",
    "milk.trip_hours": "Longest milk trip (h)",
    "milk.capacity_l": "Tanker capacity (L)",
    "milk.turnaround_minutes": "Between a tanker’s trips (min)",
    "milk.mix_zones": "One load may hold milk from several zones",
    "milk.break_after_hours": "Tanker’s break after (h of work)",
    "milk.break_minutes": "Tanker’s break lasts (min)",
    "carcasses.disinfect": "Carcass trucks are disinfected at",
    "carcasses.break_after_hours": "Carcass truck’s break after (h of work)",
    "carcasses.break_minutes": "Carcass truck’s break lasts (min)",
    "truck.weight_t": "Truck weight (t)",
    "truck.height_m": "Truck height (m)",
    "truck.width_m": "Truck width (m)",
    "truck.length_m": "Truck length (m)",
    "truck.axle_t": "Truck axle load (t)",
}


def setting_value(settings: Settings, key: str) -> Any:
    """Return it as JSON. None stands for one that follows from others, as the date does from the calendar."""
    if key == "date" and "date" not in settings.model_fields_set:
        return None
    section, name = _section(settings, key)
    return section.model_dump(mode="json", include={name})[name]


def setting_choices(settings: Settings, key: str) -> list[str]:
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
