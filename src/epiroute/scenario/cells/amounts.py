"""The units of orders and of vehicles' capacities, and how one is converted into a job's own."""

import re
from typing import NamedTuple

from epiroute.errors import listed, suggestion
from epiroute.scenario.cells.text import word_key
from epiroute.text.units import KG_PER_POUND, L_PER_UK_GALLON, L_PER_US_GALLON, MILK_KG_PER_L


class _Unit(NamedTuple):
    measure: str
    worth: float
    spellings: str


_UNITS = {
    "kg": _Unit("mass", 1, "kgs, kilo, kilos, kilogram, kilograms"),
    "t": _Unit("mass", 1000, "tonne, tonnes, metric ton, metric tons"),
    "lb": _Unit("mass", KG_PER_POUND, "lbs, pound, pounds"),
    "US tons": _Unit("mass", 2000 * KG_PER_POUND, "US ton, short ton, short tons"),
    "L": _Unit("volume", 1, "litre, litres, liter, liters, ltr"),
    "hl": _Unit("volume", 100, "hectolitre, hectolitres, hectoliter, hectoliters"),
    "m3": _Unit("volume", 1000, "m³, cubic metres, cubic meters"),
    "US gal": _Unit("volume", L_PER_US_GALLON, "US gallon, US gallons, gal US, gallons US"),
    "UK gal": _Unit("volume", L_PER_UK_GALLON, "UK gallon, UK gallons, gal UK, imp gal, imperial gallons"),
    "eggs": _Unit("eggs", 1, "egg"),
    "dozens": _Unit("eggs", 12, "dozen, doz, dozen eggs"),
    "animals": _Unit("animals", 1, "animal, head, heads, bird, birds"),
}
_BY_KEY = {word_key(w): unit for name, unit in _UNITS.items() for w in (name, *unit.spellings.split(","))}
_UNSURE = {
    **dict.fromkeys(("ton", "tons"), "t or US tons"),
    **dict.fromkeys(("gal", "gals", "gallon", "gallons"), "US gal or UK gal"),
}
_KG_PER_L = {"milk": MILK_KG_PER_L}
_IN_BRACKETS = re.compile(r"([^(\[]+)[(\[](?:in )?([^)\]]+)[)\]]", re.IGNORECASE)
_AFTER_NUMBER = re.compile(r"(.*?\d) ?([^\W\d_]+(?: [^\W\d_]+)?|m3)\.?")


def split_header(header: str) -> tuple[str, str]:
    """Return "Amount (bales)" or AMOUNT_KG without its unit, and that unit, which may be empty."""
    if found := _IN_BRACKETS.fullmatch(header):
        return found[1], found[2].strip()
    words = re.findall(r"[^\W_]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", header))
    for start in range(max(0, len(words) - 2), len(words)):
        unit = " ".join(words[start:])
        if word_key(unit) in _BY_KEY or word_key(unit) in _UNSURE:
            return " ".join(words[:start]).removesuffix(" in"), unit
    return header, ""


def split_cell(text: str) -> tuple[str, str]:
    """Return the number and the unit of "12 t". The unit may be empty."""
    found = None if text[-1].isdigit() and not text.endswith("m3") else _AFTER_NUMBER.fullmatch(text[:80])
    return (found[1], found[2]) if found else (text, "")


def worth_in(own_unit: str, unit: str, cargo: str) -> float:
    """Return what one `unit` is in a job's `own_unit`. Raises a `ValueError` that begins with the remedy."""
    key = word_key(unit)
    if not key or key.removesuffix("s") == word_key(own_unit).removesuffix("s"):
        return 1
    given = _BY_KEY.get(key)
    own = _BY_KEY.get(word_key(own_unit))
    if given and own and given.measure == own.measure:
        return given.worth / own.worth
    if given and own and (given.measure, own.measure) == ("mass", "volume") and cargo in _KG_PER_L:
        return given.worth / _KG_PER_L[cargo] / own.worth
    if key in _UNSURE:
        raise ValueError(f'Write {_UNSURE[key]}. "{unit}" may mean more than one amount.')
    fitting = {name: each for name, each in _UNITS.items() if own and each.measure == own.measure}
    remedy = f"Give the amount in {listed(list(fitting) or [own_unit])}."
    if given:
        raise ValueError(f'{remedy} "{unit}" cannot be converted into {own_unit}.')
    words = [word.strip() for name, each in fitting.items() for word in (name, *each.spellings.split(","))]
    raise ValueError(f'{remedy} "{unit[:60]}" is no known unit.{suggestion(unit[:60], [own_unit, *words])}')
