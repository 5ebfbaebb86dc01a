"""OpenStreetMap's ways of writing speeds, weights, sizes and durations.

GIS layers write them alike. Each reader returns infinity for "no limit", and None for a value that it
cannot read.
"""

import re
from collections.abc import Callable
from math import inf

from epiroute.text.units import KG_PER_POUND, KM_PER_MILE, M_PER_FOOT

_NO_LIMIT = {"", "none", "no", "default", "unsigned", "no_sign", "no_indications", "signals", "variable"}
_KMH = {"": 1, "km/h": 1, "kmh": 1, "kph": 1, "mph": KM_PER_MILE, "knots": 1.852}
_TONNES = {
    **dict.fromkeys(("", "t", "tonne", "tonnes"), 1),
    **dict.fromkeys(("st", "ton", "tons"), 0.90718474),  # A bare "ton" is taken for the lightest kind.
    **dict.fromkeys(("lb", "lbs"), KG_PER_POUND / 1000),
    "kg": 0.001,
    "lt": 1.01604691,
}
_METRES = {"": 1, "m": 1, "cm": 0.01, "ft": M_PER_FOOT}
_BELOW_DEFAULT_M = "3"
_WALKING_KMH = 6
# Implied limits such as DE:rural. Those of the open road are above every class's own speed.
_IMPLIED_KMH = {"urban": 50, "living_street": 10, "bicycle_road": 30, "walk": _WALKING_KMH}

_MEASURE = re.compile(r"(\d+(?:[.,]\d+)?)\s*([a-z/]*)")
_FEET_AND_INCHES = re.compile(r"""(\d+(?:\.\d+)?)\s*(?:'|ft)\s*(?:(\d+(?:\.\d+)?)\s*(?:"|''|in)?)?""")
_PLAIN_MARKS = str.maketrans("’′”″", "''\"\"")
_IMPLIED = re.compile(r"[a-z]{2}(?:-[a-z]+)?:(?:zone:?(\d+)|([a-z_]+))")
_COLON_DURATION = re.compile(r"(\d+):(\d\d?)(?::(\d\d?))?")
_ISO_DURATION = re.compile(r"PT(?:(\d+)H)?(?:(\d+)M)?(?:(\d+)S)?")


def speed_kmh(text: str) -> float | None:
    return _lowest(text, _one_speed)


def weight_t(text: str) -> float | None:
    return _lowest(text, lambda part: _measure(part, _TONNES))


def length_m(text: str) -> float | None:
    """Read a width or a length."""
    return _lowest(text, _one_length)


def height_m(text: str) -> float | None:
    """`below_default` is too low for a full-sized truck, by an amount that nobody has measured."""
    return length_m(text.replace("below_default", _BELOW_DEFAULT_M))


def duration_hours(text: str) -> float | None:
    """Read mm, hh:mm, hh:mm:ss or ISO 8601."""
    text = text.strip()
    if text.isdecimal():
        return int(text) / 60 or None
    if match := _COLON_DURATION.fullmatch(text) or _ISO_DURATION.fullmatch(text):
        hours, minutes, seconds = (int(part or 0) for part in match.groups())
        return hours + minutes / 60 + seconds / 3600 or None
    return None


def _lowest(text: str, read: Callable[[str], float | None]) -> float | None:
    """Return the lowest of a list, which has a value for each lane or each sign."""
    parts = [part.strip() for part in re.split(r"[;|]", text.lower())]
    limits = [inf if part in _NO_LIMIT else read(part) for part in parts]
    return min((limit for limit in limits if limit), default=None)


def _measure(text: str, units: dict[str, float]) -> float | None:
    match = _MEASURE.fullmatch(text)
    if not match or match[2] not in units:
        return None
    number = match[1]
    is_thousands = match[2] in ("kg", "lb", "lbs") and re.fullmatch(r"\d+,\d{3}", number)
    return float(number.replace(",", "" if is_thousands else ".")) * units[match[2]]


def _one_speed(text: str) -> float | None:
    if text == "walk":
        return _WALKING_KMH
    if implied := _IMPLIED.fullmatch(text):
        return float(implied[1]) if implied[1] else _IMPLIED_KMH.get(implied[2], inf)
    return _measure(text, _KMH)


def _one_length(text: str) -> float | None:
    if imperial := _FEET_AND_INCHES.fullmatch(text.translate(_PLAIN_MARKS)):
        return (float(imperial[1]) * 12 + float(imperial[2] or 0)) * 0.0254
    return _measure(text, _METRES)
