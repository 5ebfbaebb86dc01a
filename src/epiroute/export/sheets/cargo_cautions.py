"""What a driver must know of the order: what to load, when it is due, and where it may go."""

import datetime
from collections.abc import Iterator

from epiroute.export.sheets.caution import Caution, forbidden_calls
from epiroute.export.times import day_and_time, end_of
from epiroute.export.under_way import stops_ahead, was_issued_under_way
from epiroute.export.versions import edition_of
from epiroute.export.view import PlanView, SitePlan
from epiroute.plan import Trip
from epiroute.scenario.model.job import SUSCEPTIBLE, Job
from epiroute.scenario.model.local_labels import local_labels
from epiroute.text import _, ngettext
from epiroute.text.measures import amount, listing
from epiroute.text.numbers import number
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
        _("{farm} (due {time})", farm=stop.farm, time=day_and_time(stop.due))
        for stop in stops_ahead(trip, trip.issued)
        if stop.due and stop.is_late
    ]
    if late:
        text = _("The work ends after it is due at {farms}. Tell the crisis centre.", farms=listing(late))
        yield Caution(_("Late"), text)


def _of_parts(view: PlanView, job: Job, trip: Trip) -> Iterator[Caution]:
    parts = [
        # Translators: {part} is as in "part 1 of 2".
        _("{part} for {farm}", part=part.in_words(job), farm=stop.farm)
        for stop in stops_ahead(trip, trip.issued)
        if (part := view.part_of(trip, stop))
    ]
    if parts:
        text = _("The order is too large for one trip. This is {parts}.", parts=listing(parts))
        yield Caution(_("Split order"), text, grave=False)


def _of_round(view: PlanView, site_plan: SitePlan, trip: Trip) -> Iterator[Caution]:
    job = site_plan.job
    cargo = local_labels(job).cargo
    site = titled(site_plan.site)
    vehicle = site_plan.vehicle_by_trip[trip.id]
    # Translators: Here and in the other cautions, {site} is the name of a dairy, a mill or the like.
    ask = _("Ask {site} before you set off.", site=site)
    if trip.milk_trip:  # Its driver knows it by heart, and would call at the usual farms.
        yield from forbidden_calls(
            each for each in site_plan.left_out if job.order_of(each.farm).usual_trip == trip.milk_trip
        )
    if job.shape == "delivery" and (rest := trip.stops[-1].on_board if trip.stops else trip.carried):
        text = _(
            "Keep {amount} on board, and ask {site} what to do with it.",
            amount=amount(rest, job.unit),
            site=site,
        )
        yield Caution(_("Not delivered"), text)
    if not stops_ahead(trip, trip.issued):  # It only has to get home.
        return
    if job.shape == "delivery" and trip.carried and not was_issued_under_way(trip):
        text = _(
            "Load {amount} in all at {site}, before you leave.",
            amount=amount(trip.carried, job.unit),
            site=site,
        )
        # Translators: It tells the driver to load. {cargo} cannot be declined, so it may follow a colon.
        yield Caution(_("Load {cargo}", cargo=cargo), text, grave=False)
    if vehicle.capacity and trip.carried > vehicle.capacity:
        loads = {"amount": amount(trip.carried, job.unit), "capacity": amount(vehicle.capacity, job.unit)}
        if job.shape == "delivery":
            text = _("{amount} are ordered, and this vehicle holds {capacity}.", **loads)
        else:
            text = _("{amount} wait, and this vehicle holds {capacity}.", **loads)
        # Translators: {cargo} cannot be declined, so it may follow a colon.
        yield Caution(_("Too much {cargo}", cargo=cargo), f"{text} {ask}")
    if trip.hours > job.trip_hours + _ROUNDING_HOURS:
        # Translators: Both numbers may have decimals, so a short form of "hours" is safest.
        text = _(
            "This trip takes {hours} hours; the limit is {limit}.",
            hours=number(trip.hours, 1),
            limit=number(job.trip_hours, 2, trim=True),
        )
        yield Caution(_("Too long"), f"{text} {ask}")
    began = datetime.datetime.combine(edition_of(view.plan, trip).issued.date(), job.start)
    # A night shift may end later, and is not late.
    if not vehicle.hours and end_of(trip) > began + datetime.timedelta(days=1):
        if job.shape == "delivery":
            title = _("Late delivery")
            text = _("This trip ends more than 24 hours after delivery began.")
        else:
            title = _("Late collection")
            text = _("This trip ends more than 24 hours after collection began.")
        yield Caution(title, text, grave=False)


def _of_licence(view: PlanView, job: Job, trip: Trip) -> Iterator[Caution]:
    farms = [view.farm_by_id[stop.farm] for stop in trip.stops if stop.zone != "free"]
    if job.cargo_species == SUSCEPTIBLE:
        farms = list(filter(view.scenario.susceptible, farms))
    if farms and view.scenario.needs_licence(job):
        if job.shape == "delivery":
            text = _("Loads for the zones may be moved only under licence. Carry it with you.")
        else:
            text = _("Loads from the zones may be moved only under licence. Carry it with you.")
        yield Caution(_("Licence needed"), text)


def _of_earlier_job(view: PlanView, job: Job, trip: Trip) -> Iterator[Caution]:
    first = view.scenario.jobs.get(job.after)
    for stop in stops_ahead(trip, trip.issued) if first else ():
        assert first
        names = {"work": local_labels(first).work, "farm": stop.farm}
        if ends := view.work_ends.get((first.name, stop.farm)):
            # Translators: {work} is a job's title, such as "Culling".
            when = _("{work} at {farm} ends on {time}.", time=day_and_time(ends), **names)
        elif first.has_order(stop.farm):
            when = _("{work} at {farm} is not in this plan. Ask the crisis centre when it ends.", **names)
        else:
            continue
        text = f"{when} {_('Do not load before that work is done.')}"
        yield Caution(_("Wait to load"), text, grave=not ends)


def _of_haul(site_plan: SitePlan, trip: Trip) -> Iterator[Caution]:
    job = site_plan.job
    stop = trip.stops[0]
    rested = [each.start + datetime.timedelta(minutes=each.minutes) for each in trip.breaks]
    hours = trip.hours - (max([trip.start, *rested]) - trip.start) / datetime.timedelta(hours=1)
    if job.break_after_hours and hours > job.break_after_hours:
        # Translators: Both numbers are hours and may have decimals, so a short form of "hours" is safest.
        text = _(
            "This trip takes {hours} hours with no break, and one is due after {limit}. Take a second driver "
            "with you.",
            hours=number(hours, 1),
            limit=number(job.break_after_hours, 2, trim=True),
        )
        yield Caution(_("Second driver"), text)
    if job.designated and site_plan.site.designated and stop.zone != "free" and not trip.flagged:
        text = _(
            "{site} is designated for loads from the zones. Unload only there.", site=titled(site_plan.site)
        )
        yield Caution(_("Designated site"), text, grave=False)
    if not trip.starts_at_farm:
        text = _("After unloading, have the vehicle cleaned and disinfected before its next farm.")
        if stops_ahead(trip, trip.issued):
            text = f"{_('Drive empty to {farm}.', farm=stop.farm)} {text}"
        yield Caution(_("Between farms"), text, grave=False)
    text = _("Keep the load sealed. Stop only where this sheet says so.")
    if passed := {farm for leg in trip.legs for farm in leg.farms_passed or ()}:
        text += " " + ngettext(
            "Off main roads you pass close to {count} farm.",
            "Off main roads you pass close to {count} farms.",
            len(passed),
        )
    yield Caution(_("Sealed load"), text, grave=False)
