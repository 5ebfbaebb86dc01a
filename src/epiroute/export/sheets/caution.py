"""A warning on a sheet or a cover."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

from epiroute.plan import LeftOut
from epiroute.text import N_, _
from epiroute.text.measures import listing

_FORBIDDEN = {
    "infected": N_("Infected: {farms}."),
    "suspected": N_("Suspected: {farms}."),
    "same-yard": N_("Same yard: {farms}."),
    "movement-ban": N_("Movement ban: {farms}."),
}


class Caution(NamedTuple):
    """A `grave` one is printed white on black, and listed on the pack's first page."""

    title: str
    text: str
    grave: bool = True


def forbidden_calls(left_out: Iterable[LeftOut]) -> Iterator[Caution]:
    by_reason: dict[str, list[str]] = {}
    for entry in left_out:
        if entry.reason in _FORBIDDEN:
            by_reason.setdefault(entry.reason, []).append(entry.farm)
    if by_reason:
        text = " ".join(_(_FORBIDDEN[reason], farms=listing(farms)) for reason, farms in by_reason.items())
        # Translators: The title of a list of farms.
        yield Caution(_("Do not call at"), text)
