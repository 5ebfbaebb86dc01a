"""The stops, waits and breaks of a trip, with a box to sign for each visit and each cleaning."""

import datetime
from collections.abc import Iterator, Sequence

from epiroute.export.sheets.flow import WIDTH, Block
from epiroute.export.sheets.pen import WHITE, Pen, Type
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
_CLEANING = "Team, equipment and vehicle. The time of the visit includes this."


def record_rows(
    view: PlanView, site_plan: SitePlan, trip: Trip, waypoints: Sequence[Waypoint]
) -> list[Block]:
    """Return the table's header, and then its rows."""
    job = site_plan.job
    load = [("Load", 64.0)] if job.shape == "collection" else []
    table = PdfTable(
        [
            ("", _MARK_WIDTH),
            ("Stop", 0),
            ("Zone", 72),
            ("Arrive", 36),
            ("Leave", 36),
            *load,
            ("Time", 38),
            ("Signature", 84),
        ]
    )
    rows = [table.header]
    if not waypoints[0].behind:
        rows += (_pause_row(_break(each, "before you leave")) for each in breaks_before(trip))
    for waypoint in waypoints:
        if waypoint.role == "unattended-crossing":
            continue
        stop = waypoint.stop
        cells = [
            Cell(waypoint=waypoint),
            _place(view, site_plan, trip, waypoint),
            _zone(waypoint),
            _clock(trip, waypoint.arrive),
            _clock(trip, waypoint.leave),
        ]
        if load:
            cells.append(_load(job, trip, waypoint))
        if waypoint.behind:
            # Of a call that has begun, the cleaning and the break may be still to come.
            is_there = stop and stop is call_in_progress(trip)
            faded = [cell._replace(style=_FADED, note="", fill=WHITE) for cell in cells]
            state = Cell("You are here" if is_there else "Behind you", _FADED)
            rows.append(table.row([*(cells if is_there else faded), Cell(), state], _PLAIN_HEIGHT))
            if not is_there:
                continue
        else:
            rows += map(_pause_row, _pauses_before(trip, stop) if stop else ())
            height = _SIGNING_HEIGHT if _is_signed(job, waypoint) else _PLAIN_HEIGHT
            rows.append(table.row([*cells, Cell(), Cell()], height))
        if stop is None:
            continue
        if job.shape == "visit" and _needs_cleaning(view.farm_by_id[stop.farm]):
            cleaning = Cell(f"Clean and disinfect before you leave {stop.farm}", STRONG, _CLEANING)
            rows.append(table.row([Cell(), cleaning, *[Cell()] * len(cells)], _SIGNING_HEIGHT))
        rows += map(_pause_row, _pauses_after(trip, stop))
    return [*rows, _who_drove(site_plan)]


def _is_signed(job: Job, waypoint: Waypoint) -> bool:
    if waypoint.role == "site":
        return waypoint.leg >= 0 and job.shape != "visit"
    return waypoint.role != "resumption"


def _needs_cleaning(farm: Farm) -> bool:
    """A farm may be found infected while the visit is going on."""
    return farm.under_suspicion or farm.infected


def _pause_row(text: str) -> Block:
    return PdfTable([("", _MARK_WIDTH), ("", 0)]).row([Cell(), Cell(text, STRONG)])


def _pauses_before(trip: Trip, stop: Stop) -> Iterator[str]:
    for each in breaks_at(trip, stop):
        if each.start < stop.arrive:
            yield _break(each, "before the call")
    if stop.wait_minutes >= _LEAST_WAIT_MINUTES:
        wait = duration(stop.wait_minutes / 60)
        yield f"Wait {wait}. Do not call at {stop.farm} before {stop.arrive:%H:%M}."


def _pauses_after(trip: Trip, stop: Stop) -> Iterator[str]:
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


def _place(view: PlanView, site_plan: SitePlan, trip: Trip, waypoint: Waypoint) -> Cell:
    if waypoint.role == "site":
        if waypoint.leg < 0:
            doing = "Leave"
        elif trip.flagged:
            doing = "DO NOT UNLOAD at"
        elif site_plan.job.shape == "visit" or not trip.stops:
            doing = "Back at"
        else:
            doing = "Unload at"
        return Cell(
            f"{doing} {waypoint.title}",
            note=_contact(site_plan.site) if waypoint.leg < 0 or site_plan.job.shape == "haul" else "",
        )
    lon, lat = waypoint.position
    notes = [f"{abs(lat):.5f}° {'NS'[lat < 0]} {abs(lon):.5f}° {'EW'[lon < 0]}"]
    if waypoint.stop is None:
        if waypoint.event and (station := view.site_by_id.get(waypoint.event.station or "")):
            notes.append(_contact(station))
        return Cell(waypoint.title, note=" · ".join(filter(None, notes)))
    farm = view.farm_by_id[waypoint.stop.farm]
    status = f": {farm.status.upper()}" if farm.status in ("suspected", "infected", "culled") else ""
    if window := window_of(site_plan.job, farm.id):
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


def _load(job: Job, trip: Trip, waypoint: Waypoint) -> Cell:
    if waypoint.stop is None:
        return (
            Cell(job.in_unit(trip.load_l), STRONG)
            if waypoint.role == "site" and waypoint.leg >= 0
            else Cell()
        )
    # From the trip and not from the register, whose amounts may have changed since the trip was made.
    before, after = (0, *(stop.load_l or 0 for stop in trip.stops))[int(waypoint.mark) - 1 :][:2]
    return Cell(f"+ {job.in_unit(after - before)}", note=f"{job.in_unit(after)} in all")
