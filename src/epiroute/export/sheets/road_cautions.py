"""What a driver will meet on the road: hazards, closures near the way, and the designated route."""

from collections.abc import Iterator, Sequence

import shapely

from epiroute.export.hazards import ADVICE, hazard_fact
from epiroute.export.road_orders import NEAR_M, ClosedRoad, closure_terms, passing_near
from epiroute.export.sheets.caution import Caution
from epiroute.export.times import end_of
from epiroute.export.view import PlanView, SitePlan
from epiroute.plan import HazardKind, Leg, Trip
from epiroute.text import _, ngettext
from epiroute.text.measures import is_imperial, listing, road_distance, road_number

_MAX_NAMED = 3  # So that a warning fits its box.
_MAX_NAME_LENGTH = 60
_LEAST_KM = 0.05


def closed_to_trip(view: PlanView, site_plan: SitePlan, trip: Trip) -> list[ClosedRoad]:
    """Return those that bind its vehicle at any time while this sheet is in use."""
    start = max(trip.start, trip.issued or trip.start)
    return [
        each
        for each in view.road_orders.closed
        if each.closure.holds_within(start, end_of(trip))
        if site_plan.job.vehicle == "truck" or not each.closure.trucks_only
    ]


def road_cautions(view: PlanView, legs: Sequence[Leg], closed: Sequence[ClosedRoad]) -> list[Caution]:
    """`legs` are those that are still to be driven."""
    return [*_of_hazards(legs), *_of_closures(legs, closed), *_of_corridors(view, legs)]


def _of_hazards(legs: Sequence[Leg]) -> Iterator[Caution]:
    """One for each kind, since the advice is the same. Its km count as those of the directions do."""
    places: dict[HazardKind, dict[str, list[str]]] = {}
    for leg in legs:
        for hazard in leg.hazards:
            km = max(0, hazard.km - (leg.resumed.km if leg.resumed else 0))
            own = places.setdefault(hazard.kind, {}).setdefault(hazard_fact(hazard), [])
            own.append(_place(km, leg.destination))
    for kind, by_road in places.items():
        advice = ADVICE[kind]
        facts = [f"{what}: {listing(where, 3)}." for what, where in by_road.items()]
        if len(facts) > _MAX_NAMED:
            facts[_MAX_NAMED:] = [_("The directions show more.")]
        yield Caution(_(advice.title), " ".join([*facts, _(advice.text)]), advice.grave)


def _place(km: float, destination: str) -> str:
    if is_imperial():
        return _("at mile {number} on the way to {place}", number=road_number(km), place=destination)
    return _("at km {number} on the way to {place}", number=road_number(km), place=destination)


def _of_closures(legs: Sequence[Leg], closed: Sequence[ClosedRoad]) -> Iterator[Caution]:
    near = {each.closure: each for leg in legs if closed for each in passing_near(closed, leg.line(), NEAR_M)}
    if not near:
        return
    facts = [
        _("Closure {name}", name=closure.name[:_MAX_NAME_LENGTH])
        + f": {each.roads}, {closure_terms(closure)}."
        for closure, each in list(near.items())[:_MAX_NAMED]
    ]
    if len(near) > _MAX_NAMED:
        facts.append(
            ngettext("The map shows {count} more.", "The map shows {count} more.", len(near) - _MAX_NAMED)
        )
    text = _("You pass near a closed road. Do not use it, even if a navigator sends you there.")
    yield Caution(_("Road closed"), " ".join([text, *facts]), grave=False)


def _of_corridors(view: PlanView, legs: Sequence[Leg]) -> Iterator[Caution]:
    bound = [leg for leg in legs if leg.off_corridor_km is not None]
    zones = list(view.zone_shapes.values())
    if not any(shapely.intersects(zones, shapely.LineString(leg.line())).any() for leg in bound):
        return
    text = _("In the zones, keep to the designated route, which has a double line on the map.")
    off = [
        _("{distance} on the way to {place}", distance=road_distance(km), place=leg.destination)
        for leg in bound
        if (km := leg.off_corridor_km or 0) >= _LEAST_KM
    ]
    if off:
        text += " " + _(
            "Leave it only where the directions say so: for {distances}.", distances=listing(off, 8)
        )
    yield Caution(_("Designated route"), text, grave=False)
