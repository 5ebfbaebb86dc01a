"""A pack's first page, for whoever hands out the sheets: the trips, and the farms that are in none."""

from collections.abc import Iterator, Sequence

from epiroute.errors import counted, listed
from epiroute.export.orders import day_and_time
from epiroute.export.sheets.caution import Caution, caution_block, forbidden_calls
from epiroute.export.sheets.cautions import NO_OTHER_CALLS, enters_quarantine
from epiroute.export.sheets.changes import add_changes, site_notices
from epiroute.export.sheets.flow import WIDTH, Flow, gap, heading, text_block
from epiroute.export.sheets.pen import Type
from epiroute.export.sheets.sheet import Sheet
from epiroute.export.sheets.table import STRONG, Cell, PdfTable
from epiroute.export.times import end_of, time_span
from epiroute.export.under_way import stops_ahead
from epiroute.export.versions import edition_of
from epiroute.export.view import PlanView, SitePlan
from epiroute.plan import Failure, LeftOut, Plan, Rule, Tell, Trip
from epiroute.scenario.model.job import Job
from epiroute.scenario.model.vehicle import Vehicle
from epiroute.text import _, dates, ngettext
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
    "not-ready": "Not planned: the work that must come first could not be planned",
    "infected": "Do not call: infected or culled",
    "suspected": "Do not call: suspected",
    "same-yard": "Do not call: in the same yard as an infected or suspected farm",
    "movement-ban": "Do not call: no {cargo} may leave the zones",
    "not-susceptible": "No call needed: no animals that can catch the disease",
    "not-due": "No call needed yet: visited lately",
    "not-infected": "Do not call: this {team} works only at infected farms",
    "disinfected": "No call needed: emptied and disinfected already",
    "other-zone": "No call needed: in a zone where no visits are planned",
    "not-sampled": "No call needed: not in the sample of the surveillance zone",
}
_FARMS_A_ROW = 3


def cover_sheet(
    view: PlanView, site_plan: SitePlan, sheets: Sequence[Sheet], untold: Sequence[Tell]
) -> Sheet:
    """`untold` are the messages for which the list of changes has no room."""
    disease = view.scenario.settings.disease.replace("-", " ")
    farms = {stop.farm for trip in site_plan.trips for stop in stops_ahead(trip, view.plan.now)}
    work = f"{counted(len(site_plan.trips), 'trip')}, and {counted(len(farms), 'farm')} to call at"
    summary = f"Outbreak of {disease}. {work}{_totals(site_plan)}. {_validity(view.plan, site_plan)}"
    flow = Flow()
    flow.add([text_block(site_plan.job.labels.work, Type(11, bold=True))])
    flow.add([text_block(summary, Type(9)), *map(caution_block, _cautions(view.plan, site_plan))])
    add_changes(flow, view, site_plan, untold)
    _add_left_out(flow, view, site_plan, [entry for entry in site_plan.left_out if entry.failed])
    _add_trips(flow, view, site_plan, sheets)
    _add_left_out(flow, view, site_plan, [entry for entry in site_plan.left_out if not entry.failed])
    _add_handovers(flow, view, site_plan)
    return Sheet("All trips", "", view.stamp, flow, [])


def _totals(site_plan: SitePlan) -> str:
    job = site_plan.job
    stops = [stop for trip in site_plan.trips for stop in trip.stops]
    amount = sum(_amount(trip) for trip in site_plan.trips)
    text = f", with {job.in_unit(amount)} in all" if amount else ""
    if stops and job.shape == "visit" and not job.inspects:
        text += f". The last call ends on {day_and_time(max(stop.leave or stop.arrive for stop in stops))}"
    return text


def _amount(trip: Trip) -> float:
    return trip.carried or sum(stop.amount or 0 for stop in trip.stops)


def _validity(plan: Plan, site_plan: SitePlan) -> str:
    if not plan.follows:  # Also for a site without changes, whose pack outlives the plan.
        return _("A sheet is valid only with the version and code that are listed here. Use no other.")
    kept = sum(trip.change == "kept" for trip in site_plan.all_trips)
    text = f"This plan continues an earlier one from {plan.starts:%A %H:%M}."
    if not kept:
        return f"{text} No earlier sheet for this work stays valid."
    return (
        f"{text} {counted(kept, 'sheet stays', 'sheets stay')} valid, and need not be printed again if the "
        "driver has the version that is listed here."
    )


def _cautions(plan: Plan, site_plan: SitePlan) -> Iterator[Caution]:
    if site_plan.later:
        yield _cut_short(site_plan.later)
    if plan.follows:
        yield from site_notices(site_plan)
    yield from forbidden_calls(site_plan.left_out)
    if failed := [entry.farm + _rest(site_plan.job, entry) for entry in site_plan.left_out if entry.failed]:
        yield Caution("Not planned", f"No trip could be made to {listed(failed)}. Call the crisis centre.")
    if handed := {handover.farm for handover in site_plan.handed_over}:
        text = (
            f"Other {site_plan.job.labels.sites} visit {len(handed):,} of your clients, listed below. "
            "Leave those to them."
        )
        yield Caution("Shared farms", text)
    if site_plan.job.shape != "haul" and any(map(enters_quarantine, site_plan.trips)):
        yield NO_OTHER_CALLS


def _cut_short(later: Sequence[Trip]) -> Caution:
    text = ngettext(
        "{count} later trip is not in this pack. Ask the crisis centre for its sheet before {day}.",
        "{count} later trips are not in this pack. Ask the crisis centre for their sheets before {day}.",
        len(later),
        day=dates.day(min(trip.date for trip in later)),
    )
    # Translators: the title of a warning on the cover of a pack that holds only the first days.
    return Caution(_("More trips follow"), text)


def _rest(job: Job, entry: LeftOut) -> str:
    return f" (for {job.in_unit(entry.amount)} of its order)" if entry.amount else ""


def _add_trips(flow: Flow, view: PlanView, site_plan: SitePlan, sheets: Sequence[Sheet]) -> None:
    has_cautions = any(caution.grave for sheet in sheets for caution in sheet.cautions)
    table = PdfTable(
        [
            ("Vehicle", 66),
            ("Trip", 50),
            ("Sheet", 66),
            ("Date", 82),
            ("Hours", 66),
            ("Farms", 0),
            ("km", 28),
            ("Take care", 80 if has_cautions else 48),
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
                _sheet(view.plan, trip),
                Cell(f"{trip.date:%a} {trip.date}", note="under way" if trip.state == "under-way" else ""),
                Cell(time_span(trip, "–" if end_of(trip).date() == trip.date else " to ")),
                _farms(view, site_plan.job, trip),
                Cell(f"{trip.km:,.0f}"),
                Cell(", ".join(caution.title for caution in sheet.cautions if caution.grave), STRONG),
            ]
        )
        for trip, sheet in by_vehicle
    ]
    flow.add_table(heading("Trips, by vehicle"), table.header, rows)


def _sheet(plan: Plan, trip: Trip) -> Cell:
    edition = edition_of(plan, trip)
    note = f"version {edition.version} ({edition.code})"
    if not plan.follows:
        return Cell(note)
    if trip.change == "kept":
        return Cell("Stays valid", note=note)
    return Cell((trip.change or "new").upper(), STRONG, note)


def _farms(view: PlanView, job: Job, trip: Trip) -> Cell:
    ahead = [
        f"{stop.farm} ({part.in_words(job)})" if (part := view.part_of(trip, stop)) else stop.farm
        for stop in stops_ahead(trip, view.plan.now)
    ]
    behind = len(trip.stops) - len(ahead)
    notes = [f"{behind:,} behind it"] if behind else []
    if amount := _amount(trip):
        notes.append(job.in_unit(amount))
    return Cell(listed(ahead, most=24) or "None left", note=" · ".join(notes))


def _vehicle(vehicle: Vehicle) -> Cell:
    return Cell(vehicle.id, STRONG, vehicle.phone)


def _add_left_out(flow: Flow, view: PlanView, site_plan: SitePlan, entries: Sequence[LeftOut]) -> None:
    table = PdfTable([("", WIDTH / _FARMS_A_ROW)] * _FARMS_A_ROW)
    job = site_plan.job
    titles = dict(_REASONS)
    if not (job.inspects or job.repeats):
        titles["not-due"] = "No call needed: served already"
    if job.shape == "delivery":
        titles["movement-ban"] = "Do not call: no {cargo} may be taken into the zones"
    for reason, title in titles.items():
        cells = [
            Cell(titled(view.scenario.farm_by_id[each.farm]) + _rest(job, each))
            for each in entries
            if each.reason == reason
        ]
        cells += [Cell()] * (-len(cells) % _FARMS_A_ROW)
        rows = [
            table.row(cells[first : first + _FARMS_A_ROW]) for first in range(0, len(cells), _FARMS_A_ROW)
        ]
        flow.add_table(
            gap(0),
            heading(title.format(cargo=job.labels.cargo, team=job.labels.team)),
            rows,
        )


def _add_handovers(flow: Flow, view: PlanView, site_plan: SitePlan) -> None:
    table = PdfTable([("Farm", 0), ("Visited by", 210), ("First on", 84)])
    scenario = view.scenario
    rows = [
        table.row(
            [
                Cell(titled(scenario.farm_by_id[farm])),
                Cell(titled(view.site_by_id[practice])),
                Cell(f"{date:%a} {date}"),
            ]
        )
        for farm, practice, date in site_plan.handed_over
    ]
    flow.add_table(
        heading(f"Your clients that another {site_plan.job.labels.site} visits"), table.header, rows
    )
