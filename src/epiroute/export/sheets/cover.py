"""A pack's first page, for whoever hands out the sheets: the trips, and the farms that are in none."""

from collections.abc import Iterator, Sequence

from epiroute.errors import counted, listed
from epiroute.export.sheets.cautions import (
    NO_OTHER_CALLS,
    Caution,
    caution_block,
    enters_quarantine,
    forbidden_calls,
)
from epiroute.export.sheets.flow import WIDTH, Flow, gap, heading, text_block
from epiroute.export.sheets.pen import Type
from epiroute.export.sheets.sheet import Sheet
from epiroute.export.sheets.table import STRONG, Cell, PdfTable
from epiroute.export.times import end_of, time_span
from epiroute.export.view import PlanView, SitePlan
from epiroute.plan import Failure, LeftOut, Rule
from epiroute.scenario.model.vehicle import Vehicle
from epiroute.transports.outcome import titled

# The plan's own messages tell the operator which setting to change, which is no use to a driver.
_REASONS: dict[Rule | Failure, str] = {
    "no-position": "Not planned: the register gives no position",
    "off-network": "Not planned: too far from any road",
    "unreachable": "Not planned: no lawful way for the vehicle",
    "too-heavy": "Not planned: more {cargo} than a {team} holds",
    "too-long": "Not planned: too far for one trip",
    "no-station": "Not planned: no disinfection station within reach",
    "no-vehicle": "Not planned: no suitable {team} is available",
    "infected": "Do not call: infected or culled",
    "suspected": "Do not call: suspected",
    "same-yard": "Do not call: in the same yard as an infected or suspected farm",
    "movement-ban": "Do not call: no {cargo} may leave the zones",
    "not-susceptible": "No call needed: no animals that can catch the disease",
    "not-due": "No call needed yet: visited lately",
}
_FARMS_A_ROW = 3


def cover_sheet(view: PlanView, site_plan: SitePlan, sheets: Sequence[Sheet]) -> Sheet:
    disease = view.scenario.settings.disease.replace("-", " ")
    farms = {stop.farm for trip in site_plan.trips for stop in trip.stops}
    summary = (
        f"Outbreak of {disease}. {counted(len(site_plan.trips), 'trip')} to {counted(len(farms), 'farm')}. "
        f"Each page bears the mark {view.fingerprint}. Destroy every sheet of an earlier plan."
    )
    flow = Flow()
    flow.add([text_block(summary, Type(9)), *map(caution_block, _cautions(site_plan))])
    _add_left_out(flow, view, site_plan, [entry for entry in site_plan.left_out if entry.failed])
    _add_trips(flow, site_plan, sheets)
    _add_left_out(flow, view, site_plan, [entry for entry in site_plan.left_out if not entry.failed])
    _add_handovers(flow, view, site_plan)
    return Sheet("All trips", "", flow, [])


def _cautions(site_plan: SitePlan) -> Iterator[Caution]:
    yield from forbidden_calls(site_plan.left_out)
    if failed := [entry.farm for entry in site_plan.left_out if entry.failed]:
        yield Caution("Not planned", f"No trip could be made to {listed(failed)}. Call the crisis centre.")
    if handed := {handover.farm for handover in site_plan.handed_over}:
        text = (
            f"Other {site_plan.job.labels.sites} visit {len(handed):,} of your clients, listed below. "
            "Leave those to them."
        )
        yield Caution("Shared farms", text)
    if site_plan.job.shape != "haul" and any(map(enters_quarantine, site_plan.trips)):
        yield NO_OTHER_CALLS


def _add_trips(flow: Flow, site_plan: SitePlan, sheets: Sequence[Sheet]) -> None:
    table = PdfTable(
        [
            ("Vehicle", 74),
            ("Trip", 56),
            ("Date", 84),
            ("Hours", 66),
            ("Farms", 0),
            ("km", 28),
            ("Take care", 80),
        ]
    )
    by_vehicle = sorted(
        zip(site_plan.trips, sheets, strict=True), key=lambda pair: (pair[0].team, pair[0].start)
    )
    rows = [
        table.row(
            [
                _vehicle(site_plan.vehicle_by_trip[trip.id]),
                Cell(trip.id, STRONG),
                Cell(f"{trip.date:%a} {trip.date}"),
                Cell(time_span(trip, "–" if end_of(trip).date() == trip.date else " to ")),
                Cell(listed([stop.farm for stop in trip.stops], most=24)),
                Cell(f"{trip.km:,.0f}"),
                Cell(", ".join(caution.title for caution in sheet.cautions if caution.grave), STRONG),
            ]
        )
        for trip, sheet in by_vehicle
    ]
    flow.add_table(heading("Trips, by vehicle"), table.header, rows)


def _vehicle(vehicle: Vehicle) -> Cell:
    return Cell(vehicle.id, STRONG, vehicle.phone)


def _add_left_out(flow: Flow, view: PlanView, site_plan: SitePlan, entries: Sequence[LeftOut]) -> None:
    table = PdfTable([("", WIDTH / _FARMS_A_ROW)] * _FARMS_A_ROW)
    for reason, title in _REASONS.items():
        cells = [
            Cell(titled(view.scenario.farm_by_id[each.farm])) for each in entries if each.reason == reason
        ]
        cells += [Cell()] * (-len(cells) % _FARMS_A_ROW)
        rows = [
            table.row(cells[first : first + _FARMS_A_ROW]) for first in range(0, len(cells), _FARMS_A_ROW)
        ]
        flow.add_table(
            gap(0),
            heading(title.format(cargo=site_plan.job.labels.cargo, team=site_plan.job.labels.team)),
            rows,
        )


def _add_handovers(flow: Flow, view: PlanView, site_plan: SitePlan) -> None:
    table = PdfTable([("Farm", 0), ("Visited by", 210), ("First on", 84)])
    scenario = view.scenario
    rows = [
        table.row(
            [
                Cell(titled(scenario.farm_by_id[farm])),
                Cell(titled(scenario.site_by_id[practice])),
                Cell(f"{date:%a} {date}"),
            ]
        )
        for farm, practice, date in site_plan.handed_over
    ]
    flow.add_table(
        heading(f"Your clients that another {site_plan.job.labels.site} visits"), table.header, rows
    )
