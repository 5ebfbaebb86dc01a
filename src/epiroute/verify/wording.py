"""How the checks name places."""

from epiroute.plan import Leg
from epiroute.scenario.model.premises import Farm, Position, Site


def named(place: Farm | Site) -> str:
    """Return "F017 (Mill Farm)", or the id alone."""
    return f"{place.id} ({place.name})" if place.name else place.id


def at(position: Position) -> str:
    return f"lon {position[0]:.5f}, lat {position[1]:.5f}"


def way_of(leg: Leg) -> str:
    return f"The way from {leg.origin} to {leg.destination}"
