"""Whether a site's teams and tankers can make its trips when the plan says."""

import datetime
from itertools import pairwise

from epiroute.errors import counted, listed
from epiroute.plan import Plan, Schedule, Stop, Trip
from epiroute.scenario.model.job import Job
from epiroute.scenario.model.premises import Farm, Site
from epiroute.scenario.model.scenario import Scenario
from epiroute.verify.rulebook import Rulebook
from epiroute.verify.verdict import Findings
from epiroute.verify.wording import named
from epiroute.zones import Zone

_TIME_SLACK_HOURS = 1.1 / 60


def check_roster(
    found: Findings, rulebook: Rulebook, plan: Plan, job: Job, schedule: Schedule, site: Site
) -> None:
    scenario = rulebook.scenario
    for trip in schedule.trips:
        if trip.date != trip.start.date() or trip.date < plan.date:
            message = f"It is dated {trip.date} and starts on {trip.start.date()}, in a plan for {plan.date}."
            found.breach(trip, "figure", message)
    if job.shape == "haul":  # Each has its own truck.
        return
    # The order of zones is checked down the list, so the list must be the order of driving.
    for earlier, later in pairwise(schedule.trips):
        if _hours_between(earlier, later) < 0:
            found.breach(later, "order", f"It starts before trip {earlier.id}, which stands ahead of it.")
    noun = job.labels.team
    last_of_team: dict[int, Trip] = {}
    for trip in schedule.trips:
        if not 1 <= trip.team <= site.teams:
            found.breach(
                trip,
                "team",
                f"It is for {noun} {trip.team}, but {named(site)} has {counted(site.teams, noun)}.",
            )
        elif last := last_of_team.get(trip.team):
            is_same_day = job.shape == "visit" and trip.date == last.date
            if is_same_day or 0 <= _hours_between(last, trip) < last.hours - _TIME_SLACK_HOURS:
                found.breach(trip, "team", f"Its {noun}, number {trip.team}, is taken up by trip {last.id}.")
        last_of_team[trip.team] = trip
    _check_quarantine_rest(found, scenario, schedule, noun)
    _warn_of_exposure(found, scenario, schedule, noun)
    if job.shape == "visit":
        _check_stand_down(found, rulebook, job, schedule)
        _check_rounds(found, job, plan, schedule)
    elif job.keeps_usual_trips:
        _check_usual_trips(found, scenario, job, schedule)


def _hours_between(earlier: Trip, later: Trip) -> float:
    return (later.start.replace(tzinfo=None) - earlier.start.replace(tzinfo=None)).total_seconds() / 3600


def _check_stand_down(found: Findings, rulebook: Rulebook, job: Job, schedule: Schedule) -> None:
    days = job.stand_down_days
    if not days:
        return
    exposed: dict[int, tuple[Trip, Farm]] = {}
    for trip in schedule.trips:
        if trip.team in exposed and (trip.date - exposed[trip.team][0].date).days <= days:
            visit, suspect = exposed[trip.team]
            message = (
                f"Team {trip.team} stands down for {counted(days, 'day')} after its visit on {visit.date} to "
                f"{suspect.id}, which {rulebook.suspicion(suspect)}."
            )
            found.breach(trip, "stand-down", message, suspect.id)
        for stop in trip.stops:
            if (farm := rulebook.scenario.farm_by_id.get(stop.farm)) and rulebook.is_suspect(farm):
                exposed[trip.team] = trip, farm


def _check_quarantine_rest(found: Findings, scenario: Scenario, schedule: Schedule, noun: str) -> None:
    """A call in the free zone soon after one in quarantine warns, unless the scenario asks for a rest."""
    rest_days = scenario.settings.biosecurity.quarantine_rest_days
    dirty: dict[int, Stop] = {}
    warned: set[int] = set()
    for trip in schedule.trips:
        for stop in trip.stops:
            if (farm := scenario.farm_by_id.get(stop.farm)) is None or farm.position is None:
                continue
            if farm.zone is Zone.QUARANTINE:
                dirty[trip.team] = stop
            if farm.zone is not Zone.FREE or (earlier := dirty.get(trip.team)) is None:
                continue
            days = (stop.arrive.date() - earlier.arrive.date()).days
            calls = (
                f"Its {noun} calls at {earlier.farm} in quarantine on {earlier.arrive.date()}, and at "
                f"{named(farm)} in the free zone on {stop.arrive.date()}."
            )
            if rest_days and days <= rest_days:
                message = f"{calls} {counted(rest_days, 'whole day')} must lie between."
                found.breach(trip, "quarantine-rest", message, farm.id, farm.position)
            elif days <= 1 and trip.team not in warned:
                warned.add(trip.team)
                message = f"Have the vehicle cleaned with extra care. {calls}"
                found.warn("dirty-to-clean", trip, message, [earlier.farm, farm.id])


def _warn_of_exposure(found: Findings, scenario: Scenario, schedule: Schedule, noun: str) -> None:
    """Name the farms that a vehicle goes on to after a call at one that has since become infected."""
    days = scenario.settings.biosecurity.exposed_days
    for index, trip in enumerate(schedule.trips):
        for number, stop in enumerate(trip.stops, 1):
            if stop.farm not in scenario.infected_farms:
                continue
            later_trips = (each for each in schedule.trips[index + 1 :] if each.team == trip.team)
            later = [*trip.stops[number:], *(call for each in later_trips for call in each.stops)]
            last_day = stop.arrive.date() + datetime.timedelta(days)
            farms = list(dict.fromkeys(call.farm for call in later if call.arrive.date() <= last_day))
            if farms:
                message = (
                    f"If its {noun} has already called at the infected farm {stop.farm}, keep it from other "
                    f"farms until after {last_day}. The plan sends it on to {listed(farms, 9)}."
                )
                found.warn("exposed", trip, message, [stop.farm, *farms])


def _check_rounds(found: Findings, job: Job, plan: Plan, schedule: Schedule) -> None:
    latest = 1
    for trip in schedule.trips:
        wait_days = job.repeat_days * (trip.round - 1)
        if not 1 <= trip.round <= job.rounds:
            found.breach(
                trip,
                "round",
                f"It is in round {trip.round}; the scenario has {counted(job.rounds, 'round')}.",
            )
            continue
        if trip.round < latest:
            found.breach(
                trip, "round", f"It is in round {trip.round}, but comes after round {latest} has begun."
            )
        elif trip.round > 1 and (trip.date - plan.date).days < wait_days:
            message = (
                f"It is on {trip.date}, but round {trip.round} starts {wait_days} days after {plan.date}."
            )
            found.breach(trip, "round", message)
        latest = max(latest, trip.round)


def _check_usual_trips(found: Findings, scenario: Scenario, job: Job, schedule: Schedule) -> None:
    driven_as: dict[str, str] = {}
    for trip in schedule.trips:
        farms = [farm for stop in trip.stops if (farm := scenario.farm_by_id.get(stop.farm))]
        for farm in farms:
            own = trip.milk_trip or job.order_of(farms[0].id).usual_trip
            usual = job.order_of(farm.id).usual_trip
            belongs = f'{named(farm)} belongs to {job.labels.cargo} trip "{usual}"'
            if usual != own:
                found.breach(trip, "milk-trip", f'{belongs}, and this is "{own}".', farm.id, farm.position)
            elif driven_as.setdefault(own, trip.id) != trip.id:
                message = f"{belongs}, which is driven as {driven_as[own]}."
                found.breach(trip, "milk-trip", message, farm.id, farm.position)
