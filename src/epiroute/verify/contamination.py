"""What a vehicle's earlier calls forbid: exposure, a team's stand-down, and the rest after quarantine.

Each check takes the trips of one vehicle that have a call ahead, by their starts, whatever their jobs.
"""

import datetime
from collections.abc import Sequence

from epiroute.errors import counted, listed
from epiroute.scenario.model.premises import Farm
from epiroute.verify.clock import minute_of
from epiroute.verify.past import MadeCall
from epiroute.verify.risk import is_contact, risk_of
from epiroute.verify.rulebook import Rulebook
from epiroute.verify.timeline import Timeline
from epiroute.verify.verdict import Findings
from epiroute.verify.wording import named
from epiroute.zones import Zone


def check_contamination(found: Findings, rulebook: Rulebook, own: Sequence[Timeline]) -> None:
    _check_quarantine_rest(found, rulebook, own)
    _check_exposure(found, rulebook, own)
    if own[0].job.serves_infected:
        _check_exposure_ahead(found, rulebook, own)
    else:
        _warn_of_exposure_ahead(found, rulebook, own)
    _check_stand_down(found, rulebook, own)


def check_flagged(found: Findings, rulebook: Rulebook, timeline: Timeline) -> None:
    """A load from a farm that has since come under suspicion must not be unloaded with the rest."""
    trip = timeline.trip
    for _, farm in _at_cases(rulebook, timeline.made):
        if farm.id not in trip.flagged:
            message = f"Its load is not flagged. It comes from {named(farm)}, which {_state(rulebook, farm)}."
            if found.is_current:
                found.breach(trip, "figure", message, farm.id)
            else:
                found.warn("exposed", trip, message, [farm.id])


def warn_of_contacts(found: Findings, rulebook: Rulebook) -> None:
    """Name the farms that each vehicle has called at in the days after a farm that is now infected."""
    past = rulebook.past
    days = rulebook.scenario.settings.biosecurity.exposed_days
    for vehicle in past.vehicles:
        calls = [
            call
            for call in past.by_vehicle(vehicle)
            if (job := rulebook.scenario.jobs.get(call.kind)) and not job.serves_infected
        ]
        for source, farm in _at_cases(rulebook, calls):
            if not farm.infected:
                continue
            day = source.arrive.date()
            later = {
                call.farm: None
                for call in calls
                if call.arrive > source.arrive
                and call.farm != farm.id
                and (call.arrive.date() - day).days <= days
            }
            if later:
                message = (
                    f"Have these farms examined: {listed(list(later), 9)}. {vehicle} called there after "
                    f"its call on {day} at {farm.id}, which is {farm.status}."
                )
                found.warn("exposed", None, message, [farm.id, *later])


def _at_cases(rulebook: Rulebook, calls: Sequence[MadeCall]) -> list[tuple[MadeCall, Farm]]:
    """Return the calls at farms that are now infected or under suspicion."""
    farms = rulebook.scenario.farm_by_id
    return [
        (call, farm)
        for call in calls
        if (farm := farms.get(call.farm)) and (farm.infected or rulebook.is_suspect(farm))
        if not _is_after_lifting(call, farm)
    ]


def _is_after_lifting(call: MadeCall, farm: Farm) -> bool:
    days = (farm.quarantine_lifted, farm.surveillance_lifted)
    return farm.zones_lifted and all(day <= call.arrive.date() for day in days if day)


def _state(rulebook: Rulebook, farm: Farm) -> str:
    return f"is {farm.status}" if farm.infected else rulebook.suspicion(farm)


def _check_exposure(found: Findings, rulebook: Rulebook, own: Sequence[Timeline]) -> None:
    """Whole days must pass, so exposure goes by the calendar, even on a night shift."""
    past = rulebook.past
    days = rulebook.scenario.settings.biosecurity.exposed_days
    name = own[0].name
    sources = _at_cases(rulebook, past.by_vehicle(name))
    sources.sort(key=lambda each: (each[1].infected, each[0].arrive), reverse=True)  # The gravest is named.
    for timeline in own if sources else ():
        trip = timeline.trip
        clean = [call.stop for call in timeline.ahead if not (call.farm and call.farm.infected)]
        for source, farm in sources:
            day = source.arrive.date()
            has_called = f"{name} called on {day} at {named(farm)}, which {_state(rulebook, farm)}."
            too_soon = [
                stop.farm
                for stop in clean
                if stop.arrive >= source.arrive and (stop.arrive.date() - day).days <= days
            ]
            if farm.infected and too_soon:
                message = (
                    f"{has_called} It may call at no other farm until after "
                    f"{day + datetime.timedelta(days)}, and this trip goes to {listed(too_soon)}."
                )
            elif source.trip == trip.id:
                onward = listed([call.stop.farm for call in timeline.ahead])
                message = f"{has_called} It may make no further call on this trip, and goes on to {onward}."
            else:
                continue
            found.breach(trip, "exposed" if farm.infected else "own-trip", message, farm.id, farm.position)
            break


def _check_exposure_ahead(found: Findings, rulebook: Rulebook, own: Sequence[Timeline]) -> None:
    """A vehicle that is sent to an infected farm must wait as long before it goes to a healthy one."""
    days = rulebook.scenario.settings.biosecurity.exposed_days
    source: tuple[datetime.date, Farm] | None = None
    for timeline in own:
        for stop, farm in ((call.stop, call.farm) for call in timeline.ahead if call.farm):
            if farm.infected:
                source = stop.arrive.date(), farm
            elif source and (stop.arrive.date() - source[0]).days <= days:
                day, infected = source
                message = (
                    f"{timeline.name} calls on {day} at {named(infected)}, which is {infected.status}. "
                    f"{counted(days, 'whole day')} must pass before it goes to {named(farm)}."
                )
                found.breach(timeline.trip, "exposed", message, farm.id, farm.position)


def _check_stand_down(found: Findings, rulebook: Rulebook, own: Sequence[Timeline]) -> None:
    """The job of the visit sets the days, and they hold for every job."""
    jobs = rulebook.scenario.jobs
    made = [
        (own[0].working_day_of(call), farm, job.stand_down_days)
        for call, farm in _at_cases(rulebook, rulebook.past.by_vehicle(own[0].name))
        if (job := jobs.get(call.kind)) and job.stand_down_days
    ]
    planned: list[tuple[datetime.date, Farm, int]] = []
    for timeline in own:
        job = timeline.job
        visits = [*(visit for visit in made if visit[0] < timeline.day), *planned]
        if recent := [visit for visit in visits if (timeline.day - visit[0]).days <= visit[2]]:
            day, farm, days = recent[-1]
            message = (
                f"Team {timeline.name} stands down for {counted(days, 'day')} after its visit on {day} to "
                f"{farm.id}, which {_state(rulebook, farm)}."
            )
            found.breach(timeline.trip, "stand-down", message, farm.id)
        # A call at a farm that is closed to the job will not be made, so the trips after it are not at fault.
        for farm in (call.farm for call in timeline.ahead if call.farm and job.stand_down_days):
            is_open_suspect = job.calls_at == "healthy-and-suspected" and rulebook.is_suspect(farm)
            if is_open_suspect or (farm.infected and job.serves_infected):
                planned.append((timeline.day, farm, job.stand_down_days))


def _check_quarantine_rest(found: Findings, rulebook: Rulebook, own: Sequence[Timeline]) -> None:
    """A call in the free zone soon after one in quarantine warns, unless the scenario asks for a rest."""
    rest_days = rulebook.scenario.settings.biosecurity.quarantine_rest_days
    if found.trips_only and not rest_days:
        return
    made = [call for call in rulebook.past.by_vehicle(own[0].name) if call.risk is Zone.QUARANTINE]
    dirty: tuple[datetime.date, str, bool] | None = None  # Its day, its farm, and whether that is a contact.
    is_warned = False
    for timeline in own:
        for call in timeline.ahead:
            while made and made[0].arrive <= call.stop.arrive:
                last = made.pop(0)
                dirty = timeline.working_day_of(last), last.farm, last.contact
            if (farm := call.farm) is None or farm.position is None:
                continue
            day = timeline.day_of_call(call)
            if risk_of(farm) is Zone.QUARANTINE:
                dirty = day, farm.id, is_contact(farm)
            if risk_of(farm) is not Zone.FREE or dirty is None:
                continue
            dirty_day, earlier, contact = dirty
            where = f"the contact farm {earlier}" if contact else f"{earlier} in quarantine"
            days = (day - dirty_day).days
            calls = (
                f"Its {timeline.job.labels.team} calls at {where} on {dirty_day}, and at "
                f"{named(farm)} in the free zone on {day}."
            )
            if rest_days and days <= rest_days:
                message = f"{calls} {counted(rest_days, 'whole day')} must lie between."
                found.breach(timeline.trip, "quarantine-rest", message, farm.id, farm.position)
            elif days <= 1 and not is_warned:
                is_warned = True
                message = f"Have the vehicle cleaned with extra care. {calls}"
                found.warn("dirty-to-clean", timeline.trip, message, [earlier, farm.id])


def _warn_of_exposure_ahead(found: Findings, rulebook: Rulebook, own: Sequence[Timeline]) -> None:
    """Name the farms that a vehicle would go on to after a call at one that has since become infected."""
    scenario = rulebook.scenario
    days = scenario.settings.biosecurity.exposed_days
    calls = [(timeline, call.stop) for timeline in own for call in timeline.ahead]
    for number, (timeline, stop) in enumerate(calls, 1):
        if stop.farm not in scenario.infected_farms:
            continue
        last_day = timeline.day_at(minute_of(stop.arrive)) + datetime.timedelta(days)
        later = (
            call.farm for each, call in calls[number:] if each.day_at(minute_of(call.arrive)) <= last_day
        )
        if farms := list(dict.fromkeys(later)):
            message = (
                f"If its {timeline.job.labels.team} has already called at the infected farm {stop.farm}, "
                f"keep it from other farms until after {last_day}. The plan sends it on to "
                f"{listed(farms, 9)}."
            )
            found.warn("exposed", timeline.trip, message, [stop.farm, *farms])
