"""The unit that a header states, as in "Milk (lbs)" or HEIGHT_FT."""

import re

from epiroute.text.units import (
    KG_PER_POUND,
    KM_PER_MILE,
    L_PER_UK_GALLON,
    L_PER_US_GALLON,
    M_PER_FOOT,
    MILK_KG_PER_L,
)

_POUNDS = "lbs?|pounds?"
_KILOS = "kgs?|kilos?|kilograms?"
_GALLONS = "gal(?:lon)?s?"

# Each unit's words with its worth in the field's own unit, or with the words that would make it sure.
# The first that a header has counts.
_LITRES: dict[str, float | str] = {
    "thousands?|x ?1 ?000|1 ?000 ?(?:l|kg|lbs?)|000s": "litres",
    "lit(?:re|er)s?": 1,
    _POUNDS: KG_PER_POUND / MILK_KG_PER_L,
    "cwt|hundredweights?": 100 * KG_PER_POUND / MILK_KG_PER_L,
    _KILOS: 1 / MILK_KG_PER_L,
    "tonnes?|metric tons?|t$": 1000 / MILK_KG_PER_L,
    "tons?": "tonnes",
    f"us ?(?:{_GALLONS})|(?:{_GALLONS}) us": L_PER_US_GALLON,
    f"(?:uk|imp|imperial) ?(?:{_GALLONS})|(?:{_GALLONS}) (?:uk|imp|imperial)": L_PER_UK_GALLON,
    _GALLONS: "US gal or UK gal",
    "hl|hectolit(?:re|er)s?": 100,
    "m3|m³": 1000,
    "l": 1,
}
_KMH: dict[str, float | str] = {"mph": KM_PER_MILE}
_TONNES: dict[str, float | str] = {
    _POUNDS: KG_PER_POUND / 1000,
    _KILOS: 0.001,
    "(?:short|us) tons?": 2 * KG_PER_POUND,
}
_METRES: dict[str, float | str] = {"ft|feet": M_PER_FOOT, "inch(?:es)?|in$": 0.0254, "cm": 0.01}
_VEHICLE_TONNES: dict[str, float | str] = {**_TONNES, "tonnes?|metric tons?|t$": 1, "tons?": "tonnes"}
_VEHICLE_METRES: dict[str, float | str] = {**_METRES, "mm": 0.001, "met(?:re|er)s?|m$": 1}
_UNITS: dict[str, dict[str, float | str]] = {
    "milk_l": _LITRES,
    "capacity_l": _LITRES,
    "capacity": _LITRES,
    "speed_kmh": _KMH,
    "maxspeed": _KMH,
    **dict.fromkeys(("maxweight", "maxaxleload"), _TONNES),
    **dict.fromkeys(("maxheight", "maxwidth", "maxlength"), _METRES),
    **dict.fromkeys(("weight_t", "axle_t", "max_weight_t"), _VEHICLE_TONNES),
    **dict.fromkeys(("height_m", "width_m", "length_m", "max_length_m"), _VEHICLE_METRES),
}
FIELDS_WITH_UNITS = frozenset(_UNITS)


def split_unit(field: str, header: str) -> tuple[str, float | str]:
    """Return the header without its unit, and what one of that unit is worth, or how to make it sure."""
    words = " ".join(re.findall(r"[^\W_]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", header).lower()))
    for unit, worth in _UNITS[field].items():
        if found := re.search(rf"\b(?:in )?(?:{unit})\b", words):
            return words[: found.start()] + words[found.end() :], worth
    return header, 1
