"""What to say on the telephone: to each driver whose work differs, and to nobody else."""

import datetime
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from epiroute.errors import listed
from epiroute.network.graph.network import Network
from epiroute.plan import LeftOut, Leg, Stop, Tell, Trip, Withdrawal, WithdrawalReason
from epiroute.transports.commitments.changes import Placed
from epiroute.transports.commitments.exposure import Exposure
from epiroute.transports.commitments.garage import Garage
from epiroute.transports.commitments.handover import vehicle_of
from epiroute.transports.commitments.ways import road_at, roads_along
from epiroute.transports.outcome import titled

_ROADS_NAMED = 4
_FARMS_NAMED = 30
_EXPOSED, _UNDER_WAY, _TODAY, _LATER = range(4)


class Line(NamedTuple):
    """One thing to tell a driver. The lowest `gravity` is said first, and within that the soonest."""

    gravity: int
    time: datetime.datetime
    kind: str
    site: str
    vehicle: str
    trip: str | None
    text: str


def to_tell(lines: Sequence[Line]) -> list[Tell]:
    """Return one entry for each vehicle, the most urgent first."""
    by_vehicle: dict[tuple[str, str, str], list[Line]] = defaultdict(list)
    for line in sorted(lines, key=lambda line: line[:5]):
        by_vehicle[line.kind, line.site, line.vehicle].append(line)
    return [
        Tell(
            site=site,
            vehicle=vehicle,
            urgent=own[0].gravity < _LATER,
            message=" ".join(line.text for line in own),
            kind=kind,
            trips=tuple(dict.fromkeys(line.trip for line in own if line.trip)),
        )
        for (kind, site, vehicle), own in by_vehicle.items()
    ]


@dataclass(frozen=True, eq=False)
class Messages:
    """Those of one job. `placed` are the trips of the new plan, with their ids."""

    garage: Garage
    network: Network
    placed: Sequence[Placed]
    left_out: Sequence[LeftOut]

    def of_exposure(self, exposure: Exposure) -> Iterator[Line]:
        garage = self.garage
        last = exposure.calls[-1]
        vehicle = garage.vehicle(exposure.vehicle)
        if not (site := vehicle.site if vehicle else last.site):
            return
        team = garage.job.labels.team
        is_out = any(
            each.trip.vehicle == exposure.vehicle and each.trip.state == "under-way" for each in self.placed
        )
        text = (
            f"STOP. You {'were due' if last.presumed else 'called'} at {self._name(last.farm)} on "
            f"{_moment(last.arrive)}, and it is infected. "
            f"{f'Go back to {site} and have' if is_out else 'Have'} "
            f"the {'vehicle' if garage.job.shape == 'visit' else team} cleaned and disinfected. Call at no "
            "other "
            f"farm until after {exposure.until:%a} {exposure.until}."
        )
        if garage.job.shape == "collection" and not self._is_on_board(last.trip):
            text += (
                f" Tell {site} that the {garage.job.labels.cargo} of that trip came from an infected farm."
            )
        yield Line(_EXPOSED, last.arrive, garage.job.name, site, exposure.vehicle, None, text)

    def of_trip(self, placed: Placed) -> Iterator[Line]:
        site, trip, earlier, _ = placed
        if new_flags := [farm for farm in trip.flagged if earlier is None or farm not in earlier.flagged]:
            risks = listed([f"{self._name(farm)}, which {self._risk(farm)}" for farm in new_flags])
            text = (
                f"Do not unload trip {trip.id}: keep its {self.garage.job.labels.cargo} apart. You loaded "
                f"at {risks}."
            )
            yield self._line(site.id, trip, text)._replace(gravity=_EXPOSED)
        if earlier is None:
            yield self._line(site.id, trip, f"New trip {trip.id}, {self._outline(trip)}", is_routine=True)
        elif earlier.vehicle != trip.vehicle:
            yield self._line(
                site.id, earlier, f"Do not drive trip {trip.id} {_start(earlier)}: {trip.vehicle} takes it."
            )
            yield self._line(
                site.id, trip, f"Take trip {trip.id} from {earlier.vehicle}, {self._outline(trip)}"
            )
        elif trip.change != "kept":
            first = min(trip, earlier, key=lambda each: each.start)
            yield self._line(site.id, first, " ".join(self._differences(placed, earlier)))

    def of_withdrawal(self, site: str, trip: Trip) -> tuple[Withdrawal, Line]:
        garage = self.garage
        stops = trip.stops[garage.history.stops_behind(trip) :]
        vehicle = garage.vehicle(trip.vehicle)
        exposure = garage.exposures.get(vehicle_of(trip))
        reason: WithdrawalReason = "regrouped"
        if not any(self._trip_of(stop, trip) or self._has_failed(stop.farm) for stop in stops):
            reason = "no-call-left"
        elif exposure and exposure.until >= trip.date:
            reason = "exposed"
        elif garage.job.shape != "haul" and (vehicle is None or vehicle.is_off(garage.day_of(trip))):
            reason = "no-vehicle"
        elif garage.history.handover.afresh:
            reason = "afresh"
        message = f"Trip {trip.id} {_start(trip)} is called off. {self._fates(stops, trip)}".strip()
        if trip.start < garage.now:
            message += " Stop, and ask the crisis centre which way to go."
        withdrawal = Withdrawal(
            trip=trip.id,
            site=site,
            reason=reason,
            message=message,
            kind=garage.job.name,
            vehicle=vehicle_of(trip),
        )
        return withdrawal, self._line(site, trip, message)

    def _line(self, site: str, trip: Trip, text: str, *, is_routine: bool = False) -> Line:
        """A new day's collection is expected, and so is urgent only once that day's work has begun."""
        garage = self.garage
        gravity = _LATER
        if trip.start < garage.now:
            gravity = _UNDER_WAY
        elif trip.date == garage.today and not (is_routine and self._is_new_day):
            gravity = _TODAY
        return Line(gravity, trip.start, garage.job.name, site, vehicle_of(trip), trip.id, text)

    @cached_property
    def _is_new_day(self) -> bool:
        earlier = self.garage.history.handover.earlier
        return (
            self.garage.job.shape == "collection" and earlier is not None and earlier.date < self.garage.today
        )

    def _outline(self, trip: Trip) -> str:
        farms = listed([self._with_risk(stop) for stop in trip.stops], _FARMS_NAMED)
        if self.garage.job.shape != "haul":
            return f"{_start(trip)}: {farms}."
        roads = self._roads(trip.legs)
        return (
            f"{_start(trip)}: from {farms} to {trip.legs[-1].destination}{f', by {roads}' if roads else ''}."
        )

    def _differences(self, placed: Placed, earlier: Trip) -> Iterator[str]:
        garage = self.garage
        trip = placed.trip
        behind = garage.history.stops_behind(earlier) if trip.state == "under-way" else 0
        before = earlier.stops[behind:]
        ahead = trip.stops[behind:]
        if trip.state == "under-way":
            yield f"Trip {trip.id}, which you are driving, changes."
        elif trip.start != earlier.start:
            yield f"Trip {trip.id} starts {_start(trip)}, not {_start(earlier)}{self._cause(placed)}."
        else:
            yield f"Trip {trip.id} {_start(trip)} changes."
        staying = {stop.farm for stop in ahead}
        if dropped := [stop for stop in before if stop.farm not in staying]:
            yield (
                f"Do not call at {listed([stop.farm for stop in dropped], _FARMS_NAMED)}. "
                f"{self._fates(dropped, earlier)}"
            )
        if not ahead and garage.job.shape != "haul":
            yield f"Go back to {placed.site.id}."
        elif [stop.farm for stop in before] != [stop.farm for stop in ahead]:
            farms = listed([self._with_risk(stop) for stop in ahead], _FARMS_NAMED)
            yield f"Call at {farms}, in that order." if ahead[1:] else f"Call only at {farms}."
        else:
            yield from self._new_risks(before, ahead)
        is_same_way = [leg.geometry for leg in earlier.legs] == [leg.geometry for leg in trip.legs]
        if trip.date <= garage.today:
            yield from self._new_way(earlier, trip, behind)
            yield from self._new_disinfections(earlier, trip, behind)
            yield "Follow the new sheet."
        elif not is_same_way and len(before) == len(ahead):  # There is time to read the sheet.
            roads = self._roads(trip.legs)
            yield f"It goes another way{f', by {roads}' if roads else ''}."
        elif trip.change == "rerouted":
            yield "Its sheet shows the zones anew."

    def _cause(self, placed: Placed) -> str:
        farms = placed.made_room_for
        job = self.garage.job
        if not farms:
            return ""
        worst = max(farms, key=lambda farm: (farm.under_suspicion, farm.zone))
        where = f"{titled(worst)} in the {worst.zone.label} zone"
        if worst.under_suspicion:
            where = f"the suspected farm {titled(worst)}"
        return f", to make room for {'a visit to' if job.shape == 'visit' else 'the call at'} {where}"

    def _new_risks(self, before: Sequence[Stop], ahead: Sequence[Stop]) -> Iterator[str]:
        by_zone: dict[str, list[str]] = defaultdict(list)
        for old, new in zip(before, ahead, strict=True):
            if self.garage.is_risky(new.farm) and new.farm not in self.garage.history.handover.suspects:
                yield f"{self._name(new.farm)} {self._risk(new.farm)}."
            if old.zone != new.zone:
                by_zone[new.zone].append(new.farm)
        for zone, farms in by_zone.items():
            yield f"Now in the {zone} zone: {listed(farms, _FARMS_NAMED)}."

    def _new_way(self, earlier: Trip, trip: Trip, behind: int) -> Iterator[str]:
        old_legs = {(leg.origin, leg.destination): leg for leg in earlier.legs}
        for number, leg in enumerate(self._legs_ahead(trip, behind)):
            old = old_legs.get((leg.origin, leg.destination))
            was = roads_along(self.network, old) if old and old.geometry != leg.geometry else None
            if was is None and (old or number or trip.state != "under-way"):
                continue
            roads = roads_along(self.network, leg)
            avoided = (
                [] if leg.resumed or not was else [name for name, _ in was.most_common() if name not in roads]
            )
            if roads and (avoided or not was or set(roads) - set(was)):
                not_by = f", not by {' or '.join(avoided[:2])}" if avoided else ""
                yield f"To {leg.destination}, go by {self._roads([leg])}{not_by}."

    def _new_disinfections(self, earlier: Trip, trip: Trip, behind: int) -> Iterator[str]:
        known = {(event.kind, event.lon, event.lat) for leg in earlier.legs for event in leg.events}
        for leg in self._legs_ahead(trip, behind):
            for event in leg.events:
                if event.kind == "disinfection" and (event.kind, event.lon, event.lat) not in known:
                    where = f"on {road_at(self.network, event.lon, event.lat)}"
                    if event.station:
                        where = f"at station {event.station}"
                    yield (
                        f"On the way to {leg.destination}, be disinfected {where}, where you leave "
                        "quarantine."
                    )

    def _legs_ahead(self, trip: Trip, behind: int) -> Sequence[Leg]:
        return trip.legs if self.garage.job.shape == "haul" else trip.legs[behind:]

    def _roads(self, legs: Sequence[Leg]) -> str:
        metres = sum((roads_along(self.network, leg) for leg in legs), Counter[str]())
        longest = {name for name, _ in metres.most_common(_ROADS_NAMED)}
        return ", ".join(name for name in metres if name in longest)

    def _fates(self, stops: Sequence[Stop], trip: Trip) -> str:
        """Return what becomes of the farms that a trip no longer calls at."""
        by_fate: dict[tuple[str, str], list[str]] = defaultdict(list)
        for stop in stops:
            by_fate[self._fate(stop, trip)].append(stop.farm)
        return " ".join(
            f"{listed(farms, _FARMS_NAMED)} {many if farms[1:] else one}."
            for (one, many), farms in by_fate.items()
        )

    def _fate(self, stop: Stop, trip: Trip) -> tuple[str, str]:
        """Return it in words that go on from one farm's name, and from several."""
        garage = self.garage
        farm = garage.scenario.farm_by_id.get(stop.farm)
        if farm is None:
            return "is no longer in the register", "are no longer in the register"
        if farm.infected and garage.job.shape != "haul":
            return "is infected", "are infected"
        if other := self._trip_of(stop, trip):
            if farm.under_suspicion:
                return f"is suspected, and goes to trip {other}", f"are suspected, and go to trip {other}"
            return f"goes to trip {other}", f"go to trip {other}"
        if farm.under_suspicion and garage.job.shape == "collection":
            return "is under suspicion", "are under suspicion"
        if (entry := self._left_out.get(farm.id)) and entry.reason == "movement-ban":
            return "is under the movement ban", "are under the movement ban"
        if self._has_failed(farm.id):
            return "cannot be served", "cannot be served"
        return "needs no call", "need no call"

    def _trip_of(self, stop: Stop, trip: Trip) -> str | None:
        return self._trips_ahead.get((trip.round, stop.farm))

    def _has_failed(self, farm_id: str) -> bool:
        return farm_id in self._left_out and self._left_out[farm_id].failed

    @cached_property
    def _left_out(self) -> Mapping[str, LeftOut]:
        return {entry.farm: entry for entry in self.left_out}

    @cached_property
    def _trips_ahead(self) -> Mapping[tuple[int, str], str]:
        return {
            (each.trip.round, stop.farm): each.trip.id
            for each in self.placed
            for stop in each.trip.stops
            if stop.arrive >= self.garage.now
        }

    def _is_on_board(self, trip_id: str | None) -> bool:
        return any(each.trip.id == trip_id and each.trip.flagged for each in self.placed)

    def _name(self, farm_id: str) -> str:
        farm = self.garage.scenario.farm_by_id.get(farm_id)
        return titled(farm) if farm else farm_id

    def _risk(self, farm_id: str) -> str:
        return "is infected" if self.garage.scenario.farm_by_id[farm_id].infected else "is under suspicion"

    def _with_risk(self, stop: Stop) -> str:
        is_suspect = self.garage.job.shape == "visit" and self.garage.is_risky(stop.farm)
        return f"{'the suspected farm ' if is_suspect else ''}{self._name(stop.farm)}"


def _moment(time: datetime.datetime) -> str:
    return f"{time:%a} {time:%Y-%m-%d} at {time:%H:%M}"


def _start(trip: Trip) -> str:
    return f"on {_moment(trip.start)}"
