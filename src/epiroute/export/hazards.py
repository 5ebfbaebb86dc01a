"""What each kind of hazard is called, and what a driver should do there."""

from collections.abc import Iterable
from typing import NamedTuple

from epiroute.plan import Hazard, HazardKind, Leg


class Advice(NamedTuple):
    """With a `grave` one, the driver may break the law or an order, or must act before setting off."""

    title: str
    text: str
    grave: bool = False


ADVICE: dict[HazardKind, Advice] = {
    "ford": Advice("Ford", "Stop and check the depth. If the water is high, ring the crisis centre."),
    "emergency-access": Advice(
        "Emergency access", "It may be locked. Ask the crisis centre for permission before you set off.", True
    ),
    "rough-road": Advice("Rough road", "Look before you drive on. If in doubt, ring the farm."),
    "unsuitable": Advice("Unsuitable road", "It may be narrow or steep. Look before you drive on."),
    "road-works": Advice("Road works", "If you cannot pass, ring the crisis centre."),
    "timed-ban": Advice(
        "Timed ban", "Read the sign. Do not drive it while it is closed: ring the crisis centre.", True
    ),
    "tight-turn": Advice(
        "Tight turn", "You may have to reverse. Slow down early, and turn only when the road is clear."
    ),
    "off-corridor": Advice(
        "Off designated route",
        "Ask the crisis centre for permission before you set off. Do not stop there.",
        True,
    ),
    "link-crossing": Advice(
        "No direct way in", "The map shows no way across. Ring ahead, and ask how to reach the gate.", True
    ),
}


def hazard_label(hazard: Hazard) -> str:
    """Return "Ford: Mill Lane"."""
    return f"{ADVICE[hazard.kind].title}: {hazard.road}{f' ({hazard.detail})' if hazard.detail else ''}"


def hazard_labels(legs: Iterable[Leg]) -> str:
    """Return them for one cell of a table, each once."""
    return "; ".join(dict.fromkeys(hazard_label(hazard) for leg in legs for hazard in leg.hazards))
