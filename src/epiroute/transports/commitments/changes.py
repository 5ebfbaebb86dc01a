"""Gives the trips of a new plan their ids, and says how each differs from the plan before."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from epiroute.plan import Change, Trip
from epiroute.scenario import Farm, Site
from epiroute.scenario.model.job import Job
from epiroute.transports.commitments.handover import Handover


class Placed(NamedTuple):
    """A trip of the new plan. `earlier` is the one that it continues, and `made_room_for` pushed it aside."""

    site: Site
    trip: Trip
    earlier: Trip | None = None
    made_room_for: Sequence[Farm] = ()


@dataclass(eq=False)
class Register:
    """`last_trip` is by site the highest number that an id has had, so that none is used twice."""

    handover: Handover
    new_suspects: frozenset[str]
    last_trip: dict[str, int] = field(default_factory=dict)

    def reserve(self, trip_ids: Iterable[str]) -> None:
        for trip_id in trip_ids:
            site, _, number = trip_id.rpartition("-")
            if number.isascii() and number.isdecimal() and len(number) < 7:
                self.last_trip[site] = max(self.last_trip.get(site, 0), int(number))

    def entered(self, job: Job, placed: Sequence[Placed], dissolved: Sequence[Trip]) -> list[Placed]:
        """Return one site's trips in order of start, with ids and versions.

        A new trip with the very stops of one that was `dissolved` is that trip still.
        """
        by_farms: dict[object, list[Trip]] = defaultdict(list)
        for trip in dissolved:
            by_farms[_work_of(trip)].append(trip)
        entered = []
        for each in sorted(placed, key=lambda each: (each.trip.start, each.trip.team)):
            alike = by_farms[_work_of(each.trip)]
            earlier = each.earlier or (alike.pop(0) if alike else None)
            entered.append(
                each._replace(trip=self._stamped(job, each.site, each.trip, earlier), earlier=earlier)
            )
        return entered

    def _stamped(self, job: Job, site: Site, trip: Trip, earlier: Trip | None) -> Trip:
        handover = self.handover
        update: dict[str, object] = {}
        if earlier is None:
            number = self.last_trip[site.id] = self.last_trip.get(site.id, 0) + 1
            update["id"] = f"{site.id}-{number}"
            if trip.starts_at_farm:  # It has a truck of its own.
                update |= {"team": number, "vehicle": f"{site.id}/{number}"}
        else:
            update["id"] = earlier.id
            is_same_vehicle = trip.starts_at_farm or trip.vehicle == earlier.vehicle
            update["pinned"] = earlier.pinned and is_same_vehicle and trip.date == earlier.date
            if trip.starts_at_farm:
                update |= {"team": earlier.team, "vehicle": earlier.vehicle}
        change: Change = "kept"
        if trip is not earlier:
            trip = trip.model_copy(update=update)
            change = change_between(earlier, trip)
        if earlier and change == "kept" and self._has_new_suspect(job, trip):
            change = "changed"
        update = {"state": "under-way" if trip.start < handover.now else "planned", "change": change}
        if earlier and change == "kept":
            return earlier.model_copy(update=update | {"flagged": trip.flagged})
        return trip.model_copy(update=update | {"version": handover.number, "issued": handover.now})

    def _has_new_suspect(self, job: Job, trip: Trip) -> bool:
        return job.calls_at == "healthy-and-suspected" and any(
            stop.farm in self.new_suspects and stop.arrive >= self.handover.now for stop in trip.stops
        )


def change_between(earlier: Trip | None, trip: Trip) -> Change:
    if earlier is None:
        return "new"
    if earlier.vehicle != trip.vehicle or _calls_of(earlier) != _calls_of(trip):
        return "changed"
    is_same_way = _way_of(earlier) == _way_of(trip)
    if earlier.date != trip.date or (is_same_way and _times_of(earlier) != _times_of(trip)):
        return "moved"
    return "kept" if is_same_way else "rerouted"


def _calls_of(trip: Trip) -> list[object]:
    return [
        # A delivery's last stop leaves nothing on board, whatever its amount. Release 1.0 kept only `load_l`.
        (stop.farm, stop.on_board, stop.load_l is None and stop.amount, stop.split, stop.due)
        for stop in trip.stops
    ]


def _work_of(trip: Trip) -> object:
    return trip.round, frozenset(stop.farm for stop in trip.stops), trip.starts_at_farm


def _times_of(trip: Trip) -> list[object]:
    return [trip.start, trip.end, *(stop.arrive for stop in trip.stops), *trip.breaks]


def _way_of(trip: Trip) -> list[object]:
    """Return its lines, and all that the driver is told to do along them."""
    return [
        *((stop.zone, stop.contact) for stop in trip.stops),
        *((leg.geometry, leg.infected_passed or (), leg.infected_drives, leg.hazards) for leg in trip.legs),
        *(leg.off_corridor_km for leg in trip.legs),
        *((event.kind, event.km, event.station) for leg in trip.legs for event in leg.events),
    ]
