"""Says where a pin could not be kept, and where keeping it makes urgent work wait."""

from collections.abc import Iterable, Iterator, Sequence

from epiroute.errors import Notice, listed
from epiroute.plan import Trip
from epiroute.transports.commitments.due import Demand
from epiroute.transports.commitments.history import History
from epiroute.transports.commitments.review import is_urgent


def pin_warnings(demand: Demand, earlier: Iterable[Trip], trips: Sequence[Trip]) -> Iterator[Notice]:
    yield from _broken(demand.garage.history, earlier, trips)
    if demand.garage.job.shape == "visit":
        yield from _delaying(demand, trips)


def _broken(history: History, earlier: Iterable[Trip], trips: Sequence[Trip]) -> Iterator[Notice]:
    """A call that is no longer needed, was missed, or was moved by an operator breaks no pin."""
    pinned = {trip.id: trip for trip in trips if trip.pinned}
    still_planned = {(trip.round, stop.farm) for trip in trips for stop in trip.stops}
    move = history.handover.move
    for trip in earlier:
        if not trip.pinned or history.is_over(trip):
            continue
        excused = {stop.farm for stop in pinned[trip.id].stops} if trip.id in pinned else set()
        if move and move.trip == trip.id:
            excused.add(move.farm)
        farms = tuple(
            stop.farm
            for stop in trip.stops[history.stops_behind(trip) :]
            if (trip.round, stop.farm) in still_planned
            if stop.farm not in excused and (trip.id, stop.farm) not in history.skipped
        )
        if farms:
            message = (
                f"Look where these farms of trip {trip.id} have gone: {listed(farms)}. It was pinned to "
                f"{trip.vehicle} on {trip.date}, and the rules no longer allow them there."
            )
            yield Notice("pin-broken", message, farms)


def _delaying(demand: Demand, trips: Sequence[Trip]) -> Iterator[Notice]:
    garage = demand.garage

    def urgent_farms(trip: Trip) -> list[str]:
        farms = (demand.needs(stop.farm, 1) for stop in trip.stops if trip.round == 1)
        return [farm.id for farm in farms if farm and is_urgent(garage, farm) and not demand.last_visit(farm)]

    for trip in (trip for trip in trips if trip.pinned):
        later = (other for other in trips if other.vehicle == trip.vehicle and other.start > trip.start)
        waiting = [farm for other in later for farm in urgent_farms(other)]
        if waiting and trip.state == "planned" and not urgent_farms(trip):
            message = (
                f"Unpin trip {trip.id} and plan again if more urgent visits must come first. It stays on "
                f"{trip.date}, and {trip.vehicle} goes to {listed(waiting)} only after it."
            )
            yield Notice("pin-delays", message, tuple(waiting))
