"""Longitudes and latitudes, in decimals or in degrees, minutes and seconds."""

import re

_NUMBER = r"(\d+(?:[.,]\d*)?|[.,]\d+)"
_ANGLE = re.compile(
    rf"([NSEW])? ?([-+])? ?{_NUMBER}(?:(?: ?(?:[°º˚:]|DEG|D) ?|[- ](?=\d))"
    rf"(?:{_NUMBER}(?:(?: ?['′’‘´:M] ?|[- ](?=\d))(?:{_NUMBER} ?(?:[\"″”“]|['′’´]{{2}})?)?)?)?)? ?([NSEW])?"
)
_SIDES = {"longitude": "EW", "latitude": "NS"}


def read_degrees(text: str, axis: str) -> tuple[float, float]:
    """Return the angle, and the step between two angles that are written with as many digits."""
    plain = text.replace(",", ".")
    whole, _, fraction = plain.removeprefix("-").partition(".")
    if whole.isdecimal() and fraction.isdecimal():
        return float(plain), 10.0 ** -len(fraction)
    if re.fullmatch(r"[-+]?\d(?:\.\d+)?[eE][-+]?\d\d?", plain):
        return float(plain), 0
    # The s of 52d37m04s is no hemisphere.
    plain = re.sub(r"(?<=\d)s(?= ?[NSEW]?$)", '"', plain) if "m" in plain else plain
    match = _ANGLE.fullmatch(plain.upper().replace("−", "-").replace("–", "-"))
    if not match or (match[1] and match[6]):
        raise ValueError(f"is not a {axis}. Write degrees as 52.6178 or 52°37'04\"N.")
    side = match[1] or match[6] or ""
    parts = [part for part in match.group(3, 4, 5) if part]
    if side not in _SIDES[axis]:
        raise ValueError(f"is not a {axis}, since it has {side}. Are longitude and latitude swapped?")
    if any(float(part) >= 60 for part in parts[1:]) or any("." in part for part in parts[:-1]):
        raise ValueError(f"is not a {axis}: its minutes or seconds are out of range.")
    if match[2] == "-" and side in ("N", "E"):
        raise ValueError(f"has both a minus and {side}. Keep the one that is right.")
    angle = sum(float(part) / 60**place for place, part in enumerate(parts))
    step = 10.0 ** -len(parts[-1].partition(".")[2]) / 60 ** (len(parts) - 1)
    return -angle if match[2] == "-" or side in ("S", "W") else angle, step
