"""Says where a pin could not be kept, and where keeping it makes urgent work wait."""

from collections.abc import Iterable, Iterator, Sequence

from epiroute.errors import Notice, listed
from epiroute.plan import Trip
from epiroute.transports.commitments.due import Demand
from epiroute.transports.commitments.review import is_urgent


def pin_warnings(demand: Demand, earlier: Iterable[Trip], trips: Sequence[Trip]) -> Iterator[Notice]:
    garage = demand.garage
    pinned = {trip.id: trip for trip in trips if trip.pinned}
    still_planned = {stop.farm for trip in trips for stop in trip.stops}
    for trip in earlier:
        farms = tuple(stop.farm for stop in trip.stops if stop.farm in still_planned)
        if trip.pinned and trip.id not in pinned and farms and not garage.history.is_over(trip):
            message = (
                f"Look where the farms of trip {trip.id} have gone: {listed(farms)}. It was pinned to "
                f"{trip.vehicle} on {trip.date}, and the rules no longer allow it there."
            )
            yield Notice("pin-broken", message, farms)
    if garage.job.shape != "visit":
        return

    def urgent_farms(trip: Trip) -> list[str]:
        farms = (demand.needs(stop.farm, 1) for stop in trip.stops if trip.round == 1)
        return [farm.id for farm in farms if farm and is_urgent(garage, farm) and not demand.last_visit(farm)]

    for trip in pinned.values():
        later = (other for other in trips if other.vehicle == trip.vehicle and other.start > trip.start)
        waiting = [farm for other in later for farm in urgent_farms(other)]
        if waiting and trip.state == "planned" and not urgent_farms(trip):
            message = (
                f"Unpin trip {trip.id} if more urgent visits must come first. It stays on {trip.date}, and "
                f"{trip.vehicle} goes to {listed(waiting)} only after it."
            )
            yield Notice("pin-delays", message, tuple(waiting))
