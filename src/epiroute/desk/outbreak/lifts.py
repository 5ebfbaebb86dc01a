"""The ways in which a change makes the zones shrink. An operator must confirm each."""

import datetime
from collections.abc import Iterator

import shapely

from epiroute.desk.outbreak.differences import centres_gone
from epiroute.desk.outbreak.edits import place_words, places_by_id
from epiroute.desk.outbreak.tables import one_cell
from epiroute.scenario import Scenario
from epiroute.scenario.lifting import Surveillance, too_early
from epiroute.scenario.model.infected_place import InfectedPlace
from epiroute.text import N_
from epiroute.text.worded import listing, number_words, worded, worded_plural
from epiroute.transports.outcome import titled
from epiroute.zones import Zone

_LIFTED = {
    Zone.QUARANTINE: N_("The quarantine zone of {place} is lifted from {day}."),
    Zone.SURVEILLANCE: N_("The surveillance zone of {place} is lifted from {day}."),
}
_SHRINKS = {
    Zone.QUARANTINE: N_("The quarantine zone shrinks from {was} to {now} km."),
    Zone.SURVEILLANCE: N_("The surveillance zone shrinks from {was} to {now} km."),
}
_PART_LIFTED = {
    Zone.QUARANTINE: worded("Part of the official quarantine zone is lifted."),
    Zone.SURVEILLANCE: worded("Part of the official surveillance zone is lifted."),
}


def lifted_zones(old: Scenario, new: Scenario) -> list[str]:
    """Return a sentence for each way in which the zones shrink. With none, nothing is lifted.

    A day of lifting counts when it is given, even if it lies ahead, and not again when it comes.
    """
    old = old.on(new.settings.date)
    reasons = []
    explained: set[tuple[float, float]] = set()
    surveillance = Surveillance(new)
    for id, place, zone, day in _liftings_given(old, new):
        reasons.append(worded(_LIFTED[zone], place=place_words(new, id), day=day))
        for review in surveillance.reviews(place):
            if review.zone is zone:
                reasons += too_early(new, review, day)[0]
        if day <= new.settings.date:
            explained.update(place.centres)
    gone = centres_gone(old.zones, new.zones)
    inner = centres_gone(old.zones.around(Zone.QUARANTINE), new.zones.around(Zone.QUARANTINE))
    farm_at = {farm.position: titled(farm) for farm in old.farms if farm.infected}
    for centres, message in (
        (gone, N_("The zones round {places} are lifted.")),
        (sorted(set(inner) - set(gone)), N_("The quarantine zone round {places} is lifted.")),
    ):
        names = [
            farm_at.get(centre) or worded("the case at {position}", position=one_cell(list(centre)))
            for centre in centres
            if centre not in explained
        ]
        if names:
            reasons.append(worded(message, places=listing(names)))
    for zone in (Zone.QUARANTINE, Zone.SURVEILLANCE):
        before_km = old.zones.radius_m(zone) / 1000
        after_km = new.zones.radius_m(zone) / 1000
        if after_km < before_km and old.zones.centres:
            reasons.append(worded(_SHRINKS[zone], was=number_words(before_km), now=number_words(after_km)))
        before = old.zones.official.get(zone)
        after = new.zones.official.get(zone)
        if before and not (after and (shapely.equals_exact(before, after) or after.covers(before))):
            reasons.append(_PART_LIFTED[zone])
    if reasons and (lower := sum(farm.zone > new.farm_by_id.get(farm.id, farm).zone for farm in old.farms)):
        reasons.append(
            worded_plural(
                "That puts {count} farm in a zone of lower risk.",
                "That puts {count} farms in a zone of lower risk.",
                lower,
            )
        )
    return reasons


def _liftings_given(old: Scenario, new: Scenario) -> Iterator[tuple[str, InfectedPlace, Zone, datetime.date]]:
    """Yield each standing zone that has got a day of lifting, or an earlier one."""
    for id, place in places_by_id(new).items():
        before = places_by_id(old).get(id)
        for zone in (Zone.QUARANTINE, Zone.SURVEILLANCE):
            day = place.dates.lifted(zone)
            if day and before and before.zone >= zone and day < (before.dates.lifted(zone) or day.max):
                yield id, place, zone, day
