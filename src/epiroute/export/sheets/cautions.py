"""What a driver must know before setting off.

Each caution is worked out from the trip. The plan's own warnings are for the crisis centre, and may name
other sites' farms.
"""

import datetime
from collections.abc import Iterable, Iterator, Sequence

from epiroute.errors import counted, listed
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
from epiroute.scenario.model.premises import Farm
from epiroute.scenario.model.scenario import Scenario
from epiroute.transports.outcome import risk_of, titled

# The infected farms may be other sites' clients, so they go unnamed.
NO_OTHER_CALLS = Caution(
    "No other calls",
    "Do not call at any farm that is not on your sheet. The stars on its map are infected places.",
    grave=False,
)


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
        *([NO_OTHER_CALLS] if has_calls and enters_quarantine(trip) else []),
    ]
    return sorted(found, key=lambda caution: not caution.grave)


def _of_change_under_way(trip: Trip, waypoints: Sequence[Waypoint]) -> Iterator[Caution]:
    if not was_issued_under_way(trip):
        return
    text = (
        f"This sheet takes over from your earlier one at {trip.issued:%H:%M}. Keep that for its signatures."
    )
    if stop := call_in_progress(trip):
        text += f" You are at {stop.farm}, and are due to leave at {stop.leave:%H:%M}."
    if ahead := stops_ahead(trip, trip.issued):
        yield Caution("Under way", f"{text} Your next call is at {ahead[0].farm}.")
    else:
        yield Caution("Under way", f"{text} No further call follows: the trip ends at {waypoints[-1].title}.")


def _of_exposure(view: PlanView, site_plan: SitePlan, trip: Trip) -> Iterator[Caution]:
    """Of farms that were found infected or suspected after the call. Some jobs are made for such farms."""
    job = site_plan.job
    if job.serves_infected or trip.state != "under-way":
        return

    def found(farm_ids: Iterable[str]) -> str:
        farms = (view.farm_by_id.get(id) or Farm(id, None) for id in farm_ids)
        return listed([f"{farm.id} ({_finding(farm)})" for farm in farms])

    if trip.flagged:
        yield Caution(
            "Load flagged",
            f"The load of {job.labels.cargo} comes in part from {found(trip.flagged)}. Do not unload it or "
            "mix it with other loads until the crisis centre says what to do with it.",
        )
    since = trip.date - datetime.timedelta(days=view.scenario.settings.biosecurity.exposed_days)
    exposing = dict.fromkeys(
        farm.id
        for call in view.plan.past
        if call.vehicle == trip.vehicle and call.arrive.date() >= since
        if (farm := view.farm_by_id.get(call.farm))
        if farm.infected or (farm.under_suspicion and call.trip == trip.id and job.shape != "visit")
    )
    if exposing:
        yield Caution(
            "Exposed",
            f"This vehicle has been at {found(exposing)}. Call at no other farm, and have it cleaned and "
            "disinfected when you are back.",
        )


def _finding(farm: Farm) -> str:
    if farm.infected:
        return f"now {farm.status}"
    return "now under suspicion" if farm.under_suspicion else "found at risk"


def _of_crossings(waypoints: Sequence[Waypoint]) -> Iterator[Caution]:
    if count := sum(each.role == "unattended-crossing" and not each.behind for each in waypoints):
        yield Caution(
            "No station",
            f"This trip has {counted(count, 'crossing')} of the quarantine border where no station stands. "
            "Arrange disinfection with the crisis centre before you get there.",
        )


def _of_farms(view: PlanView, site_plan: SitePlan, trip: Trip) -> Iterator[Caution]:
    job = site_plan.job
    behind = stops_behind(trip, view.plan.now)
    for stop in trip.stops:
        farm = view.farm_by_id[stop.farm]
        is_exposure = not job.serves_infected and (job.shape != "visit" or farm.infected)
        if stop in behind and (is_exposure or view.was_missed(trip, farm.id)):
            continue
        title = "Same yard" if farm.yard_shared_with and farm.status != "suspected" else "Suspected farm"
        if farm.zones_lifted:
            text = f"{farm.id} was infected, and its zones are lifted. Call at no other farm on this trip."
            yield Caution("Former case", text)
        elif farm.infected and job.shape == "visit" and job.serves_infected:
            yield Caution(
                "Infected farm",
                f"{farm.id} is {farm.status}. Clean and disinfect the {job.labels.team}, its equipment and "
                "its vehicle before you leave, and sign for it. Call at no other farm on this trip.",
            )
        elif farm.infected:
            yield Caution("Infected farm", f"{farm.id} is {farm.status}. Call at no other farm.")
        elif farm.under_suspicion and job.shape == "visit":
            days = job.stand_down_days
            after = f", nor in the {counted(days, 'day')} after it" if days else ""
            yield Caution(
                title,
                f"{farm.id} {risk_of(farm)}, and may be infected. Clean and disinfect the team, its "
                "equipment and its vehicle before you leave, and sign for it. Visit no other farm on this "
                f"day{after}.",
            )
        elif farm.under_suspicion and job.is_cargo_round:  # Only in a plan of an earlier release.
            yield Caution(title, f"{farm.id} {risk_of(farm)}. Do not call there. Ring the crisis centre.")
        elif farm.under_suspicion:
            yield Caution(title, f"{farm.id} {risk_of(farm)}. Call at no other farm.")


def _of_contacts(view: PlanView, trip: Trip) -> Iterator[Caution]:
    """One that is also under suspicion has the stricter caution."""
    farms = (view.farm_by_id[stop.farm] for stop in stops_ahead(trip, trip.issued))
    if ids := [farm.id for farm in farms if farm.is_contact and not farm.under_suspicion]:
        yield Caution(
            "Contact farm",
            f"{listed(ids)} may have had contact with an infected farm. Take the same care there as at a "
            "farm in quarantine, and keep to the order of this sheet.",
        )


def _of_infected_farms(scenario: Scenario, site_plan: SitePlan, trip: Trip) -> Iterator[Caution]:
    def where(places: Iterable[str], legs: Sequence[Leg]) -> str:
        clients = {entry.farm for entry in site_plan.left_out}
        names = [titled(scenario.farm_by_id[id]) for id in dict.fromkeys(places) if id in clients]
        ways = " and ".join(f"to {leg.destination}" for leg in legs[:10])
        return f"({listed(names) if names else 'a star on the map'}) on the way {ways}"

    ahead = trip.legs[onset_of(trip).leg :]
    if legs := [leg for leg in ahead if leg.infected_drives]:
        farms = (farm for leg in legs for farm in leg.infected_drives)
        yield Caution(
            "Infected farm's road",
            f"You must use a private road beside an infected farm {where(farms, legs)}. Do not stop there. "
            "Ask the crisis centre where to disinfect afterwards.",
        )
    if legs := [leg for leg in ahead if set(leg.infected_passed or ()) - set(leg.infected_drives)]:
        farms = (farm for leg in legs for farm in leg.infected_passed or ())
        yield Caution(
            "Infected farm's gate",
            f"You pass close to an infected farm {where(farms, legs)}. Do not stop or turn there.",
        )


def _of_earlier_calls(view: PlanView, site_plan: SitePlan, trip: Trip) -> Iterator[Caution]:
    if call := view.dirty_to_clean.get((site_plan.site.id, trip.id)):
        yield Caution(
            "Dirty to clean",
            f"This vehicle calls in quarantine on {call.dirty.arrive:%A}, at {call.dirty.farm}. Clean and "
            f"disinfect it with extra care before it calls at {call.clean.farm} in the free zone.",
        )


def _of_zones(trip: Trip, waypoints: Sequence[Waypoint]) -> Iterator[Caution]:
    if marks := [each.mark for each in waypoints if each.role == "disinfection" and not each.behind]:
        text = (
            f"Stop for {counted(len(marks), 'disinfection')}, at {listed(marks)}, and have each signed for."
        )
        yield Caution("Disinfect", text if len(marks) > 1 else text.replace("each", "it"), grave=False)
    elif enters_quarantine(trip) and not any(each.role == "disinfection" for each in waypoints):
        text = "This trip ends in the quarantine zone. Do not leave the zone without disinfection."
        yield Caution("Quarantine", text, grave=False)
