"""The stops, waits and breaks of a trip, with a box to sign for each visit and each cleaning."""

import datetime
from collections.abc import Iterator, Sequence

from epiroute.export.orders import amount_of
from epiroute.export.pdf.style import BLACK, WHITE, Type
from epiroute.export.sheets.flow import WIDTH, Block
from epiroute.export.sheets.pen import Pen
from epiroute.export.sheets.table import NOTE, PLAIN, STRONG, Cell, PdfTable
from epiroute.export.sheets.terms import species_name, zone_name
from epiroute.export.sheets.trip_map import ZONE_GREYS
from epiroute.export.times import breaks_at, breaks_before, window_of
from epiroute.export.under_way import call_in_progress
from epiroute.export.view import PlanView, SitePlan
from epiroute.export.waypoints import Waypoint
from epiroute.plan import Break, Stop, Trip
from epiroute.scenario.model.job import Job
from epiroute.scenario.model.local_labels import local_labels
from epiroute.scenario.model.premises import Farm, Site
from epiroute.text import N_, _, pgettext
from epiroute.text.dates import clock, day_and_month
from epiroute.text.measures import amount, duration

_LEAST_WAIT_MINUTES = 2  # Trips start on a whole minute, which can leave a shorter one.
_MARK_WIDTH = 24
_PLAIN_HEIGHT = 19
_SIGNING_HEIGHT = 27
_FADED = Type(8.5, grey=0.4)
_LATE = Type(8.5, bold=True, grey=WHITE)
_STATUSES = {
    "contact": N_("CONTACT"),
    "suspected": N_("SUSPECTED"),
    "infected": N_("INFECTED"),
    "culled": N_("CULLED"),
}


def record_rows(
    view: PlanView, site_plan: SitePlan, trip: Trip, waypoints: Sequence[Waypoint]
) -> list[Block]:
    """Return the table's header, and then its rows."""
    job = site_plan.job
    has_amounts = job.shape == "collection" or trip.carried or any(stop.amount for stop in trip.stops)
    load = [(_load_title(job), 64.0 if job.unit == "L" else 88.0)] if has_amounts else []
    due = [(pgettext("sheet column", "Due"), 40.0)] if any(stop.due for stop in trip.stops) else []
    table = PdfTable(
        [
            ("", _MARK_WIDTH),
            (pgettext("sheet column", "Stop"), 0),
            (_("Zone"), _zone_width()),
            (pgettext("sheet column", "Arrive"), 36),
            (pgettext("sheet column", "Leave"), 36),
            *due,
            *load,
            # Translators: here the driver writes the time of day.
            (pgettext("sheet column", "Time"), 38),
            (_("Signature"), 60 if due and load else 84),
        ]
    )
    rows = [table.header]
    for waypoint in waypoints:
        if waypoint.role == "unattended-crossing":
            continue
        stop = waypoint.stop
        cells = [
            Cell(waypoint=waypoint),
            place_cell(view, site_plan, trip, waypoint),
            _zone(waypoint),
            _clock(trip, waypoint.arrive),
            _clock(trip, waypoint.leave),
        ]
        if due:
            cells.append(_due(trip, stop))
        if load:
            cells.append(load_cell(job, trip, waypoint))
        if waypoint.behind:
            # Of a call that has begun, the cleaning and the break may be still to come.
            is_there = stop and stop is call_in_progress(trip)
            faded = [cell._replace(style=_FADED, note="", fill=WHITE) for cell in cells]
            state = Cell(_("You are here") if is_there else _("Behind you"), _FADED)
            rows.append(table.row([*(cells if is_there else faded), Cell(), state], _PLAIN_HEIGHT))
            if not is_there:
                continue
        else:
            rows += map(_pause_row, pauses_before(trip, waypoint))
            height = _SIGNING_HEIGHT if _is_signed(job, waypoint) else _PLAIN_HEIGHT
            rows.append(table.row([*cells, Cell(), Cell()], height))
        if stop is None:
            continue
        if job.shape == "visit" and needs_cleaning(view.farm_by_id[stop.farm]):
            cleaning = Cell(
                _("Clean and disinfect before you leave {farm}", farm=stop.farm),
                STRONG,
                _("Team, equipment and vehicle. The time of the visit includes this."),
            )
            rows.append(table.row([Cell(), cleaning, *[Cell()] * len(cells)], _SIGNING_HEIGHT))
        rows += map(_pause_row, pauses_after(trip, stop))
    if job.shape == "haul" and trip.stops and not trip.starts_at_farm:
        cleaning = Cell(_("Cleaned and disinfected"), STRONG, _("After unloading, and before the next farm."))
        rows.append(table.row([Cell(), cleaning, *[Cell()] * (5 + len(due) + len(load))], _SIGNING_HEIGHT))
    return [*rows, _who_drove(site_plan)]


def _is_signed(job: Job, waypoint: Waypoint) -> bool:
    if waypoint.role == "site":
        if job.shape == "delivery":
            return waypoint.leg < 0
        return waypoint.leg >= 0 and job.shape != "visit"
    return waypoint.role != "resumption"


def needs_cleaning(farm: Farm) -> bool:
    """A farm may be found infected while the visit is going on."""
    return farm.under_suspicion or farm.infected


def _pause_row(text: str) -> Block:
    return PdfTable([("", _MARK_WIDTH), ("", 0)]).row([Cell(), Cell(text, STRONG)])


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


def _who_drove(site_plan: SitePlan) -> Block:
    titles = [local_labels(site_plan.job).driver, _("Vehicle")]
    if site_plan.job.vehicle == "truck":
        # Translators: the number on the vehicle's plate.
        titles.append(_("Licence number"))
    width = WIDTH / len(titles)

    def draw(pen: Pen) -> None:
        for column, title in enumerate(titles):
            pen.box(column * width, -22, width, 22, edge_pt=0.5)
            pen.text(column * width + 3, -9, NOTE.cut(title, width - 6), NOTE)

    return Block(22, draw)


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


def _zone_width() -> float:
    return min(100, max(72, *(STRONG.width(zone_name(zone)) + 7 for zone in ZONE_GREYS)))


def _zone(waypoint: Waypoint) -> Cell:
    if waypoint.stop is None:
        return Cell()
    zone = waypoint.stop.zone
    return Cell(zone_name(zone), STRONG if zone == "quarantine" else PLAIN, fill=ZONE_GREYS[zone])


def _clock(trip: Trip, time: datetime.datetime | None) -> Cell:
    if time is None:
        return Cell()
    return Cell(clock(time), STRONG, "" if time.date() == trip.date else day_and_month(time))


def _due(trip: Trip, stop: Stop | None) -> Cell:
    if stop is None or stop.due is None:
        return Cell()
    if not stop.is_late:
        return _clock(trip, stop.due)
    day = "" if stop.due.date() == trip.date else f" {day_and_month(stop.due)}"
    # Translators: the call ends after {time}, when it was due. Room is tight.
    return Cell(_("LATE {time}", time=clock(stop.due) + day), _LATE, fill=BLACK)


def _load_title(job: Job) -> str:
    if job.shape == "visit":
        # Translators: heads the number of animals to treat.
        return pgettext("sheet column", "Work")
    if job.shape == "delivery":
        # Translators: heads the amounts to unload.
        return pgettext("sheet column", "Unload")
    # Translators: heads the amounts to take on board.
    return pgettext("sheet column", "Load")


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
