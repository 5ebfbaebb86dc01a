"""What a driver is told of each stop, wait and break, on the sheet and on the phone."""

import datetime
from collections.abc import Iterator

from epiroute.export.orders import amount_of
from epiroute.export.sheets.cell import STRONG, Cell
from epiroute.export.sheets.terms import species_name
from epiroute.export.times import breaks_at, breaks_before, window_of
from epiroute.export.view import PlanView, SitePlan
from epiroute.export.waypoints import Waypoint
from epiroute.plan import Break, Stop, Trip
from epiroute.scenario.model.job import Job
from epiroute.scenario.model.premises import Farm, Site
from epiroute.text import N_, _
from epiroute.text.dates import clock
from epiroute.text.measures import amount, duration

_LEAST_WAIT_MINUTES = 2  # Trips start on a whole minute, which can leave a shorter one.
_STATUSES = {
    "contact": N_("CONTACT"),
    "suspected": N_("SUSPECTED"),
    "infected": N_("INFECTED"),
    "culled": N_("CULLED"),
}


def needs_cleaning(farm: Farm) -> bool:
    """A farm may be found infected while the visit is going on."""
    return farm.under_suspicion or farm.infected


def pauses_before(trip: Trip, waypoint: Waypoint) -> Iterator[str]:
    if waypoint.leg < 0:
        yield from (
            _break(N_("Take a break of {duration} at {place} from {time}, before you leave."), each)
            for each in breaks_before(trip)
        )
    if (stop := waypoint.stop) is None:
        return
    for each in breaks_at(trip, stop):
        if each.start < stop.arrive:
            yield _break(N_("Take a break of {duration} at {place} from {time}, before the call."), each)
    if stop.wait_minutes >= _LEAST_WAIT_MINUTES:
        wait = duration(stop.wait_minutes / 60)
        yield _(
            "Wait {duration}. Do not call at {farm} before {time}.",
            duration=wait,
            farm=stop.farm,
            time=clock(stop.arrive),
        )


def pauses_after(trip: Trip, stop: Stop) -> Iterator[str]:
    for each in breaks_at(trip, stop):
        if each.start >= stop.arrive:
            yield _break(N_("Take a break of {duration} at {place} from {time}, after the call."), each)


def _break(message: str, pause: Break) -> str:
    return _(message, duration=duration(pause.minutes / 60), place=pause.at, time=clock(pause.start))


def place_cell(view: PlanView, site_plan: SitePlan, trip: Trip, waypoint: Waypoint) -> Cell:
    job = site_plan.job
    if waypoint.role == "site":
        note = _contact(site_plan.site) if waypoint.leg < 0 or trip.starts_at_farm else ""
        return Cell(_work_at_site(job, trip, waypoint), note=note)
    notes = [_coordinates(*waypoint.position)]
    if waypoint.stop is None:
        if waypoint.event and (station := view.site_by_id.get(waypoint.event.station or "")):
            notes.append(_contact(station))
        return Cell(waypoint.title, note=" · ".join(filter(None, notes)))
    farm = view.farm_by_id[waypoint.stop.farm]
    status = ""
    if farm.zones_lifted:
        status = ": " + _("FORMER CASE")
    elif farm.status in _STATUSES:
        status = ": " + _(_STATUSES[farm.status])
    if part := view.part_of(trip, waypoint.stop):
        status += f", {part.in_words(job)}"
    if window := window_of(job, farm.id):
        # Translators: {hours} is like "06:00-08:00".
        notes.insert(0, _("BEGIN THE CALL WITHIN {hours}", hours=window))
    if farm.species:
        notes.append(", ".join(map(species_name, sorted(farm.species))))
    return Cell(waypoint.title + status, STRONG, " · ".join(filter(None, [*notes, _contact(farm)])))


def _work_at_site(job: Job, trip: Trip, waypoint: Waypoint) -> str:
    site = waypoint.title
    if waypoint.leg < 0:
        if job.shape == "delivery":
            return _("Load {amount} at {site}", amount=amount(trip.carried, job.unit), site=site)
        if job.shape == "haul":
            return _("Drive empty from {site}", site=site)
        return _("Leave {site}", site=site)
    if trip.flagged:
        return _("DO NOT UNLOAD at {site}", site=site)
    if job.shape in ("visit", "delivery") or not trip.stops:
        return _("Back at {site}", site=site)
    return _("Unload at {site}", site=site)


def _coordinates(lon: float, lat: float) -> str:
    """They are typed into a navigator, which takes this form in every language."""
    return f"{abs(lat):.5f}° {'NS'[lat < 0]} {abs(lon):.5f}° {'EW'[lon < 0]}"


def _contact(place: Farm | Site) -> str:
    phone = place.phone and _("Tel. {phone}", phone=place.phone)
    return " · ".join(filter(None, [place.address, phone, place.notes]))


def load_cell(job: Job, trip: Trip, waypoint: Waypoint) -> Cell:
    """From the trip and not from the orders, whose amounts may have changed since the trip was made."""
    stop = waypoint.stop
    if stop is None:
        return _load_at_site(job, trip, waypoint.leg < 0) if waypoint.role == "site" else Cell()
    served = amount_of(trip, stop) or 0
    words = amount(served, job.unit)
    on_board = amount(stop.on_board or 0, job.unit)
    if job.shape == "collection":
        return Cell(f"+ {words}", note=_("{amount} in all", amount=on_board))
    if job.shape == "delivery":
        # Translators: the vehicle is empty after this call.
        empty = _("then empty")
        return Cell(words, STRONG, _("{amount} left on board", amount=on_board) if stop.on_board else empty)
    if not served:
        return Cell()
    if job.shape == "haul":
        return Cell(words, STRONG)
    stay = ((stop.leave or stop.arrive) - stop.arrive) / datetime.timedelta(hours=1)
    rest = sum(each.minutes for each in breaks_at(trip, stop) if each.start >= stop.arrive) / 60
    return Cell(words, STRONG, _("takes {duration}", duration=duration(stay - rest)))


def _load_at_site(job: Job, trip: Trip, is_start: bool) -> Cell:
    carried = amount(trip.carried, job.unit)
    if job.shape != "delivery":
        return Cell() if is_start or job.shape == "visit" else Cell(carried, STRONG)
    if is_start:
        return Cell(note=_("{amount} on board", amount=carried))
    rest = trip.stops[-1].on_board if trip.stops else trip.carried
    return Cell(amount(rest, job.unit), STRONG, _("not delivered")) if rest else Cell()
