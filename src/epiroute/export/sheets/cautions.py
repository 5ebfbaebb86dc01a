"""What a driver must know before setting off.

Each caution is worked out from the trip. The plan's own warnings are for the crisis centre, and may name
other sites' farms.
"""

import datetime
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from epiroute.errors import counted, listed
from epiroute.export.sheets.flow import WIDTH, Block
from epiroute.export.sheets.pen import BLACK, WHITE, Pen, Type
from epiroute.export.times import end_of
from epiroute.export.under_way import (
    call_in_progress,
    onset_of,
    stops_ahead,
    stops_behind,
    was_issued_under_way,
)
from epiroute.export.versions import edition_of
from epiroute.export.view import PlanView, SitePlan
from epiroute.export.waypoints import Waypoint
from epiroute.plan import LeftOut, Leg, Trip
from epiroute.scenario.model.job import Job
from epiroute.scenario.model.premises import Farm
from epiroute.scenario.model.scenario import Scenario
from epiroute.transports.outcome import risk_of, titled

_ROUNDING_HOURS = 0.001


class Caution(NamedTuple):
    """A `grave` one is printed white on black, and listed on the pack's first page."""

    title: str
    text: str
    grave: bool = True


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
        *_of_infected_farms(view.scenario, site_plan, trip),
        *_of_earlier_calls(site_plan, trip),
        *(_of_collection(view, site_plan, trip) if site_plan.job.shape == "collection" else ()),
        *(_of_haul(site_plan.job, trip) if site_plan.job.shape == "haul" else ()),
        *_of_zones(trip, waypoints),
        *([NO_OTHER_CALLS] if has_calls and enters_quarantine(trip) else []),
    ]
    return sorted(found, key=lambda caution: not caution.grave)


def caution_block(caution: Caution) -> Block:
    title = Type(9.5, bold=True, grey=WHITE if caution.grave else BLACK)
    body = Type(8.5, bold=caution.grave)
    side = 118
    titles = title.wrap(caution.title.upper(), side - 10)
    lines = body.wrap(caution.text, WIDTH - side - 12)
    height = max(len(titles) * title.leading, len(lines) * body.leading) + 9

    def draw(pen: Pen) -> None:
        pen.box(0, -height, side, height, fill=BLACK if caution.grave else 0.85)
        pen.box(0, -height, WIDTH, height, edge_pt=2.2 if caution.grave else 0.8)
        pen.paragraph(6, (len(titles) * title.leading - height) / 2, titles, title)
        pen.paragraph(side + 7, (len(lines) * body.leading - height) / 2, lines, body)

    return Block(height + 5, draw)


def forbidden_calls(left_out: Iterable[LeftOut]) -> Iterator[Caution]:
    by_reason: dict[str, list[str]] = {}
    for entry in left_out:
        if entry.reason in ("infected", "suspected", "same-yard", "movement-ban"):
            by_reason.setdefault(entry.reason.replace("-", " "), []).append(entry.farm)
    if by_reason:
        text = " ".join(f"{reason.capitalize()}: {listed(farms)}." for reason, farms in by_reason.items())
        yield Caution("Do not call at", text)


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
    """Of farms that were found infected or suspected after the call. A haul is made for such farms."""
    job = site_plan.job
    if job.shape == "haul" or trip.state != "under-way":
        return

    def found(farm_ids: Iterable[str]) -> str:
        farms = (view.farm_by_id.get(id) or Farm(id, None) for id in farm_ids)
        return listed([f"{farm.id} ({_finding(farm)})" for farm in farms])

    if trip.flagged:
        yield Caution(
            "Load flagged",
            f"The {job.labels.cargo} on board comes in part from {found(trip.flagged)}. Do not unload it or "
            "mix it with other loads until the crisis centre says what to do with it.",
        )
    since = trip.date - datetime.timedelta(days=view.scenario.settings.biosecurity.exposed_days)
    exposing = dict.fromkeys(
        farm.id
        for call in site_plan.past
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
    shape = site_plan.job.shape
    behind = stops_behind(trip, view.plan.now)
    for stop in trip.stops:
        farm = view.farm_by_id[stop.farm]
        is_exposure = shape == "collection" or (shape == "visit" and farm.infected)
        if stop in behind and (is_exposure or view.was_missed(trip, farm.id)):
            continue
        title = "Same yard" if farm.yard_shared_with and farm.status != "suspected" else "Suspected farm"
        if farm.infected:
            yield Caution("Infected farm", f"{farm.id} is {farm.status}. Call at no other farm.")
        elif farm.under_suspicion and site_plan.job.shape == "visit":
            days = site_plan.job.stand_down_days
            after = f", nor in the {counted(days, 'day')} after it" if days else ""
            yield Caution(
                title,
                f"{farm.id} {risk_of(farm)}, and may be infected. Clean and disinfect the team, its "
                "equipment and its vehicle before you leave, and sign for it. Visit no other farm on this "
                f"day{after}.",
            )
        elif (
            farm.under_suspicion and site_plan.job.shape == "collection"
        ):  # Only in a plan of an earlier release.
            yield Caution(title, f"{farm.id} {risk_of(farm)}. Do not call there. Ring the crisis centre.")
        elif farm.under_suspicion:
            yield Caution(title, f"{farm.id} {risk_of(farm)}. Call at no other farm.")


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


def _of_earlier_calls(site_plan: SitePlan, trip: Trip) -> Iterator[Caution]:
    if call := site_plan.dirty_to_clean.get(trip.id):
        yield Caution(
            "Dirty to clean",
            f"This vehicle calls in quarantine on {call.dirty.arrive:%A}, at {call.dirty.farm}. Clean and "
            f"disinfect it with extra care before it calls at {call.clean.farm} in the free zone.",
        )


def _of_collection(view: PlanView, site_plan: SitePlan, trip: Trip) -> Iterator[Caution]:
    job = site_plan.job
    labels = job.labels
    vehicle = site_plan.vehicle_by_trip[trip.id]
    ask = f"Ask the {labels.site} before you set off."
    if trip.milk_trip:  # Its driver knows it by heart, and would call at the usual farms.
        yield from forbidden_calls(
            each for each in site_plan.left_out if job.order_of(each.farm).usual_trip == trip.milk_trip
        )
    if not stops_ahead(trip, trip.issued):  # It only has to get home.
        yield from _of_licence(view, job, trip)
        return
    if vehicle.capacity and trip.load_l > vehicle.capacity:
        holds = f"this {labels.team} holds {job.in_unit(vehicle.capacity)}"
        yield Caution(f"Too much {labels.cargo}", f"{job.in_unit(trip.load_l)} wait, and {holds}. {ask}")
    if trip.hours > job.trip_hours + _ROUNDING_HOURS:
        yield Caution(
            "Too long", f"This trip takes {trip.hours:.1f} hours; the limit is {job.trip_hours:g}. {ask}"
        )
    day_ends = datetime.datetime.combine(
        edition_of(view.plan, trip).issued.date(), job.start
    ) + datetime.timedelta(days=1)
    if not vehicle.hours and end_of(trip) > day_ends:  # A night shift may end later, and is not late.
        yield Caution(
            "Late collection", "This trip ends more than 24 hours after collection began.", grave=False
        )
    yield from _of_licence(view, job, trip)


def _of_licence(view: PlanView, job: Job, trip: Trip) -> Iterator[Caution]:
    if view.scenario.needs_licence(job) and any(stop.zone != "free" for stop in trip.stops):
        cargo = job.labels.cargo.capitalize()
        text = f"{cargo} from the zones may be moved only under licence. Carry it with you."
        yield Caution("Licence needed", text)


def _of_haul(job: Job, trip: Trip) -> Iterator[Caution]:
    if job.break_after_hours and trip.hours > job.break_after_hours:
        yield Caution(
            "Second driver",
            f"This trip takes {trip.hours:.1f} hours with no break, and one is due after "
            f"{job.break_after_hours:g}. Take a second driver with you.",
        )
    text = "Keep the load sealed. Stop only where this sheet says so."
    if passed := {farm for leg in trip.legs for farm in leg.farms_passed or ()}:
        text += f" Off main roads you pass close to {counted(len(passed), 'farm')}."
    yield Caution("Sealed load", text, grave=False)


def _of_zones(trip: Trip, waypoints: Sequence[Waypoint]) -> Iterator[Caution]:
    if marks := [each.mark for each in waypoints if each.role == "disinfection" and not each.behind]:
        text = (
            f"Stop for {counted(len(marks), 'disinfection')}, at {listed(marks)}, and have each signed for."
        )
        yield Caution("Disinfect", text if len(marks) > 1 else text.replace("each", "it"), grave=False)
    elif enters_quarantine(trip) and not any(each.role == "disinfection" for each in waypoints):
        text = "This trip ends in the quarantine zone. Do not leave the zone without disinfection."
        yield Caution("Quarantine", text, grave=False)
