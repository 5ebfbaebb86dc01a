"""Warnings of the roads that legs use only for want of another way."""

from collections.abc import Iterable, Iterator

from epiroute.errors import Notice, listed
from epiroute.plan import Hazard, Leg

_REMEDIES = {
    "timed-ban": "Send the vehicle outside those times, or get a permit.",
    "tight-turn": "Check that the vehicle can turn there.",
    "off-corridor": "Designate this road too, or allow the trip.",
    "unfit-road": "Ask the farm whether the vehicle can pass, or correct the map.",
}


def hazard_warnings(legs: Iterable[tuple[str, Leg]]) -> Iterator[Notice]:
    """Yield one for each road and kind. Each leg comes with its trip's id, which may be empty."""
    users: dict[tuple[str, str], tuple[Hazard, dict[str, None]]] = {}
    for trip, leg in legs:
        for hazard in leg.hazards:
            if hazard.kind == "link-crossing":  # Told by stop, in `link_warnings`.
                continue
            code: str = hazard.kind if hazard.kind in _REMEDIES else "unfit-road"
            way = f"{leg.origin} to {leg.destination}{f' (trip {trip})' if trip else ''}"
            users.setdefault((code, hazard.in_words), (hazard, {}))[1][way] = None
    for (code, what), (hazard, ways) in users.items():
        yield Notice(
            code,
            f"{_REMEDIES[code]} {what[0].upper()}{what[1:]}, at {hazard.lon:.5f},{hazard.lat:.5f}. The map "
            "has "
            f"no better way from {listed(list(ways), 4)}.",
        )
