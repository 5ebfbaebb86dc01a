"""Distances, loads and durations in the reader's units. Every argument is metric."""

from collections.abc import Sequence

from epiroute.text.locales import current_locale
from epiroute.text.messages import NN_, _, ngettext, pgettext
from epiroute.text.numbers import number
from epiroute.text.units import KG_PER_POUND, KM_PER_MILE, L_PER_US_GALLON, M_PER_FOOT

_LITRES = frozenset({"l", "litre", "litres", "liter", "liters"})
_KG_IN = {"kg": 1, "t": 1000, "tonne": 1000, "tonnes": 1000}
_COUNTED_UNITS = {
    "animals": NN_("{count} animal", "{count} animals"),
    "eggs": NN_("{count} egg", "{count} eggs"),
}


def is_imperial() -> bool:
    return current_locale().units == "imperial"


def road_number(km: float, digits: int = 1) -> str:
    """Return kilometres or miles with no unit, for a column that names it once."""
    return number(km / KM_PER_MILE if is_imperial() else km, digits)


def road_distance(km: float, digits: int = 1) -> str:
    """Return "12.3 km", or "7.6 mi"."""
    if is_imperial():
        return pgettext("unit", "{number} mi", number=road_number(km, digits))
    return pgettext("unit", "{number} km", number=road_number(km, digits))


def rough_distance(km: float) -> str:
    """Return "250 m" or "1.2 km"; "800 ft" or "0.7 mi"."""
    if is_imperial():
        feet = max(50, round(1000 * km / M_PER_FOOT / 50) * 50)
        return road_distance(km) if feet >= 1000 else pgettext("unit", "{number} ft", number=feet)
    if km >= 0.995:
        return road_distance(km)
    return pgettext("unit", "{number} m", number=max(10, round(km * 100) * 10))


def length(metres: float) -> str:
    """Return "3.8 m", or "12 ft 5 in". Inches are rounded down, since this is always a limit."""
    if is_imperial():
        feet, inches = divmod(int(12 * metres / M_PER_FOOT + 0.05), 12)
        return pgettext("unit", "{feet} ft {inches} in", feet=feet, inches=inches)
    return pgettext("unit", "{number} m", number=number(metres, 2, trim=True))


def weight(tonnes: float) -> str:
    return amount(tonnes, "t")


def amount(value: float, unit: str) -> str:
    """Return "1,200 L", or "317 US gal". A unit that the user has named stays as it is."""
    word = unit.lower()
    if is_imperial() and word in _LITRES:
        return pgettext("unit", "{number} US gal", number=_load(value / L_PER_US_GALLON))
    if is_imperial() and word in _KG_IN:
        return pgettext("unit", "{number} lb", number=_load(value * _KG_IN[word] / KG_PER_POUND))
    if unit == "L":
        return pgettext("unit", "{number} L", number=_load(value))
    if forms := _COUNTED_UNITS.get(unit):
        whole = round(value) if value >= 100 or value == round(value) else 2
        return ngettext(*forms, whole, count=_load(value))
    return f"{_load(value)} {unit}".rstrip()


def _load(value: float) -> str:
    return number(value, 0 if value >= 100 else 2, trim=True)


def duration(hours: float) -> str:
    """Return "45 min", or "2 h 05 min"."""
    whole_hours, minutes = divmod(round(hours * 60), 60)
    if not whole_hours:
        return pgettext("unit", "{minutes} min", minutes=minutes)
    return pgettext("unit", "{hours} h {minutes} min", hours=whole_hours, minutes=f"{minutes:02}")


def listing(names: Sequence[str], most: int = 10) -> str:
    """Return "a, b, c", cut short with "and 4 more"."""
    shown = ", ".join(names[:most])
    if (hidden := len(names) - most) <= 0:
        return shown
    return ngettext("{names} and {count} more", "{names} and {count} more", hidden, names=shown)


def either(names: Sequence[str]) -> str:
    """Return "a or b or c"."""
    if len(names) < 2:
        return "".join(names)
    return _("{one} or {other}", one=either(names[:-1]), other=names[-1])
