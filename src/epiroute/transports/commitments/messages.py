"""What to tell each driver whose work differs."""

import datetime
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

from epiroute.errors import listed
from epiroute.network.graph.network import Network
from epiroute.plan import LeftOut, Leg, Stop, Trip, Withdrawal, WithdrawalReason
from epiroute.transports.commitments.changes import Placed
from epiroute.transports.commitments.exposure import Exposure
from epiroute.transports.commitments.fates import FARMS_NAMED, Fates
from epiroute.transports.commitments.garage import Garage
from epiroute.transports.commitments.handover import vehicle_of
from epiroute.transports.commitments.road_words import by_roads, is_same_way, new_ways
from epiroute.transports.commitments.telephone import Gravity, Line
from epiroute.transports.outcome import titled
from epiroute.zones import Zone

_SOON = datetime.timedelta(hours=2)


@dataclass(frozen=True, eq=False)
class Messages:
    """Those of one job. `placed` are the trips of the new plan, with their ids."""

    garage: Garage
    network: Network
    placed: Sequence[Placed]
    left_out: Sequence[LeftOut]

    def of_exposure(self, exposure: Exposure) -> Iterator[Line]:
        job = self.garage.job
        last = exposure.calls[-1]
        vehicle = self.garage.vehicle(exposure.vehicle)
        if not (site := vehicle.site if vehicle else last.site):
            return
        trips = [each.trip for each in self.placed if each.trip.vehicle == exposure.vehicle]
        has_called = "By the plan, you called" if last.presumed else "You called"
        have = f"Go back to {site}, and have" if any(trip.state == "under-way" for trip in trips) else "Have"
        sentences = [
            f"STOP. {has_called} at {self._name(last.farm)} {_on(last.arrive)}, and it is infected.",
            f"{have} the vehicle cleaned and disinfected.",
            f"Call at no other farm until after {exposure.until:%a} {exposure.until}.",
        ]
        if job.shape in ("collection", "haul") and all(trip.id != last.trip for trip in trips):
            sentences.append(
                f"Tell {site} that the {job.labels.cargo} of that trip came from an infected farm."
            )
        yield Line(Gravity.EXPOSED, last.arrive, job.name, site, exposure.vehicle, None, " ".join(sentences))

    def of_trip(self, placed: Placed) -> Iterator[Line]:
        site, trip, earlier, _ = placed
        if new_flags := [farm for farm in trip.flagged if earlier is None or farm not in earlier.flagged]:
            sources = listed([f"{self._name(farm)}, which {self._risk(farm)}" for farm in new_flags])
            text = (
                f"Keep the load of trip {trip.id} apart: it holds {self.garage.job.labels.cargo} from "
                f"{sources}."
            )
            yield self._line(site.id, trip, text)._replace(gravity=Gravity.FLAGGED)
        if earlier and earlier.flagged and not trip.flagged:
            text = (
                f"The load of trip {trip.id} is no longer flagged: the suspicion on "
                f"{listed(earlier.flagged)} is over."
            )
            yield self._line(site.id, trip, text)
        if earlier is None:
            line = self._line(site.id, trip, f"New trip {trip.id} {self._outline(trip)}")
            is_expected = self._is_new_day and trip.start > self.garage.now + _SOON
            yield line._replace(gravity=Gravity.LATER) if is_expected else line
        elif earlier.vehicle != trip.vehicle:
            text = (
                f"Do not drive trip {trip.id} {_on(earlier.start)}: {trip.vehicle} takes "
                f"it{self._cause(placed)}."
            )
            yield self._line(site.id, earlier, text)._replace(ends_trip=True)
            yield self._line(
                site.id, trip, f"Take over trip {trip.id} from {earlier.vehicle} {self._outline(trip)}"
            )
        elif trip.change != "kept":
            yield self._of_change(placed, earlier)

    def of_withdrawal(self, site: str, trip: Trip) -> tuple[Withdrawal, Line]:
        garage = self.garage
        stops = trip.stops[garage.history.stops_behind(trip) :]
        message = f"Trip {trip.id} {_on(trip.start)} is called off. {self._fates.of(stops, trip)}".strip()
        if trip.start < garage.now:
            message += " Stop, and ask the crisis centre which way to go."
        withdrawal = Withdrawal(
            trip=trip.id,
            site=site,
            reason=self._why_withdrawn(trip, stops),
            message=message,
            kind=garage.job.name,
            vehicle=vehicle_of(trip),
        )
        return withdrawal, self._line(site, trip, message)._replace(ends_trip=True)

    def _why_withdrawn(self, trip: Trip, stops: Sequence[Stop]) -> WithdrawalReason:
        garage = self.garage
        vehicle = garage.vehicle(trip.vehicle)
        exposure = garage.exposures.get(vehicle_of(trip))
        if not any(self._fates.is_still_due(stop, trip) for stop in stops):
            return "no-call-left"
        if exposure and exposure.until >= trip.date:
            return "exposed"
        if not trip.starts_at_farm and (vehicle is None or vehicle.is_off(garage.day_of(trip))):
            return "no-vehicle"
        return "afresh" if garage.history.handover.afresh else "regrouped"

    @cached_property
    def _fates(self) -> Fates:
        return Fates(self.garage, [each.trip for each in self.placed], self.left_out)

    @cached_property
    def _is_new_day(self) -> bool:
        garage = self.garage
        earlier = garage.history.handover.earlier
        return garage.job.is_cargo_round and earlier is not None and earlier.date < garage.today

    def _line(self, site: str, trip: Trip, text: str) -> Line:
        garage = self.garage
        gravity = Gravity.LATER
        if trip.start < garage.now:
            gravity = Gravity.UNDER_WAY
        elif trip.date == garage.today or trip.start < garage.now + _SOON:
            gravity = Gravity.TODAY
        return Line(gravity, trip.start, garage.job.name, site, vehicle_of(trip), trip.id, text)

    def _outline(self, trip: Trip) -> str:
        farms = listed([self._with_risk(stop) for stop in trip.stops], FARMS_NAMED)
        if self.garage.job.shape != "haul":
            return f"{_on(trip.start)}: {farms}."
        return (
            f"{_on(trip.start)}: from {farms} to "
            f"{trip.legs[-1].destination}{by_roads(self.network, trip.legs)}."
        )

    def _of_change(self, placed: Placed, earlier: Trip) -> Line:
        trip = placed.trip
        is_out = trip.state == "under-way"
        behind = self.garage.history.stops_behind(earlier) if is_out else 0
        first_leg = 0 if earlier.starts_at_farm else behind
        before = earlier.stops[behind:]
        ahead = trip.stops[behind:]
        line = self._line(placed.site.id, min(trip, earlier, key=lambda each: each.start), "")
        sentences = [
            *self._new_stops(placed, before, ahead),
            *self._new_way(earlier.legs[first_leg:], trip.legs[first_leg:], line.gravity),
        ]
        zones = list(_new_zones(before, ahead))
        opening = (
            f"Trip {trip.id}, which you are driving, changes."
            if is_out
            else f"Trip {trip.id} {_on(trip.start)} changes."
        )
        if trip.start != earlier.start:
            opening = (
                f"Trip {trip.id} starts {_on(trip.start)}, not {_on(earlier.start)}{self._cause(placed)}."
            )
        elif not sentences:
            text = (
                f"Trip {trip.id} {_on(trip.start)} keeps its farms and its way, but the zones on its sheet "
                "change."
            )
            is_urgent = any(stop.risk is Zone.QUARANTINE for stop in ahead) and bool(zones)
            return line._replace(
                text=" ".join([text, *zones]), gravity=line.gravity if is_urgent else Gravity.LATER
            )
        return line._replace(text=" ".join([opening, *sentences, *zones]))

    def _new_stops(self, placed: Placed, before: Sequence[Stop], ahead: Sequence[Stop]) -> Iterator[str]:
        garage = self.garage
        assert placed.earlier
        farms = [stop.farm for stop in ahead]
        if [stop.farm for stop in before] == farms:
            known = garage.history.handover.suspects
            risky = [farm for farm in farms if garage.is_risky(farm) and farm not in known]
            if garage.job.calls_at == "healthy-and-suspected":
                yield from (f"{self._name(farm)} {self._risk(farm)}." for farm in risky)
            yield from self._new_terms(before, ahead)
            return
        if dropped := [stop for stop in before if stop.farm not in farms]:
            yield f"Do not call at {listed([stop.farm for stop in dropped], FARMS_NAMED)}."
            yield self._fates.of(dropped, placed.earlier)
        names = listed([self._with_risk(stop) for stop in ahead], FARMS_NAMED)
        if not ahead:
            yield f"Make no further call, and go back to {placed.site.id}."
        else:
            yield f"Call at {names}, in that order." if ahead[1:] else f"Call only at {names}."

    def _new_terms(self, before: Sequence[Stop], ahead: Sequence[Stop]) -> Iterator[str]:
        job = self.garage.job
        for old, new in zip(before, ahead, strict=True):
            name = self._name(new.farm)
            if old.amount and new.amount and old.amount != new.amount:
                yield f"At {name} it is {job.in_unit(new.amount)}, not {job.in_unit(old.amount)}."
            elif old.split != new.split:
                yield f"The call at {name} is {'a part' if new.split else 'all'} of its order."
            if old.due != new.due:
                yield f"{name} {f'is due {_on(new.due)}' if new.due else 'has no set time'}."

    def _new_way(self, before: Sequence[Leg], ahead: Sequence[Leg], gravity: Gravity) -> Iterator[str]:
        """For a later trip there is time to read the sheet."""
        if gravity < Gravity.LATER:
            yield from new_ways(self.network, before, ahead, is_out=gravity is Gravity.UNDER_WAY)
        elif len(before) == len(ahead) and not all(map(is_same_way, before, ahead)):
            yield f"It goes another way{by_roads(self.network, ahead, other_than=before)}."
        elif sum(leg.disinfections for leg in ahead) > sum(leg.disinfections for leg in before):
            yield "It must now be disinfected on the way."

    def _cause(self, placed: Placed) -> str:
        if not placed.made_room_for:
            return ""
        worst = max(placed.made_room_for, key=lambda farm: (farm.under_suspicion, farm.risk, farm.is_contact))
        call = "a visit to" if self.garage.job.shape == "visit" else "the call at"
        if worst.under_suspicion:
            return f", to make room for {call} the suspected farm {titled(worst)}"
        if worst.is_contact:
            return f", to make room for {call} the contact farm {titled(worst)}"
        if worst.zone is Zone.QUARANTINE or self.garage.job.shape != "visit":
            return f", to make room for {call} {titled(worst)} in the {worst.zone.label} zone"
        return ", to make room for more urgent work"

    def _name(self, farm_id: str) -> str:
        farm = self.garage.scenario.farm_by_id.get(farm_id)
        return titled(farm) if farm else farm_id

    def _risk(self, farm_id: str) -> str:
        return "is infected" if self.garage.scenario.farm_by_id[farm_id].infected else "is under suspicion"

    def _with_risk(self, stop: Stop) -> str:
        job = self.garage.job
        if job.shape == "visit" and self.garage.is_risky(stop.farm):
            return f"the {'infected' if job.serves_infected else 'suspected'} farm {self._name(stop.farm)}"
        if stop.contact and not stop.amount:
            return f"the contact farm {self._name(stop.farm)}"
        if stop.amount and (stop.split or job.shape == "delivery"):
            return f"{self._name(stop.farm)} with {job.in_unit(stop.amount)}"
        return self._name(stop.farm)


def _new_zones(before: Sequence[Stop], ahead: Sequence[Stop]) -> Iterator[str]:
    was = {stop.farm: stop.zone for stop in before}
    by_zone: dict[str, list[str]] = defaultdict(list)
    for stop in ahead:
        if was.get(stop.farm, stop.zone) != stop.zone:
            by_zone[stop.zone].append(stop.farm)
    for zone, farms in by_zone.items():
        yield f"Now in the {zone} zone: {listed(farms, FARMS_NAMED)}."
    known = {stop.farm for stop in before if stop.contact}
    if contacts := [stop.farm for stop in ahead if stop.contact and stop.farm in was.keys() - known]:
        yield f"Now a contact farm, to be handled as in quarantine: {listed(contacts, FARMS_NAMED)}."


def _on(time: datetime.datetime) -> str:
    return f"on {time:%a} {time:%Y-%m-%d} at {time:%H:%M}"
