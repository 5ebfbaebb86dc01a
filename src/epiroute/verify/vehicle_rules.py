"""Whether a trip suits its vehicle and its farms: hours, days off, zones, yards, windows and loads."""

import datetime

from epiroute.verify.clock import SLACK_MINUTES, clock, date_of, is_within, midnight_of
from epiroute.verify.risk import at_risk, is_contact, risk_of
from epiroute.verify.timeline import Timeline
from epiroute.verify.vehicles import yard_fault
from epiroute.verify.verdict import Findings
from epiroute.verify.wording import named


def check_vehicle_rules(found: Findings, first_day: datetime.date, timeline: Timeline) -> None:
    if timeline.is_homeward:
        return
    if timeline.has_own_truck:  # It is no listed vehicle.
        _warn_of_yard(found, timeline)
        _check_windows(found, timeline)
        return
    _check_hours(found, first_day, timeline)
    _check_days_off(found, timeline)
    _check_access(found, timeline)
    _check_windows(found, timeline)
    if timeline.job.is_cargo_round and not timeline.job.mixes_zones:
        _check_mixing(found, timeline)


def _check_hours(found: Findings, first_day: datetime.date, timeline: Timeline) -> None:
    if (vehicle := timeline.vehicle) is None:
        return
    job = timeline.job
    opens = midnight_of(timeline.day) + timeline.hours.opens
    closes = midnight_of(timeline.day) + timeline.hours.closes

    def works() -> str:
        if vehicle.hours:
            return f"{vehicle.id} works {vehicle.hours}"
        return f"the working day of {vehicle.id} is the 24 hours from {job.start:%H:%M}"

    if timeline.start < opens and not timeline.is_under_way:
        fault = f"It starts at {clock(timeline.start)}, and {works()}."
    elif timeline.back > closes and not timeline.goes_on:
        fault = f"It is back at {clock(timeline.back)} on {date_of(timeline.back)}, and {works()}."
    elif job.shape == "haul":  # It may use what is left of last night's shift, and any later day.
        return
    elif timeline.day < first_day and timeline.trip.change in (None, "new") and not timeline.is_under_way:
        fault = f"It starts at {clock(timeline.start)}, before the plan's first working day: {works()}."
    elif timeline.day > first_day and job.is_cargo_round and vehicle.hours:
        fault = f"It is in the working day of {timeline.day}, and {works()} on {first_day} only."
    else:
        return
    found.breach(timeline.trip, "vehicle-hours", fault)


def _check_days_off(found: Findings, timeline: Timeline) -> None:
    if (vehicle := timeline.vehicle) is None:
        return
    last_day = max(timeline.day, timeline.day_at(timeline.back - SLACK_MINUTES))
    days = [
        max(first, timeline.day) for first, last in vehicle.off if first <= last_day and timeline.day <= last
    ]
    if days:
        found.breach(
            timeline.trip, "day-off", f"Its {timeline.job.labels.team} {vehicle.id} is off on {min(days)}."
        )


def _check_access(found: Findings, timeline: Timeline) -> None:
    if (vehicle := timeline.vehicle) is None:
        return
    for farm in (call.farm for call in timeline.ahead if call.farm):
        if farm.zone not in vehicle.zones:
            message = (
                f"It calls at {named(farm)} in the {farm.zone.label} zone, where {vehicle.id} may not call."
            )
            found.breach(timeline.trip, "vehicle-zone", message, farm.id, farm.position)
        if fault := yard_fault(timeline.job, vehicle, farm):
            message = f"It calls at {named(farm)}, whose yard {fault}."
            found.breach(timeline.trip, "yard", message, farm.id, farm.position)


def _warn_of_yard(found: Findings, timeline: Timeline) -> None:
    """A haul has no other truck to send, so planning again would not help."""
    for farm in (call.farm for call in timeline.calls if call.farm):
        if timeline.vehicle and (fault := yard_fault(timeline.job, timeline.vehicle, farm)):
            message = f"Send a smaller {timeline.job.labels.team} to {named(farm)}, whose yard {fault}."
            found.warn("yard", timeline.trip, message, [farm.id])


def _check_windows(found: Findings, timeline: Timeline) -> None:
    for call in timeline.ahead:
        windows = timeline.job.order_of(call.stop.farm).windows
        if (farm := call.farm) and windows and not any(is_within(window, call.due) for window in windows):
            message = (
                f"Its call at {named(farm)} begins at {clock(call.due)}, outside the window "
                f"{';'.join(map(str, windows))}."
            )
            found.breach(timeline.trip, "window", message, farm.id, farm.position)


def _check_mixing(found: Findings, timeline: Timeline) -> None:
    ahead = [call.farm for call in timeline.ahead if call.farm and call.farm.position]
    on_board = [farm for call in timeline.made if (farm := timeline.scenario.farm_by_id.get(call.farm))]
    farms = on_board or ahead[:1]
    zones = set(map(risk_of, farms))
    if other := next((farm for farm in ahead if risk_of(farm) not in zones), None):
        job = timeline.job
        verb, way = ("takes", "to") if job.shape == "delivery" else ("loads", "from")
        first, second = (at_risk(named(farm), farm.zone, is_contact(farm)) for farm in (farms[0], other))
        message = (
            f"It {verb} {job.labels.cargo} {way} {first} and {way} {second}. A load may hold one zone only "
            f"(mix_zones under [{job.section}])."
        )
        found.breach(timeline.trip, "mixed-load", message, other.id, other.position)
