"""Whether a trip's amounts are those of its orders, its loads add up, and its vehicle holds them."""

from epiroute.verify.limits import over_limit
from epiroute.verify.rulebook import AMOUNT_SLACK
from epiroute.verify.timeline import Timeline
from epiroute.verify.verdict import Findings

_LITRES_SLACK = 0.5


def check_amounts(found: Findings, timeline: Timeline) -> None:
    job = timeline.job
    for call in timeline.ahead:
        stop = call.stop
        whole = job.order_of(stop.farm).amount
        amount = stop.amount or 0
        if stop.split and not (job.splits and amount):
            found.misstated(
                timeline.trip, f"Its call at {stop.farm} cannot be a part of an order.", stop.farm
            )
        elif not stop.split and (job.splits or amount) and abs(amount - whole) > AMOUNT_SLACK:
            message = (
                f"The order of {stop.farm} is {job.in_unit(whole)}, but the plan has {job.in_unit(amount)}."
            )
            found.misstated(timeline.trip, message, stop.farm)


def check_load(found: Findings, timeline: Timeline) -> None:
    job = timeline.job
    trip = timeline.trip
    slack = _LITRES_SLACK if job.unit == "L" else AMOUNT_SLACK
    is_delivery = job.shape == "delivery"
    is_loaded = is_delivery and timeline.is_under_way
    at_start = 0.0
    if is_delivery:
        at_start = trip.carried if is_loaded else sum(call.amount for call in timeline.calls)
    load = at_start
    figures = []
    for place, call in enumerate(timeline.calls):
        stop = call.stop
        load += -call.amount if is_delivery else call.amount
        if stop.on_board is not None and place < timeline.passed:
            load = stop.on_board  # What is on board does not change with the orders.
        else:
            figures += [(f"leaves {stop.farm}", load, given) for given in (stop.load_l, stop.load)]
    most = at_start if is_delivery else load
    verb = "sets out" if is_delivery else "returns"
    totals = [trip.carried, trip.load_l if job.shape == "collection" and job.unit == "L" else None]
    for does, true, given in [*((verb, most, total) for total in totals), *figures]:
        if given is not None and abs(true - given) > slack:
            message = f"It {does} with {job.in_unit(true)}, but the plan has {job.in_unit(given)}."
            found.misstated(trip, message)
            break
    if timeline.is_homeward:
        return
    capacity = (timeline.vehicle and timeline.vehicle.capacity) or job.capacity_at(timeline.site)
    if is_loaded and load < -slack:
        message = f"It has to deliver {job.in_unit(-load)} more than it has on board."
        over_limit(found, timeline, "over-capacity", message)
    elif not is_loaded and most > capacity + slack:
        message = (
            f"It {'delivers' if is_delivery else 'collects'} {job.in_unit(most)}, and {timeline.name} holds "
            f"{job.in_unit(capacity)}."
        )
        over_limit(found, timeline, "over-capacity", message)
