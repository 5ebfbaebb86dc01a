"""The stops, waits and breaks of a trip, with a box to sign for each visit and each cleaning."""

import datetime
from collections.abc import Iterator, Sequence

from epiroute.export.orders import amount_of
from epiroute.export.sheets.flow import WIDTH, Block
from epiroute.export.sheets.pen import BLACK, WHITE, Pen, Type
from epiroute.export.sheets.table import NOTE, STRONG, Cell, PdfTable
from epiroute.export.sheets.trip_map import ZONE_GREYS
from epiroute.export.sheets.way import duration
from epiroute.export.times import breaks_at, breaks_before, window_of
from epiroute.export.under_way import call_in_progress
from epiroute.export.view import PlanView, SitePlan
from epiroute.export.waypoints import Waypoint
from epiroute.plan import Break, Stop, Trip
from epiroute.scenario.model.job import Job
from epiroute.scenario.model.premises import Farm, Site

_LEAST_WAIT_MINUTES = 2  # Trips start on a whole minute, which can leave a shorter one.
_MARK_WIDTH = 24
_PLAIN_HEIGHT = 19
_SIGNING_HEIGHT = 27
_FADED = Type(8.5, grey=0.4)
_LATE = Type(8.5, bold=True, grey=WHITE)
_CLEANING = "{}, equipment and vehicle. The time of the visit includes this."


def record_rows(
    view: PlanView, site_plan: SitePlan, trip: Trip, waypoints: Sequence[Waypoint]
) -> list[Block]:
    """Return the table's header, and then its rows."""
    job = site_plan.job
    has_amounts = job.shape == "collection" or trip.carried or any(stop.amount for stop in trip.stops)
    load = [(_load_title(job), 64.0 if job.unit == "L" else 88.0)] if has_amounts else []
    due = [("Due", 40.0)] if any(stop.due for stop in trip.stops) else []
    table = PdfTable(
        [
            ("", _MARK_WIDTH),
            ("Stop", 0),
            ("Zone", 72),
            ("Arrive", 36),
            ("Leave", 36),
            *due,
            *load,
            ("Time", 38),
            ("Signature", 60 if due and load else 84),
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
            state = Cell("You are here" if is_there else "Behind you", _FADED)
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
                f"Clean and disinfect before you leave {stop.farm}",
                STRONG,
                _CLEANING.format(job.labels.team.capitalize()),
            )
            rows.append(table.row([Cell(), cleaning, *[Cell()] * len(cells)], _SIGNING_HEIGHT))
        rows += map(_pause_row, pauses_after(trip, stop))
    if job.shape == "haul" and trip.stops and not trip.starts_at_farm:
        cleaning = Cell("Cleaned and disinfected", STRONG, "After unloading, and before the next farm.")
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
        yield from (_break(each, "before you leave") for each in breaks_before(trip))
    if (stop := waypoint.stop) is None:
        return
    for each in breaks_at(trip, stop):
        if each.start < stop.arrive:
            yield _break(each, "before the call")
    if stop.wait_minutes >= _LEAST_WAIT_MINUTES:
        wait = duration(stop.wait_minutes / 60)
        yield f"Wait {wait}. Do not call at {stop.farm} before {stop.arrive:%H:%M}."


def pauses_after(trip: Trip, stop: Stop) -> Iterator[str]:
    return (_break(each, "after the call") for each in breaks_at(trip, stop) if each.start >= stop.arrive)


def _break(pause: Break, when: str) -> str:
    return f"Take a break of {duration(pause.minutes / 60)} at {pause.at} from {pause.start:%H:%M}, {when}."


def _who_drove(site_plan: SitePlan) -> Block:
    titles = [site_plan.job.labels.driver, "Vehicle"]
    if site_plan.job.vehicle == "truck":
        titles.append("Licence number")
    width = WIDTH / len(titles)

    def draw(pen: Pen) -> None:
        for column, title in enumerate(titles):
            pen.box(column * width, -22, width, 22, edge_pt=0.5)
            pen.text(column * width + 3, -9, title, NOTE)

    return Block(22, draw)


def place_cell(view: PlanView, site_plan: SitePlan, trip: Trip, waypoint: Waypoint) -> Cell:
    job = site_plan.job
    if waypoint.role == "site":
        if waypoint.leg < 0:
            doing = {"delivery": f"Load {job.in_unit(trip.carried)} at", "haul": "Drive empty from"}.get(
                job.shape, "Leave"
            )
        elif trip.flagged:
            doing = "DO NOT UNLOAD at"
        elif job.shape in ("visit", "delivery") or not trip.stops:
            doing = "Back at"
        else:
            doing = "Unload at"
        return Cell(
            f"{doing} {waypoint.title}",
            note=_contact(site_plan.site) if waypoint.leg < 0 or trip.starts_at_farm else "",
        )
    lon, lat = waypoint.position
    notes = [f"{abs(lat):.5f}° {'NS'[lat < 0]} {abs(lon):.5f}° {'EW'[lon < 0]}"]
    if waypoint.stop is None:
        if waypoint.event and (station := view.site_by_id.get(waypoint.event.station or "")):
            notes.append(_contact(station))
        return Cell(waypoint.title, note=" · ".join(filter(None, notes)))
    farm = view.farm_by_id[waypoint.stop.farm]
    status = ""
    if farm.zones_lifted:
        status = ": FORMER CASE"
    elif farm.status not in ("", "cleared"):
        status = f": {farm.status.upper()}"
    if part := view.part_of(trip, waypoint.stop):
        status += f", {part.in_words(job)}"
    if window := window_of(job, farm.id):
        notes.insert(0, f"BEGIN THE CALL WITHIN {window}")
    if farm.species:
        notes.append(", ".join(sorted(farm.species)))
    return Cell(waypoint.title + status, STRONG, " · ".join(filter(None, [*notes, _contact(farm)])))


def _contact(place: Farm | Site) -> str:
    return " · ".join(filter(None, [place.address, place.phone and f"Tel. {place.phone}", place.notes]))


def _zone(waypoint: Waypoint) -> Cell:
    if waypoint.stop is None:
        return Cell()
    if (zone := waypoint.stop.zone) == "quarantine":
        return Cell(zone.upper(), STRONG, fill=ZONE_GREYS[zone])
    return Cell(zone.capitalize(), fill=ZONE_GREYS[zone])


def _clock(trip: Trip, time: datetime.datetime | None) -> Cell:
    if time is None:
        return Cell()
    return Cell(f"{time:%H:%M}", STRONG, "" if time.date() == trip.date else f"{time:%d %b}")


def _due(trip: Trip, stop: Stop | None) -> Cell:
    if stop is None or stop.due is None:
        return Cell()
    if not stop.is_late:
        return _clock(trip, stop.due)
    day = "" if stop.due.date() == trip.date else f" {stop.due:%d %b}"
    return Cell(f"LATE {stop.due:%H:%M}{day}", _LATE, fill=BLACK)


def _load_title(job: Job) -> str:
    if job.shape == "visit":
        return "Work"
    return "Unload" if job.shape == "delivery" else "Load"


def load_cell(job: Job, trip: Trip, waypoint: Waypoint) -> Cell:
    """From the trip and not from the orders, whose amounts may have changed since the trip was made."""
    stop = waypoint.stop
    if stop is None:
        return _load_at_site(job, trip, waypoint.leg < 0) if waypoint.role == "site" else Cell()
    amount = amount_of(trip, stop) or 0
    on_board = job.in_unit(stop.on_board or 0)
    if job.shape == "collection":
        return Cell(f"+ {job.in_unit(amount)}", note=f"{on_board} in all")
    if job.shape == "delivery":
        return Cell(
            job.in_unit(amount), STRONG, f"{on_board} left on board" if stop.on_board else "then empty"
        )
    if not amount:
        return Cell()
    if job.shape == "haul":
        return Cell(job.in_unit(amount), STRONG)
    stay = ((stop.leave or stop.arrive) - stop.arrive) / datetime.timedelta(hours=1)
    rest = sum(each.minutes for each in breaks_at(trip, stop) if each.start >= stop.arrive) / 60
    return Cell(job.in_unit(amount), STRONG, f"takes {duration(stay - rest)}")


def _load_at_site(job: Job, trip: Trip, is_start: bool) -> Cell:
    if job.shape != "delivery":
        return Cell() if is_start or job.shape == "visit" else Cell(job.in_unit(trip.carried), STRONG)
    if is_start:
        return Cell(note=f"{job.in_unit(trip.carried)} on board")
    rest = trip.stops[-1].on_board if trip.stops else trip.carried
    return Cell(job.in_unit(rest), STRONG, "not delivered") if rest else Cell()
