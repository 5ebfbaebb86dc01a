"""What a driver must know before setting off.

Each caution is worked out from the trip. The plan's own warnings are for the crisis centre, and may name
other sites' farms.
"""

import datetime
from collections.abc import Iterable, Iterator, Sequence

from epiroute.export.sheets.cargo_cautions import cargo_cautions
from epiroute.export.sheets.caution import Caution
from epiroute.export.under_way import (
    call_in_progress,
    onset_of,
    stops_ahead,
    stops_behind,
    was_issued_under_way,
)
from epiroute.export.view import PlanView, SitePlan
from epiroute.export.waypoints import Waypoint
from epiroute.plan import Leg, Trip
from epiroute.scenario.model.job import Job
from epiroute.scenario.model.premises import Farm
from epiroute.scenario.model.scenario import Scenario
from epiroute.text import N_, _, dates, ngettext
from epiroute.text.measures import listing
from epiroute.transports.outcome import titled

_CLEAN_THE_TEAM = N_(
    "Clean and disinfect the team, its equipment and its vehicle before you leave, and sign for it."
)


def no_other_calls() -> Caution:
    """The infected farms may be other sites' clients, so they go unnamed."""
    text = _("Do not call at any farm that is not on your sheet. The stars on its map are infected places.")
    return Caution(_("No other calls"), text, grave=False)


def enters_quarantine(trip: Trip) -> bool:
    """Whether it is in the zone at any time, even if it starts there."""
    return any(stop.zone == "quarantine" for stop in trip.stops) or any(
        leg.entries.quarantine or leg.disinfections for leg in trip.legs
    )


def trip_cautions(
    view: PlanView,
    site_plan: SitePlan,
    trip: Trip,
    waypoints: Sequence[Waypoint],
    on_the_road: Sequence[Caution],
) -> list[Caution]:
    has_calls = site_plan.job.shape != "haul" and stops_ahead(trip, trip.issued)
    found = [
        *_of_change_under_way(trip, waypoints),
        *_of_exposure(view, site_plan, trip),
        *_of_crossings(waypoints),
        *on_the_road,
        *_of_farms(view, site_plan, trip),
        *_of_contacts(view, trip),
        *_of_infected_farms(view.scenario, site_plan, trip),
        *_of_earlier_calls(view, site_plan, trip),
        *cargo_cautions(view, site_plan, trip),
        *_of_zones(trip, waypoints),
        *([no_other_calls()] if has_calls and enters_quarantine(trip) else []),
    ]
    return sorted(found, key=lambda caution: not caution.grave)


def _of_change_under_way(trip: Trip, waypoints: Sequence[Waypoint]) -> Iterator[Caution]:
    if not was_issued_under_way(trip):
        return
    assert trip.issued
    said = [
        _(
            "This sheet takes over from your earlier one at {time}. Keep that for its signatures.",
            time=dates.clock(trip.issued),
        )
    ]
    if stop := call_in_progress(trip):
        leave = dates.clock(stop.leave or stop.arrive)
        said.append(_("You are at {farm}, and are due to leave at {time}.", farm=stop.farm, time=leave))
    if ahead := stops_ahead(trip, trip.issued):
        said.append(_("Your next call is at {farm}.", farm=ahead[0].farm))
    else:
        said.append(_("No further call follows: the trip ends at {place}.", place=waypoints[-1].title))
    yield Caution(_("Under way"), " ".join(said))


def _of_exposure(view: PlanView, site_plan: SitePlan, trip: Trip) -> Iterator[Caution]:
    """Of farms that were found infected or suspected after the call. Some jobs are made for such farms."""
    job = site_plan.job
    if job.serves_infected or trip.state != "under-way":
        return

    def found(farm_ids: Iterable[str]) -> str:
        farms = (view.farm_by_id.get(id) or Farm(id, None) for id in farm_ids)
        return listing([*map(_with_finding, farms)])

    if trip.flagged:
        text = _(
            "The load comes in part from {farms}. Do not unload it or mix it with other loads until the "
            "crisis centre says what to do with it.",
            farms=found(trip.flagged),
        )
        yield Caution(_("Load flagged"), text)
    since = trip.date - datetime.timedelta(days=view.scenario.settings.biosecurity.exposed_days)
    exposing = dict.fromkeys(
        farm.id
        for call in view.plan.past
        if call.vehicle == trip.vehicle and call.arrive.date() >= since
        if (farm := view.farm_by_id.get(call.farm))
        if farm.infected or (farm.under_suspicion and call.trip == trip.id and job.shape != "visit")
    )
    if exposing:
        text = _(
            "This vehicle has been at {farms}. Call at no other farm, and have it cleaned and disinfected "
            "when you are back.",
            farms=found(exposing),
        )
        # Translators: Of a vehicle that has been at an infected farm.
        yield Caution(_("Exposed"), text)


def _with_finding(farm: Farm) -> str:
    if farm.status == "culled":
        return _("{farm} (now culled)", farm=farm.id)
    if farm.infected:
        return _("{farm} (now infected)", farm=farm.id)
    if farm.under_suspicion:
        return _("{farm} (now under suspicion)", farm=farm.id)
    return _("{farm} (found at risk)", farm=farm.id)


def _of_crossings(waypoints: Sequence[Waypoint]) -> Iterator[Caution]:
    if count := sum(each.role == "unattended-crossing" and not each.behind for each in waypoints):
        text = ngettext(
            "This trip has {count} crossing of the quarantine border where no station stands. "
            "Arrange disinfection with the crisis centre before you get there.",
            "This trip has {count} crossings of the quarantine border where no station stands. "
            "Arrange disinfection with the crisis centre before you get there.",
            count,
        )
        yield Caution(_("No station"), text)


def _of_farms(view: PlanView, site_plan: SitePlan, trip: Trip) -> Iterator[Caution]:
    job = site_plan.job
    behind = stops_behind(trip, view.plan.now)
    for stop in trip.stops:
        farm = view.farm_by_id[stop.farm]
        is_exposure = not job.serves_infected and (job.shape != "visit" or farm.infected)
        if stop in behind and (is_exposure or view.was_missed(trip, farm.id)):
            continue
        if farm.zones_lifted:
            text = _(
                "{farm} was infected, and its zones are lifted. Call at no other farm on this trip.",
                farm=farm.id,
            )
            yield Caution(_("Former case"), text)
        elif farm.infected:
            yield Caution(_("Infected farm"), " ".join(_at_infected_farm(job, farm)))
        elif farm.under_suspicion:
            title = _("Suspected farm") if farm.status == "suspected" else _("Same yard")
            yield Caution(title, " ".join(_at_suspected_farm(job, farm)))


def _at_infected_farm(job: Job, farm: Farm) -> Iterator[str]:
    if farm.status == "culled":
        yield _("{farm} is culled.", farm=farm.id)
    else:
        yield _("{farm} is infected.", farm=farm.id)
    if job.shape == "visit" and job.serves_infected:
        yield _(_CLEAN_THE_TEAM)
        yield _("Call at no other farm on this trip.")
    else:
        yield _("Call at no other farm.")


def _at_suspected_farm(job: Job, farm: Farm) -> Iterator[str]:
    if farm.status == "suspected":
        yield _("{farm} is suspected, and may be infected.", farm=farm.id)
    else:  # The other farm is unnamed, as it may be another site's client.
        yield _("{farm} shares a yard with an infected or suspected farm, and may be infected.", farm=farm.id)
    if job.is_cargo_round:  # Only in a plan of an earlier release.
        yield _("Do not call there. Ring the crisis centre.")
    elif job.shape != "visit":
        yield _("Call at no other farm.")
    elif job.stand_down_days:
        yield _(_CLEAN_THE_TEAM)
        yield ngettext(
            "Visit no other farm on this day, nor in the {count} day after it.",
            "Visit no other farm on this day, nor in the {count} days after it.",
            job.stand_down_days,
        )
    else:
        yield _(_CLEAN_THE_TEAM)
        yield _("Visit no other farm on this day.")


def _of_contacts(view: PlanView, trip: Trip) -> Iterator[Caution]:
    """One that is also under suspicion has the stricter caution."""
    farms = (view.farm_by_id[stop.farm] for stop in stops_ahead(trip, trip.issued))
    if ids := [farm.id for farm in farms if farm.is_contact and not farm.under_suspicion]:
        # Translators: {farms} is one farm or several.
        text = _(
            "{farms} may have had contact with an infected farm. Take the same care there as at a farm in "
            "quarantine, and keep to the order of this sheet.",
            farms=listing(ids),
        )
        yield Caution(_("Contact farm"), text)


def _of_infected_farms(scenario: Scenario, site_plan: SitePlan, trip: Trip) -> Iterator[Caution]:
    def where(places: Iterable[str], legs: Sequence[Leg]) -> dict[str, str]:
        clients = {entry.farm for entry in site_plan.left_out}
        names = [titled(scenario.farm_by_id[id]) for id in dict.fromkeys(places) if id in clients]
        return {
            "farms": listing(names) if names else _("a star on the map"),
            "places": listing([leg.destination for leg in legs]),
        }

    ahead = trip.legs[onset_of(trip).leg :]
    if legs := [leg for leg in ahead if leg.infected_drives]:
        text = _(
            "You must use a private road beside an infected farm ({farms}) on the way to {places}. Do not "
            "stop there. Ask the crisis centre where to disinfect afterwards.",
            **where((farm for leg in legs for farm in leg.infected_drives), legs),
        )
        yield Caution(_("Infected farm's road"), text)
    if legs := [leg for leg in ahead if set(leg.infected_passed or ()) - set(leg.infected_drives)]:
        text = _(
            "You pass close to an infected farm ({farms}) on the way to {places}. Do not stop or turn there.",
            **where((farm for leg in legs for farm in leg.infected_passed or ()), legs),
        )
        yield Caution(_("Infected farm's gate"), text)


def _of_earlier_calls(view: PlanView, site_plan: SitePlan, trip: Trip) -> Iterator[Caution]:
    if call := view.dirty_to_clean.get((site_plan.site.id, trip.id)):
        # Translators: {weekday} cannot be declined, so it may go in brackets. {dirty} and {clean} are farms.
        text = _(
            "This vehicle calls in quarantine on {weekday}, at {dirty}. Clean and disinfect it with extra "
            "care before it calls at {clean} in the free zone.",
            weekday=dates.weekday(call.dirty.arrive),
            dirty=call.dirty.farm,
            clean=call.clean.farm,
        )
        yield Caution(_("Dirty to clean"), text)


def _of_zones(trip: Trip, waypoints: Sequence[Waypoint]) -> Iterator[Caution]:
    if marks := [each.mark for each in waypoints if each.role == "disinfection" and not each.behind]:
        # Translators: {marks} are letters on the map, such as "A, B".
        text = ngettext(
            "Stop for {count} disinfection, at {marks}, and have it signed for.",
            "Stop for {count} disinfections, at {marks}, and have each signed for.",
            len(marks),
            marks=listing(marks),
        )
        yield Caution(_("Disinfect"), text, grave=False)
    elif enters_quarantine(trip) and not any(each.role == "disinfection" for each in waypoints):
        text = _("This trip ends in the quarantine zone. Do not leave the zone without disinfection.")
        yield Caution(_("Quarantine"), text, grave=False)
