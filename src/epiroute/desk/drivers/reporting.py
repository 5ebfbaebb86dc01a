"""Takes a phone's entries into the record, each once. It builds no scenario, so the answer is quick."""

import datetime
from dataclasses import replace
from typing import NamedTuple

from sqlalchemy import Connection, bindparam, select

from epiroute.desk.drivers.entries import Batch, Entry, Reported, standing
from epiroute.desk.drivers.notices import mark_told
from epiroute.desk.drivers.roster import DriverStop, DriverTrip, Rosters
from epiroute.desk.drivers.times import Made, local_minute, time_on_record, when_made
from epiroute.desk.outbreak.calls import RecordedCall, Stage, call_words
from epiroute.desk.outbreak.state import State
from epiroute.desk.store import log
from epiroute.desk.store.tables import entries, now
from epiroute.export.names import printable
from epiroute.scenario import Call, Scenario
from epiroute.scenario.model.jobs import known_jobs
from epiroute.text import N_
from epiroute.text.worded import sentences, worded

_OF_VEHICLE = entries.c.vehicle == bindparam("vehicle")
_IS_KEPT = select(entries.c.number).where(_OF_VEHICLE, entries.c.id == bindparam("id"))
_AT_STOP = (
    select(entries)
    .where(_OF_VEHICLE, entries.c.trip == bindparam("trip"), entries.c.stop == bindparam("stop"))
    .order_by(entries.c.number)
)
_DOUBTFUL = worded("Check the time. The phone's clock was changed while it had no signal.")
_REPORTED: dict[str, str] = {
    # Translators: These are lines of the log, of what a driver has reported on the phone.
    "arrived": N_("Reported: arrived at {time}."),
    "done": N_("Reported: done at {time}."),
    "missed": N_("Reported: missed at {time}."),
    "disinfected": N_("Reported: disinfected at {time}."),
}
_TAKEN_BACK: dict[str, str] = {
    "arrived": N_("Took back: arrived."),
    "done": N_("Took back: done."),
    "missed": N_("Took back: missed."),
    "disinfected": N_("Took back: disinfected."),
}


class Checked(NamedTuple):
    """An entry that the vehicle may make. One that acknowledges a notice is at no stop."""

    entry: Entry
    made: Made
    at: tuple[DriverTrip, DriverStop] | None


def check(batch: Batch, vehicle: str, rosters: Rosters) -> tuple[list[Checked], list[str]]:
    """Return the good ones, and the ids of those that are at no stop of this vehicle.

    Each is held against the plan that the phone showed: a call was made, whatever has been planned since.
    """
    received = datetime.datetime.now(datetime.UTC)
    checked = []
    refused = []
    for entry in batch.entries:
        at = None
        if entry.kind != "read":
            roster = rosters.of(entry.plan)
            at = roster.find(vehicle, entry.trip, entry.stop) if roster else None
            if at is None or entry.kind not in at[1].deeds:
                refused.append(entry.id)
                continue
        checked.append(Checked(entry, when_made(entry, batch.sent, received), at))
    return checked, refused


class Reporter:
    """One vehicle's entries in one transaction. `scenario` is the state's, but for its calls."""

    def __init__(
        self, connection: Connection, state: State, scenario: Scenario, vehicle: str, who: str
    ) -> None:
        self.calls = dict(state.calls)
        self._connection = connection
        self._state = state
        self._scenario = scenario
        self._vehicle = vehicle
        self._who = who

    def enter(self, checked: Checked) -> None:
        entry, made, at = checked
        if self._connection.scalar(_IS_KEPT, {"vehicle": self._vehicle, "id": entry.id}):
            return
        if at:
            self._at_stop(entry, made, *at)
            return
        told = mark_told(self._connection, entry.notice, self._vehicle, self._who)
        time = local_minute(made.moment, self._scenario.settings)
        self._keep(entry, time, stop=entry.notice, place=told or "a message or stop order")
        if not told:
            log.record(self._connection, self._who, log.DRIVER, worded("Has read a message or stop order."))

    def _at_stop(self, entry: Entry, made: Made, trip: DriverTrip, stop: DriverStop) -> None:
        settings = self._scenario.settings
        is_on_leaving = entry.kind in ("done", "disinfected")
        planned = (stop.leave if is_on_leaving else None) or stop.arrive or trip.end
        midnight = datetime.datetime.combine(settings.date, datetime.time())
        desk_time = max(midnight, self._state.clock or midnight)
        time = time_on_record(made.moment, planned, settings, desk_time)
        number = self._keep(entry, time, trip=trip.id, stop=stop.key, farm=stop.farm, place=stop.title)
        remarks = [_DOUBTFUL] if made.doubtful else []
        if entry.kind != "disinfected":
            asked = {"vehicle": self._vehicle, "trip": trip.id, "stop": stop.key}
            reported = standing(self._connection.execute(_AT_STOP, asked))[trip.id][stop.key]
            remarks += filter(None, [self._record(trip, stop, reported, number)])
            if time.date() > settings.date:
                remarks.append(
                    worded(
                        "Set the desk's time. This call counts only when its date is {date}.",
                        date=time.date(),
                    )
                )
        remark = sentences(*remarks)
        if remark:
            kept = {"remark": printable(remark), "wording": log.stored_wording(remark)}
            self._connection.execute(entries.update().filter_by(number=number).values(kept))
        deed = worded(_TAKEN_BACK[entry.kind]) if entry.undo else worded(_REPORTED[entry.kind], time=time)
        action = "call" if remark or entry.kind == "missed" else log.DRIVER
        message = sentences(deed, worded("{place}, trip {trip}.", place=stop.title, trip=trip.id))
        log.record(self._connection, self._who, action, message, subject=stop.farm, note=remark)

    def _keep(
        self, entry: Entry, time: datetime.datetime, *, stop: str, place: str, trip: str = "", farm: str = ""
    ) -> int:
        row = {"vehicle": self._vehicle, "id": entry.id, "kind": entry.kind, "undo": entry.undo, "remark": ""}
        row |= {"trip": trip, "stop": stop, "farm": farm, "place": printable(place)}
        added = self._connection.execute(entries.insert(), {**row, "time": time, "received": now()})
        assert added.inserted_primary_key
        return int(added.inserted_primary_key[0])

    def _record(self, trip: DriverTrip, stop: DriverStop, reported: Reported, number: int) -> str | None:
        """Make the record say what stands reported at this farm. Return what an operator should check."""
        scenario = self._scenario
        job = scenario.jobs.get(trip.kind) or known_jobs(scenario.settings).get(trip.kind)
        if job is None:
            return worded(
                'It is not in the record of calls, since the scenario no longer has the job "{job}".',
                job=trip.kind,
            )
        stage = _stage(reported)
        call = None
        if stage:
            arrive = reported.get("arrived") or reported.get("done") or reported["missed"]
            leave = reported.get("done") or (reported["missed"] if stage == "turned-back" else None)
            call = Call(stop.farm, arrive, self._vehicle, trip.id, trip.kind, leave and max(arrive, leave))
            farm = scenario.farm_by_id.get(stop.farm)
            if "missed" in reported:
                call = replace(call, outcome="missed")
            # A visit that was made in ignorance of the suspicion took no samples, and is made again.
            elif job.inspects and stop.on_suspicion and farm and farm.under_suspicion:
                call = replace(call, result="pending")
        before = self._on_record(trip, stop, call)
        if before and not before.stage and not (call and call.outcome == "done" != before.call.outcome):
            return self._leave_to_operator(before, call)
        if call:
            id = before.id if before else f"{self._state.revision + 1}-phone-{number}"
            self.calls[id] = RecordedCall(id, call, False, self._who, now(), stage)
        elif before:
            del self.calls[before.id]
        if before and not before.stage:
            return worded(
                "The driver was there, although {who} had recorded the call as missed.", who=before.who
            )
        if stage == "turned-back":
            return worded("The vehicle was at the farm, but the work was not done.")
        return None

    def _on_record(self, trip: DriverTrip, stop: DriverStop, call: Call | None) -> RecordedCall | None:
        """An operator may have recorded the same call on the telephone, and not have named its trip."""
        found = [
            each
            for each in self.calls.values()
            if each.call.farm == stop.farm and each.call.kind == trip.kind
            if each.call.vehicle in ("", self._vehicle)
            if each.call.trip == trip.id
            or (call and not each.call.trip and each.call.arrive.date() == call.arrive.date())
        ]
        return min(found, key=lambda each: (not each.call.trip, each.call.outcome), default=None)

    def _leave_to_operator(self, before: RecordedCall, call: Call | None) -> str | None:
        """A phone never takes away a call or a result that an operator has entered."""
        if call is None or call.outcome != before.call.outcome:
            words = call_words(self._scenario, before.call)
            return worded(
                "Correct the call if the driver is right. {who} has recorded: {call}.",
                who=before.who,
                call=words,
            )
        if not before.call.vehicle:  # Without it, no vehicle would count as exposed.
            self.calls[before.id] = replace(before, call=replace(before.call, vehicle=self._vehicle))
        return None


def _stage(reported: Reported) -> Stage:
    if "missed" in reported:
        return "turned-back" if "arrived" in reported else "missed"
    if "done" in reported:
        return "done"
    return "arrived" if "arrived" in reported else ""
