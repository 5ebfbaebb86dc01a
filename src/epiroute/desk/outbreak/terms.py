"""The words for the codes that the log, conflicts and differences tell of."""

from epiroute.export.sheets.terms import disease_name
from epiroute.scenario.model.diseases import DISEASES
from epiroute.text import Locale, use_locale
from epiroute.text.worded import alias, term, worded
from epiroute.zones import Zone

NONE = term("value", "none")
STATUSES = {
    "": term("status", "not examined"),
    "cleared": term("status", "cleared"),
    "contact": term("status", "contact"),
    "suspected": term("status", "suspected"),
    "infected": term("status", "infected"),
    "culled": term("status", "culled"),
}
ZONES = {
    # Translators: These three fill {was} and {now} in "{farm}: {was} → {now} zone.", and stand in lists.
    Zone.FREE: term("kind of zone", "free"),
    Zone.SURVEILLANCE: term("kind of zone", "surveillance"),
    Zone.QUARANTINE: term("kind of zone", "quarantine"),
}
FIELDS = {
    "name": term("field", "name"),
    "kind": term("field", "kind"),
    "position": term("field", "position"),
    "species": term("field", "species"),
    "animals": term("field", "animals"),
    "vet": term("field", "vet"),
    "last_visit": term("field", "last visit"),
    "dairy": term("field", "dairy"),
    "milk_l": term("field", "milk (L)"),
    "milk_trip": term("field", "milk trip"),
    # Translators: The farm's rendering plant.
    "rendering": term("field", "rendering"),
    # Translators: Where a carcass truck is disinfected.
    "disinfect": term("field", "disinfect"),
    "address": term("field", "address"),
    "phone": term("field", "phone"),
    "notes": term("field", "notes"),
    "language": term("field", "language"),
    "visit_window": term("field", "visit window"),
    "milk_window": term("field", "milk window"),
    "max_weight_t": term("field", "max weight (t)"),
    "max_length_m": term("field", "max length (m)"),
    "teams": term("field", "teams"),
    "capacity": term("field", "capacity"),
    "capacity_l": term("field", "capacity (L)"),
    "designated": term("field", "designated"),
    "site": term("field", "site"),
    "hours": term("field", "hours"),
    # Translators: A vehicle's days off.
    "off": term("field", "off"),
    "zones": term("field", "zones"),
    "jobs": term("field", "jobs"),
    "job": term("field", "job"),
    "farm": term("field", "farm"),
    "weight_t": term("field", "weight (t)"),
    "height_m": term("field", "height (m)"),
    "width_m": term("field", "width (m)"),
    "length_m": term("field", "length (m)"),
    "axle_t": term("field", "axle (t)"),
    "amount": term("field", "amount"),
    # Translators: The hours within which a call must begin.
    "windows": term("field", "windows"),
    "minutes": term("field", "minutes"),
    "due": term("field", "due"),
    "usual_trip": term("field", "usual trip"),
    "wildlife": term("field", "wildlife"),
    "approximate": term("field", "approximate"),
    # Translators: This and the next three stand before a date: "confirmed on 3 March".
    "confirmed": term("field", "confirmed"),
    "disinfected": term("field", "disinfected"),
    "quarantine_lifted": term("field", "quarantine lifted"),
    "surveillance_lifted": term("field", "surveillance lifted"),
}
# As in the form of settings.
_CHOICES = {
    "mobile": worded("Mobile: anywhere"),
    "fixed": worded("Fixed: at stations"),
    "own": worded("Its own practice"),
    "pooled": worded("Any practice (pooled)"),
    "new": worded("Make new trips"),
    "existing": worded("Reorder existing trips"),
    "farm": worded("The farm"),
    "station": worded("The nearest station"),
    "distance": worded("Distance"),
    "high-risk-first": worded("High risk first"),
    "low-risk-first": worded("Low risk first"),
    "metric": worded("Metric (km, L, t)"),
    "imperial": worded("Imperial (mi, US gal, lb)"),
    "time": term("choose routes by", "Time"),
    "a4": "A4",
    "letter": term("paper size", "US Letter"),
    **{zone.label: words for zone, words in ZONES.items()},
}
_FIELD_OF_COLUMN = {"window": "windows", "trip": "usual_trip"}


def column_words(column: str) -> str:
    return alias(column, FIELDS.get(_FIELD_OF_COLUMN.get(column, column), column))


def choice_words(choice: str) -> str:
    """In English, it is written as in scenario.toml."""
    if choice in DISEASES:
        with use_locale(Locale()):
            return alias(choice, worded(disease_name(choice)))
    return alias(choice, _CHOICES.get(choice, choice))


def yes_or_no(value: bool) -> str:
    return term("value", "yes") if value else term("value", "no")
