"""The stops of a trip, with a box to sign for each visit and each cleaning."""

from collections.abc import Sequence

from epiroute.export.sheets.flow import WIDTH, Block
from epiroute.export.sheets.pen import Pen
from epiroute.export.sheets.table import NOTE, STRONG, Cell, PdfTable
from epiroute.export.sheets.trip_map import ZONE_GREYS
from epiroute.export.view import PlanView, SitePlan
from epiroute.export.waypoints import Waypoint
from epiroute.plan import Trip
from epiroute.scenario.model.job import Job
from epiroute.scenario.model.premises import Farm, Site

_SIGNING_HEIGHT = 27
_CLEANING = "Team, equipment and vehicle. The time of the visit includes this."


def record_rows(
    view: PlanView, site_plan: SitePlan, trip: Trip, waypoints: Sequence[Waypoint]
) -> list[Block]:
    """Return the table's header, and then its rows."""
    load = [("Load", 66.0)] if site_plan.job.shape == "collection" else []
    table = PdfTable(
        [("", 24), ("Stop", 0), ("Zone", 76), ("Due", 40), *load, ("Time", 42), ("Signature", 104)]
    )
    rows = [table.header]
    for waypoint in waypoints:
        if waypoint.role == "unattended-crossing":
            continue
        cells = [
            Cell(waypoint=waypoint),
            _place(view, site_plan, waypoint),
            _zone(waypoint),
            _due(trip, waypoint),
        ]
        if load:
            cells.append(_load(site_plan.job, trip, waypoint))
        is_signed = waypoint.role != "site" or (waypoint.leg >= 0 and site_plan.job.shape != "visit")
        rows.append(table.row([*cells, Cell(), Cell()], _SIGNING_HEIGHT if is_signed else 19))
        if (
            waypoint.stop
            and site_plan.job.shape == "visit"
            and view.scenario.farm_by_id[waypoint.stop.farm].under_suspicion
        ):
            cleaning = Cell(f"Clean and disinfect before you leave {waypoint.stop.farm}", STRONG, _CLEANING)
            rows.append(table.row([Cell(), cleaning, *[Cell()] * len(cells)], _SIGNING_HEIGHT))
    return [*rows, _who_drove(site_plan)]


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


def _place(view: PlanView, site_plan: SitePlan, waypoint: Waypoint) -> Cell:
    if waypoint.role == "site":
        if waypoint.leg < 0:
            doing = "Leave"
        elif site_plan.job.shape == "visit":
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
        if waypoint.event and waypoint.event.station:
            notes.append(_contact(view.scenario.site_by_id[waypoint.event.station]))
        return Cell(waypoint.title, note=" · ".join(filter(None, notes)))
    farm = view.scenario.farm_by_id[waypoint.stop.farm]
    status = f": {farm.status.upper()}" if farm.status in ("suspected", "infected", "culled") else ""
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


def _due(trip: Trip, waypoint: Waypoint) -> Cell:
    if waypoint.due is None:
        return Cell()
    return Cell(
        f"{waypoint.due:%H:%M}", STRONG, "" if waypoint.due.date() == trip.date else f"{waypoint.due:%d %b}"
    )


def _load(job: Job, trip: Trip, waypoint: Waypoint) -> Cell:
    if waypoint.stop is None:
        return (
            Cell(job.in_unit(trip.load_l), STRONG)
            if waypoint.role == "site" and waypoint.leg >= 0
            else Cell()
        )
    amount = job.order_of(waypoint.stop.farm).amount
    return Cell(f"+ {job.in_unit(amount)}", note=f"{job.in_unit(waypoint.stop.load_l or 0)} in all")
