"""The rows that the workbook and the CSV files both hold."""

import datetime
import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from epiroute.export.hazards import hazard_labels
from epiroute.export.left_out import reason_titles
from epiroute.export.orders import amount_of
from epiroute.export.times import breaks_at, by_start, end_of, window_of
from epiroute.export.under_way import stops_behind
from epiroute.export.versions import edition_of, standing_of
from epiroute.export.view import PlanView, SitePlan
from epiroute.plan import LeftOut, PastCall, Plan, Tell, Trip, Withdrawal
from epiroute.text import Locale, current_locale, use_locale
from epiroute.text.wording import retold
from epiroute.transports.reports.zone_coverage import day_number

Cell = str | int | float | datetime.date | datetime.datetime | None
Row = tuple[Cell, ...]

_TRIP_KEY = ("kind", "site", "site_name", "date", "day", "round", "team", "trip")
_STANDING = ("state", "change", "version")


class DataTable(NamedTuple):
    """`name` is the CSV file's stem; `title` is the workbook's tab."""

    name: str
    title: str
    columns: tuple[str, ...]
    rows: list[Row]


def plan_tables(view: PlanView, sites: Sequence[SitePlan], left_out: Sequence[LeftOut]) -> list[DataTable]:
    """Return the calls, the trips and the farms left out. Every row has the plan's fingerprint.

    A new column goes at the end, since a program may read the others by their place.
    """
    trips = [(site_plan, trip) for site_plan in sites for trip in by_start(site_plan.trips)]
    call_columns: tuple[str, ...] = (
        "stop",
        "farm",
        "farm_name",
        "status",
        "zone",
        "arrive",
        "load_l",
        "lon",
        "lat",
    )
    call_columns += (
        "address",
        "phone",
        "notes",
        "plan",
        "vehicle",
        "leave",
        "window",
        "wait_minutes",
        "break_minutes",
    )
    call_columns += (*_STANDING, "behind", "load", "amount", "unit", "due", "split", "late")
    trip_columns: tuple[str, ...] = (
        "start",
        "end",
        "farms",
        "km",
        "hours",
        "cost",
        "load_l",
        "disinfections",
        "unattended",
    )
    trip_columns += ("infected_passed", "plan", "vehicle", "wait_minutes", "break_minutes")
    trip_columns += (*_STANDING, "issued", "code", "flagged", "off_corridor_km", "hazards")
    trip_columns += ("load", "unit", "late")
    return [
        DataTable(
            "schedule",
            "Schedule",
            (*_TRIP_KEY, *call_columns),
            [row for site_plan, trip in trips for row in _call_rows(view, site_plan, trip)],
        ),
        DataTable("trips", "Trips", (*_TRIP_KEY, *trip_columns), [_trip_row(view, *pair) for pair in trips]),
        DataTable(
            "left-out",
            "Left out",
            (
                "kind",
                "site",
                "farm",
                "farm_name",
                "zone",
                "cause",
                "reason",
                "message",
                "plan",
                "amount",
                "unit",
            ),
            [_left_out_row(view, entry) for entry in sorted(left_out, key=lambda entry: not entry.failed)],
        ),
    ]


def site_tables(view: PlanView, site_plans: Sequence[SitePlan]) -> list[DataTable]:
    """Return those of one site, with the rows of all its jobs. It gets no table of changes that is empty.

    Sentences are in the site's language and units. Names of columns, codes and numbers are as in plan.json.
    """
    left_out = [entry for each in site_plans for entry in each.left_out]
    with use_locale(view.scenario.locale_for(site_plans[0].site.id)):
        changes = [table for table in change_tables(view, site_plans) if table.rows]
        return [*plan_tables(view, site_plans, left_out), *changes]


def change_tables(view: PlanView, site_plans: Sequence[SitePlan] = ()) -> list[DataTable]:
    """Return whom to tell, the trips called off and the past calls, of the whole plan or of one site."""
    sources: Sequence[SitePlan | Plan] = site_plans or [view.plan]
    tells = [tell for source in sources for tell in source.to_tell]
    return [
        DataTable(
            "to-tell",
            "To tell",
            ("kind", "site", "site_name", "vehicle", "phone", "urgent", "trips", "message", "plan"),
            [_tell_row(view, tell) for tell in sorted(tells, key=lambda tell: not tell.urgent)],
        ),
        DataTable(
            "withdrawn",
            "Withdrawn",
            ("kind", "site", "vehicle", "trip", "reason", "message", "plan"),
            [_withdrawal_row(view, withdrawal) for source in sources for withdrawal in source.withdrawn],
        ),
        DataTable(
            "past",
            "Past calls",
            (
                *("kind", "site", "vehicle", "trip", "farm", "farm_name"),
                *("zone", "arrive", "leave", "presumed", "plan"),
            ),
            [_past_row(view, call) for source in sources for call in source.past],
        ),
    ]


def warning_tables(view: PlanView) -> list[DataTable]:
    """Return the warnings, and all the farms that each is about: a message names at most ten."""
    numbered = list(enumerate(view.plan.warnings, 1))
    names = {farm.id: farm.name for farm in view.scenario.farms}
    return [
        DataTable(
            "warnings",
            "Warnings",
            ("code", "message", "warning"),
            [(warning.code, warning.message, number) for number, warning in numbered],
        ),
        DataTable(
            "warned-farms",
            "Farms in warnings",
            ("warning", "code", "farm", "farm_name"),
            [
                (number, warning.code, id, names.get(id))
                for number, warning in numbered
                for id in warning.farms
            ],
        ),
    ]


def _trip_key(view: PlanView, site_plan: SitePlan, trip: Trip) -> Row:
    day = day_number(view.plan, trip.date)
    return (
        site_plan.job.name,
        site_plan.site.id,
        site_plan.site.name,
        trip.date,
        day,
        trip.round,
        trip.team,
        trip.id,
    )


def _call_rows(view: PlanView, site_plan: SitePlan, trip: Trip) -> Iterator[Row]:
    key = _trip_key(view, site_plan, trip)
    vehicle = site_plan.vehicle_by_trip[trip.id].id
    behind = len(stops_behind(trip, view.plan.now))
    for number, stop in enumerate(trip.stops, 1):
        farm = view.farm_by_id[stop.farm]
        position = (round(degrees, 6) for degrees in farm.position or ())
        call = number, farm.id, farm.name, farm.status, stop.zone, stop.arrive, stop.load_l
        contact = farm.address, farm.phone, farm.notes
        break_minutes = math.fsum(each.minutes for each in breaks_at(trip, stop))
        times = stop.leave, window_of(site_plan.job, farm.id), float(stop.wait_minutes), break_minutes
        standing = *standing_of(trip), _yes_or_no(number <= behind)
        amounts = stop.on_board, amount_of(trip, stop), site_plan.job.unit
        order = *amounts, stop.due, _yes_or_no(stop.split), _yes_or_no(stop.is_late)
        yield *key, *call, *position, *contact, view.fingerprint, vehicle, *times, *standing, *order


def _trip_row(view: PlanView, site_plan: SitePlan, trip: Trip) -> Row:
    edition = edition_of(view.plan, trip)
    off_km = [leg.off_corridor_km for leg in trip.legs if leg.off_corridor_km is not None]
    return (
        *_trip_key(view, site_plan, trip),
        *(trip.start, end_of(trip), len(trip.stops), trip.km, trip.hours, trip.cost),
        trip.load_l if site_plan.job.shape == "collection" and site_plan.job.unit == "L" else None,
        sum(leg.disinfections for leg in trip.legs),
        sum(leg.unattended for leg in trip.legs),
        len({farm for leg in trip.legs for farm in leg.infected_passed or ()}),
        view.fingerprint,
        site_plan.vehicle_by_trip[trip.id].id,
        round(math.fsum(stop.wait_minutes for stop in trip.stops), 2),
        math.fsum(each.minutes for each in trip.breaks),
        *standing_of(trip),
        *(edition.issued, edition.code, ", ".join(trip.flagged)),
        round(math.fsum(off_km), 3) if off_km else None,
        hazard_labels(trip.legs),
        trip.carried if trip.carried or site_plan.job.is_cargo_round else None,
        site_plan.job.unit,
        _yes_or_no(any(stop.is_late for stop in trip.stops)),
    )


def _tell_row(view: PlanView, tell: Tell) -> Row:
    whom = tell.site, view.site_by_id[tell.site].name, tell.vehicle, view.phone_of(tell.vehicle)
    with use_locale(view.scenario.locale_for(tell.site, tell.vehicle)):  # It is read out to the driver.
        message = retold(tell.wording, tell.message)
    return tell.kind, *whom, _yes_or_no(tell.urgent), ", ".join(tell.trips), message, view.fingerprint


def _withdrawal_row(view: PlanView, each: Withdrawal) -> Row:
    message = retold(each.wording, each.message)
    return each.kind, each.site, each.vehicle, each.trip, each.reason, message, view.fingerprint


def _past_row(view: PlanView, call: PastCall) -> Row:
    farm = view.farm_by_id.get(call.farm)
    where = call.farm, farm.name if farm else "", call.zone
    when = call.arrive, call.leave, _yes_or_no(call.presumed)
    return call.kind, call.site, call.vehicle, call.trip, *where, *when, view.fingerprint


def _yes_or_no(truth: bool) -> str:
    return "yes" if truth else "no"


def _left_out_row(view: PlanView, entry: LeftOut) -> Row:
    farm = view.scenario.farm_by_id[entry.farm]
    zone = farm.zone.label if farm.position else ""
    cause = "failure" if entry.failed else "rule"
    job = view.scenario.jobs[entry.kind]
    part = entry.amount, job.unit if entry.amount else ""
    # The plan's own message is English and metric.
    message = entry.message if current_locale() == Locale() else reason_titles(job)[entry.reason]
    why = cause, entry.reason, message
    return entry.kind, view.site_of(entry), farm.id, farm.name, zone, *why, view.fingerprint, *part
