"""What to tell each driver whose work differs."""

import datetime
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

from epiroute.network.graph.network import Network
from epiroute.plan import LeftOut, Leg, Stop, Trip, Withdrawal, WithdrawalReason
from epiroute.text import N_
from epiroute.text.wording import Wording, amount, confidential, day, job_label, listing, phrase, sentences
from epiroute.transports.commitments.changes import Placed
from epiroute.transports.commitments.exposure import Exposure
from epiroute.transports.commitments.fates import FARMS_NAMED, Fate, Fates, fate_of
from epiroute.transports.commitments.garage import Garage
from epiroute.transports.commitments.handover import vehicle_of
from epiroute.transports.commitments.road_words import is_same_way, main_roads, new_ways
from epiroute.transports.commitments.telephone import Gravity, Line, as_stored
from epiroute.transports.outcome import titled
from epiroute.zones import Zone

_SOON = datetime.timedelta(hours=2)
_IN_ZONE = {
    Zone.FREE: N_("{farm} in the free zone"),
    Zone.SURVEILLANCE: N_("{farm} in the surveillance zone"),
    Zone.QUARANTINE: N_("{farm} in the quarantine zone"),
}
_NOW_IN_ZONE = {
    "free": N_("Now in the free zone: {farms}."),
    "surveillance": N_("Now in the surveillance zone: {farms}."),
    "quarantine": N_("Now in the quarantine zone: {farms}."),
}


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
        call = {"farm": self._name(last.farm), "when": _on(last.arrive)}
        if last.presumed:
            said = [phrase("STOP. By the plan, you called at {farm} {when}, and it is infected.", **call)]
        else:
            said = [phrase("STOP. You called at {farm} {when}, and it is infected.", **call)]
        if any(trip.state == "under-way" for trip in trips):
            said.append(phrase("Go back to {site}, and have the vehicle cleaned and disinfected.", site=site))
        else:
            said.append(phrase("Have the vehicle cleaned and disinfected."))
        said.append(phrase("Call at no other farm until after {day}.", day=day(exposure.until)))
        if job.shape in ("collection", "haul") and all(trip.id != last.trip for trip in trips):
            said.append(
                phrase(
                    "Tell {site} that the {cargo} of that trip came from an infected farm.",
                    site=site,
                    cargo=job_label(job.labels.cargo),
                )
            )
        yield Line(Gravity.EXPOSED, last.arrive, job.name, site, exposure.vehicle, None, sentences(said))

    def of_trip(self, placed: Placed) -> Iterator[Line]:
        site, trip, earlier, _ = placed
        yield from self._of_flags(placed)
        if earlier is None:
            text = phrase("New trip {trip} {when}: {farms}.", **self._outline(trip))
            line = self._line(site.id, trip, text)
            is_expected = self._is_new_day and trip.start > self.garage.now + _SOON
            yield line._replace(gravity=Gravity.LATER) if is_expected else line
        elif earlier.vehicle != trip.vehicle:
            yield self._line(site.id, earlier, self._taken(placed, earlier))._replace(ends_trip=True)
            text = phrase(
                "Take over trip {trip} from {vehicle} {when}: {farms}.",
                vehicle=vehicle_of(earlier),
                **self._outline(trip),
            )
            yield self._line(site.id, trip, text)
        elif trip.change != "kept":
            yield self._of_change(placed, earlier)

    def _of_flags(self, placed: Placed) -> Iterator[Line]:
        site, trip, earlier, _ = placed
        if new_flags := [farm for farm in trip.flagged if earlier is None or farm not in earlier.flagged]:
            text = phrase(
                "Keep the load of trip {trip} apart: it holds {cargo} from {farms}.",
                trip=trip.id,
                cargo=job_label(self.garage.job.labels.cargo),
                farms=listing(map(self._as_source, new_flags)),
            )
            yield self._line(site.id, trip, text)._replace(gravity=Gravity.FLAGGED)
        if earlier and earlier.flagged and not trip.flagged:
            text = phrase(
                "The load of trip {trip} is no longer flagged: the suspicion on {farms} is over.",
                trip=trip.id,
                farms=listing(earlier.flagged),
            )
            yield self._line(site.id, trip, text)

    def _taken(self, placed: Placed, earlier: Trip) -> Wording:
        values = {"trip": earlier.id, "when": _on(earlier.start), "vehicle": vehicle_of(placed.trip)}
        if why := self._purpose(placed):
            return phrase("Do not drive trip {trip} {when}: {vehicle} takes it, {why}.", why=why, **values)
        return phrase("Do not drive trip {trip} {when}: {vehicle} takes it.", **values)

    def of_withdrawal(self, site: str, trip: Trip) -> tuple[Withdrawal, Line]:
        garage = self.garage
        stops = trip.stops[garage.history.stops_behind(trip) :]
        parts = [
            phrase("Trip {trip} {when} is called off.", trip=trip.id, when=_on(trip.start)),
            *self._fates.of(stops, trip),
        ]
        if trip.start < garage.now:
            parts.append(phrase("Stop, and ask the crisis centre which way to go."))
        wording = sentences(parts)
        withdrawal = Withdrawal(
            trip=trip.id,
            site=site,
            reason=self._why_withdrawn(trip, stops),
            message=as_stored(wording, garage.scenario, site, vehicle_of(trip)),
            kind=garage.job.name,
            vehicle=vehicle_of(trip),
            wording=wording,
        )
        return withdrawal, self._line(site, trip, wording)._replace(ends_trip=True)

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

    def _line(self, site: str, trip: Trip, text: Wording) -> Line:
        garage = self.garage
        gravity = Gravity.LATER
        if trip.start < garage.now:
            gravity = Gravity.UNDER_WAY
        elif trip.date == garage.today or trip.start < garage.now + _SOON:
            gravity = Gravity.TODAY
        return Line(gravity, trip.start, garage.job.name, site, vehicle_of(trip), trip.id, text)

    def _outline(self, trip: Trip) -> dict[str, Wording]:
        farms = listing(map(self._with_risk, trip.stops), FARMS_NAMED)
        if self.garage.job.shape == "haul":
            ends = {"farm": farms, "site": trip.legs[-1].destination}
            if roads := main_roads(self.network, trip.legs):
                farms = phrase("from {farm} to {site}, by {roads}", roads=roads, **ends)
            else:
                farms = phrase("from {farm} to {site}", **ends)
        return {"trip": trip.id, "when": _on(trip.start), "farms": farms}

    def _of_change(self, placed: Placed, earlier: Trip) -> Line:
        trip = placed.trip
        is_out = trip.state == "under-way"
        behind = self.garage.history.stops_behind(earlier) if is_out else 0
        first_leg = 0 if earlier.starts_at_farm else behind
        before = earlier.stops[behind:]
        ahead = trip.stops[behind:]
        line = self._line(placed.site.id, min(trip, earlier, key=lambda each: each.start), "")
        changes = [
            *self._new_stops(placed, before, ahead),
            *self._new_way(earlier.legs[first_leg:], trip.legs[first_leg:], line.gravity),
        ]
        zones = list(_new_zones(before, ahead))
        values = {"trip": trip.id, "when": _on(trip.start)}
        if trip.start != earlier.start:
            opening = self._new_start(placed, earlier)
        elif not changes:
            opening = phrase(
                "Trip {trip} {when} keeps its farms and its way, but the zones on its sheet change.", **values
            )
            if not (zones and any(stop.risk is Zone.QUARANTINE for stop in ahead)):
                line = line._replace(gravity=Gravity.LATER)
        elif is_out:
            opening = phrase("Trip {trip}, which you are driving, changes.", trip=trip.id)
        else:
            opening = phrase("Trip {trip} {when} changes.", **values)
        return line._replace(wording=sentences([opening, *changes, *zones]))

    def _new_start(self, placed: Placed, earlier: Trip) -> Wording:
        values = {"trip": earlier.id, "when": _on(placed.trip.start), "old_when": _on(earlier.start)}
        if why := self._purpose(placed):
            return phrase("Trip {trip} starts {when}, not {old_when}, {why}.", why=why, **values)
        return phrase("Trip {trip} starts {when}, not {old_when}.", **values)

    def _new_stops(self, placed: Placed, before: Sequence[Stop], ahead: Sequence[Stop]) -> Iterator[Wording]:
        garage = self.garage
        assert placed.earlier
        farms = [stop.farm for stop in ahead]
        if [stop.farm for stop in before] == farms:
            known = garage.history.handover.suspects
            risky = [farm for farm in farms if garage.is_risky(farm) and farm not in known]
            if garage.job.calls_at == "healthy-and-suspected":
                yield from (fate_of(self._risk(farm), [self._name(farm)]) for farm in risky)
            yield from self._new_terms(before, ahead)
            return
        if dropped := [stop for stop in before if stop.farm not in farms]:
            yield phrase(
                "Do not call at {farms}.", farms=listing([stop.farm for stop in dropped], FARMS_NAMED)
            )
            yield from self._fates.of(dropped, placed.earlier)
        names = listing(map(self._with_risk, ahead), FARMS_NAMED)
        if not ahead:
            yield phrase("Make no further call, and go back to {site}.", site=placed.site.id)
        elif ahead[1:]:
            yield phrase("Call at {farms}, in that order.", farms=names)
        else:
            yield phrase("Call only at {farm}.", farm=names)

    def _new_terms(self, before: Sequence[Stop], ahead: Sequence[Stop]) -> Iterator[Wording]:
        unit = self.garage.job.unit
        for old, new in zip(before, ahead, strict=True):
            name = self._name(new.farm)
            if old.amount and new.amount and old.amount != new.amount:
                yield phrase(
                    "At {farm} it is {amount}, not {old_amount}.",
                    farm=name,
                    amount=amount(new.amount, unit),
                    old_amount=amount(old.amount, unit),
                )
            elif new.split and not old.split:
                yield phrase("The call at {farm} is a part of its order.", farm=name)
            elif old.split and not new.split:
                yield phrase("The call at {farm} is all of its order.", farm=name)
            if new.due and old.due != new.due:
                yield phrase("{farm} is due {when}.", farm=name, when=_on(new.due))
            elif old.due and not new.due:
                yield phrase("{farm} has no set time.", farm=name)

    def _new_way(self, before: Sequence[Leg], ahead: Sequence[Leg], gravity: Gravity) -> Iterator[Wording]:
        """For a later trip there is time to read the sheet."""
        if gravity < Gravity.LATER:
            yield from new_ways(self.network, before, ahead, is_out=gravity is Gravity.UNDER_WAY)
        elif len(before) == len(ahead) and not all(map(is_same_way, before, ahead)):
            if roads := main_roads(self.network, ahead, other_than=before):
                yield phrase("It goes another way, by {roads}.", roads=roads)
            else:
                yield phrase("It goes another way.")
        elif sum(leg.disinfections for leg in ahead) > sum(leg.disinfections for leg in before):
            yield phrase("It must now be disinfected on the way.")

    def _purpose(self, placed: Placed) -> Wording | None:
        if not placed.made_room_for:
            return None
        worst = max(placed.made_room_for, key=lambda farm: (farm.under_suspicion, farm.risk, farm.is_contact))
        # Translators: This and its like fill {why} in other messages.
        unnamed = phrase("to make room for more urgent work")
        is_visit = self.garage.job.shape == "visit"
        if worst.under_suspicion:
            farm = phrase("the suspected farm {farm}", farm=titled(worst))
        elif worst.is_contact:
            farm = phrase("the contact farm {farm}", farm=titled(worst))
        elif worst.zone is Zone.QUARANTINE or not is_visit:
            farm = phrase(_IN_ZONE[worst.zone], farm=titled(worst))
        else:
            return unnamed
        if is_visit:
            return confidential(phrase("to make room for a visit to {farm}", farm=farm), unnamed)
        return confidential(phrase("to make room for the call at {farm}", farm=farm), unnamed)

    def _name(self, farm_id: str) -> str:
        farm = self.garage.scenario.farm_by_id.get(farm_id)
        return titled(farm) if farm else farm_id

    def _risk(self, farm_id: str) -> Fate:
        return Fate("infected" if self.garage.scenario.farm_by_id[farm_id].infected else "suspected")

    def _as_source(self, farm_id: str) -> Wording:
        if self.garage.scenario.farm_by_id[farm_id].infected:
            return phrase("{farm}, which is infected", farm=self._name(farm_id))
        return phrase("{farm}, which is under suspicion", farm=self._name(farm_id))

    def _with_risk(self, stop: Stop) -> Wording:
        job = self.garage.job
        name = self._name(stop.farm)
        if job.shape == "visit" and self.garage.is_risky(stop.farm):
            if job.serves_infected:
                # Translators: This and its like stand for a farm's name in any sentence, undeclined.
                return phrase("the infected farm {farm}", farm=name)
            return phrase("the suspected farm {farm}", farm=name)
        if stop.contact and not stop.amount:
            return phrase("the contact farm {farm}", farm=name)
        if stop.amount and (stop.split or job.shape == "delivery"):
            return phrase("{farm} with {amount}", farm=name, amount=amount(stop.amount, job.unit))
        return name


def _new_zones(before: Sequence[Stop], ahead: Sequence[Stop]) -> Iterator[Wording]:
    was = {stop.farm: stop.zone for stop in before}
    by_zone: dict[str, list[str]] = defaultdict(list)
    for stop in ahead:
        if was.get(stop.farm, stop.zone) != stop.zone:
            by_zone[stop.zone].append(stop.farm)
    for zone, farms in by_zone.items():
        yield phrase(_NOW_IN_ZONE[zone], farms=listing(farms, FARMS_NAMED))
    known = {stop.farm for stop in before if stop.contact}
    if contacts := [stop.farm for stop in ahead if stop.contact and stop.farm in was.keys() - known]:
        names = listing(contacts, FARMS_NAMED)
        yield phrase("Now a contact farm, to be handled as in quarantine: {farms}.", farms=names)


def _on(time: datetime.datetime) -> Wording:
    # Translators: It fills {when} in other messages. {day} is a weekday with its date.
    return phrase("on {day} at {time}", day=day(time.date()), time=f"{time:%H:%M}")
