"""What a driver must know of the order: what to load, when it is due, and where it may go."""

import datetime
from collections.abc import Iterator

from epiroute.errors import counted, listed
from epiroute.export.orders import day_and_time
from epiroute.export.sheets.caution import Caution, forbidden_calls
from epiroute.export.times import end_of
from epiroute.export.under_way import stops_ahead, was_issued_under_way
from epiroute.export.versions import edition_of
from epiroute.export.view import PlanView, SitePlan
from epiroute.plan import Trip
from epiroute.scenario.model.job import SUSCEPTIBLE, Job
from epiroute.transports.outcome import titled

_ROUNDING_HOURS = 0.001


def cargo_cautions(view: PlanView, site_plan: SitePlan, trip: Trip) -> Iterator[Caution]:
    job = site_plan.job
    yield from _of_lateness(trip)
    if job.is_cargo_round:
        yield from _of_round(view, site_plan, trip)
    if job.shape != "visit":
        yield from _of_licence(view, job, trip)
    if job.shape == "haul" and trip.stops:
        yield from _of_earlier_job(view, job, trip)
        yield from _of_haul(site_plan, trip)
    yield from _of_parts(view, job, trip)


def _of_lateness(trip: Trip) -> Iterator[Caution]:
    late = [
        f"{stop.farm} (due {day_and_time(stop.due)})"
        for stop in stops_ahead(trip, trip.issued)
        if stop.due and stop.is_late
    ]
    if late:
        yield Caution("Late", f"The work ends after it is due at {listed(late)}. Tell the crisis centre.")


def _of_parts(view: PlanView, job: Job, trip: Trip) -> Iterator[Caution]:
    parts = [
        f"{part.in_words(job)} for {stop.farm}"
        for stop in stops_ahead(trip, trip.issued)
        if (part := view.part_of(trip, stop))
    ]
    if parts:
        text = f"The order is too large for one trip. This is {listed(parts)}."
        yield Caution("Split order", text, grave=False)


def _of_round(view: PlanView, site_plan: SitePlan, trip: Trip) -> Iterator[Caution]:
    job = site_plan.job
    labels = job.labels
    vehicle = site_plan.vehicle_by_trip[trip.id]
    ask = f"Ask the {labels.site} before you set off."
    if trip.milk_trip:  # Its driver knows it by heart, and would call at the usual farms.
        yield from forbidden_calls(
            each for each in site_plan.left_out if job.order_of(each.farm).usual_trip == trip.milk_trip
        )
    if job.shape == "delivery" and (rest := trip.stops[-1].on_board if trip.stops else trip.carried):
        text = f"Keep {job.in_unit(rest)} on board, and ask the {labels.site} what to do with it."
        yield Caution("Not delivered", text)
    if not stops_ahead(trip, trip.issued):  # It only has to get home.
        return
    if job.shape == "delivery" and trip.carried and not was_issued_under_way(trip):
        text = f"Load {job.in_unit(trip.carried)} in all at the {labels.site}, before you leave."
        yield Caution(f"Load {labels.cargo}", text, grave=False)
    if vehicle.capacity and trip.carried > vehicle.capacity:
        holds = f"this {labels.team} holds {job.in_unit(vehicle.capacity)}"
        amount = f"{job.in_unit(trip.carried)} {'are ordered' if job.shape == 'delivery' else 'wait'}"
        yield Caution(f"Too much {labels.cargo}", f"{amount}, and {holds}. {ask}")
    if trip.hours > job.trip_hours + _ROUNDING_HOURS:
        yield Caution(
            "Too long", f"This trip takes {trip.hours:.1f} hours; the limit is {job.trip_hours:g}. {ask}"
        )
    began = datetime.datetime.combine(edition_of(view.plan, trip).issued.date(), job.start)
    # A night shift may end later, and is not late.
    if not vehicle.hours and end_of(trip) > began + datetime.timedelta(days=1):
        text = f"This trip ends more than 24 hours after {job.shape} began."
        yield Caution(f"Late {job.shape}", text, grave=False)


def _of_licence(view: PlanView, job: Job, trip: Trip) -> Iterator[Caution]:
    farms = [view.farm_by_id[stop.farm] for stop in trip.stops if stop.zone != "free"]
    if job.cargo_species == SUSCEPTIBLE:
        farms = list(filter(view.scenario.susceptible, farms))
    if farms and view.scenario.needs_licence(job):
        cargo = f"{job.labels.cargo.capitalize()} {'for' if job.shape == 'delivery' else 'from'} the zones"
        yield Caution("Licence needed", f"{cargo} may be moved only under licence. Carry it with you.")


def _of_earlier_job(view: PlanView, job: Job, trip: Trip) -> Iterator[Caution]:
    first = view.scenario.jobs.get(job.after)
    for stop in stops_ahead(trip, trip.issued) if first else ():
        assert first
        labels = first.labels
        if ends := view.work_ends.get((first.name, stop.farm)):
            when = f"{labels.work} at {stop.farm} ends on {day_and_time(ends)}."
        elif first.has_order(stop.farm):
            when = f"{labels.work} at {stop.farm} is not in this plan. Ask the crisis centre when it ends."
        else:
            continue
        text = f"{when} Do not load before the {labels.team} is done."
        yield Caution(f"After the {labels.team}", text, grave=not ends)


def _of_haul(site_plan: SitePlan, trip: Trip) -> Iterator[Caution]:
    job = site_plan.job
    labels = job.labels
    stop = trip.stops[0]
    rested = [each.start + datetime.timedelta(minutes=each.minutes) for each in trip.breaks]
    hours = trip.hours - (max([trip.start, *rested]) - trip.start) / datetime.timedelta(hours=1)
    if job.break_after_hours and hours > job.break_after_hours:
        yield Caution(
            "Second driver",
            f"This trip takes {hours:.1f} hours with no break, and one is due after "
            f"{job.break_after_hours:g}. Take a second driver with you.",
        )
    if job.designated and site_plan.site.designated and stop.zone != "free" and not trip.flagged:
        text = f"{titled(site_plan.site)} is designated for {labels.cargo} from the zones. Unload only there."
        yield Caution(f"Designated {labels.site}", text, grave=False)
    if not trip.starts_at_farm:
        text = f"After unloading, have the {labels.team} cleaned and disinfected before its next farm."
        if stops_ahead(trip, trip.issued):
            text = f"Drive empty to {stop.farm}. {text}"
        yield Caution("Between farms", text, grave=False)
    text = "Keep the load sealed. Stop only where this sheet says so."
    if passed := {farm for leg in trip.legs for farm in leg.farms_passed or ()}:
        text += f" Off main roads you pass close to {counted(len(passed), 'farm')}."
    yield Caution("Sealed load", text, grave=False)
