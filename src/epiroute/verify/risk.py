"""The risk that a farm or a call counts as in the order of calls, and the words for it."""

from epiroute.plan import Stop
from epiroute.scenario.model.premises import Farm
from epiroute.zones import Zone

ZONES = {zone.label: zone for zone in Zone}


def is_contact(farm: Farm) -> bool:
    return farm.status == "contact"


def risk(zone: Zone, contact: bool) -> Zone:
    """A contact farm takes the place of one in quarantine, wherever it lies."""
    return Zone.QUARANTINE if contact else zone


def risk_of(farm: Farm) -> Zone:
    return risk(farm.zone, is_contact(farm))


def has_eased(stop: Stop, farm: Farm) -> bool:
    """Whether the stop gives a zone or a contact that no longer holds."""
    return farm.zone < ZONES[stop.zone] or (stop.contact and farm.status in ("", "cleared"))


def at_risk(name: str, zone: Zone, contact: bool) -> str:
    return f"{name} (a contact farm)" if contact else f"{name} in the {zone.label} zone"
