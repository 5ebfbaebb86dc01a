"""Records, corrects and removes calls."""

import datetime
import itertools
from collections.abc import Callable, Iterable

from epiroute.desk.errors import RefusedError, look_again
from epiroute.desk.outbreak import clock
from epiroute.desk.outbreak.calls import RecordedCall, call_words, inspecting_job, is_visit_made
from epiroute.desk.outbreak.changes import CallChange, CallFields, StatusChange, ValueChange
from epiroute.desk.outbreak.dates import is_after_the_end
from epiroute.desk.outbreak.state import State
from epiroute.desk.store.tables import now
from epiroute.errors import InputError, suggestion
from epiroute.scenario import Call
from epiroute.scenario.model.infected_place import CaseDates
from epiroute.scenario.model.jobs import known_jobs
from epiroute.text.worded import listing, worded

PlannedVisit = Callable[[str, datetime.date], Call | None]
"""Gives the visit that the current plan has at a farm on a day."""
_WATCHES_DIFFER = datetime.timedelta(minutes=5)


class CallBook:
    """A state's calls while they are being changed. `messages` are for the log, each with its farm."""

    def __init__(self, state: State, who: str) -> None:
        self.calls = dict(state.calls)
        self.messages: list[tuple[str, str]] = []
        self._state = state
        self._scenario = state.scenario
        self._who = who
        # The revision only rises, so the id of a call that was removed is never that of a new one.
        self._ids = (f"{state.revision + 1}-{number}" for number in itertools.count(1))

    def change(self, changes: list[CallChange]) -> None:
        if problems := [problem for change in changes if (problem := _fault(self._state, change))]:
            raise InputError(*problems)
        known = {key: each for each in self.calls.values() for key in _keys(each.call)}
        for change in changes:
            was = _call(change.was)
            to = _call(change.to)
            standing = self.calls.get(change.id)
            if was != (standing.call if standing else None):
                raise self._overtaken(standing)
            if to == was:
                continue
            for key in _keys(was) if was else ():
                known.pop(key, None)
            if to is None:
                self._remove(change.id)
                continue
            if twin := next((known[key] for key in _keys(to) if key in known), None):
                raise self._overtaken(twin)
            recorded = self._put(change.id if was else next(self._ids), to)
            known |= dict.fromkeys(_keys(to), recorded)

    def set_last_visits(self, days: dict[str, datetime.date | None], planned: PlannedVisit) -> None:
        """`days` gives each farm's last visit. Later ones leave the record."""

        def is_visit(call: Call) -> bool:
            return call.farm in days and is_visit_made(self._scenario, call)

        def is_later(call: Call) -> bool:
            return is_visit(call) and call.arrive.date() > (days[call.farm] or datetime.date.min)

        base = self._state.base.scenario
        if later := next(filter(is_later, base.calls), None):
            raise InputError(
                worded(
                    "Correct the scenario's file of calls, and read it again under Load. It has a visit "
                    "to {farm} on {day}.",
                    farm=later.farm,
                    day=later.arrive.date(),
                )
            )
        for id in [id for id, each in self.calls.items() if is_later(each.call)]:
            self._remove(id)
        calls = (each.call for each in self.calls.values())
        known = {(call.farm, call.arrive.date()) for call in calls if is_visit(call)}
        for farm, day in days.items():
            in_register = getattr(base.farm_by_id.get(farm), "last_visit", None)
            if day and (farm, day) not in known and day != in_register:
                midnight = datetime.datetime.combine(day, datetime.time())
                call = planned(farm, day) or Call(farm, midnight, kind=inspecting_job(base).name)
                id = next(self._ids)
                self.calls[id] = RecordedCall(id, call, True, self._who, now())

    def _put(self, id: str, call: Call) -> RecordedCall:
        words = call_words(self._scenario, call)
        message = worded("Recorded: {call}.", call=words)
        if before := self.calls.get(id):
            message = worded(
                "Corrected to: {call}. It was: {was}.",
                call=words,
                was=call_words(self._scenario, before.call),
            )
        self.calls[id] = RecordedCall(id, call, False, self._who, now())
        self.messages.append((call.farm, message))
        return self.calls[id]

    def _remove(self, id: str) -> None:
        call = self.calls.pop(id).call
        self.messages.append(
            (call.farm, worded("Removed from the record: {call}.", call=call_words(self._scenario, call)))
        )

    def _overtaken(self, standing: RecordedCall | None) -> RefusedError:
        news = worded("That call is no longer on record.")
        if standing:
            news = worded(
                "{who} has already recorded: {call}.",
                who=standing.who,
                call=call_words(self._scenario, standing.call),
            )
        return RefusedError("changed-meanwhile", look_again(news))


def infections(state: State, changes: list[CallChange], others: Iterable[ValueChange]) -> list[ValueChange]:
    """Return the changes of status that new positive results bring, beyond those that were asked for."""
    asked = {change.id: change.to for change in others if isinstance(change, StatusChange)}
    positive = {
        change.to.farm: change.to.arrive.date()
        for change in changes
        if change.to and change.is_newly_positive
    }
    if denied := [id for id in positive if asked.get(id, "infected") not in ("infected", "culled")]:
        raise InputError(
            worded(
                "Correct the result or the status. A positive result infects {names}.", names=listing(denied)
            )
        )
    farms = (state.scenario.farm_by_id[id] for id in positive if id not in asked)
    return [
        StatusChange(kind="status", id=farm.id, was=farm.status, to="infected")
        for farm in farms
        if not farm.infected
        or (farm.zones_lifted and is_after_the_end(positive[farm.id], CaseDates.of(farm)))
    ]


def _call(fields: CallFields | None) -> Call | None:
    return Call(**fields.model_dump()) if fields else None


def _keys(call: Call) -> list[tuple[object, ...]]:
    """Two calls that share one of these are the same call, recorded twice."""
    keys: list[tuple[object, ...]] = [(call.farm, call.kind, call.arrive, call.vehicle)]
    if call.trip:
        keys.append((call.farm, call.kind, call.trip, call.outcome))
    return keys


def _fault(state: State, change: CallChange) -> str | None:
    scenario = state.scenario
    call = change.to
    if call is None:
        return None
    if call.farm not in scenario.farm_by_id:
        return worded('Check the id. "{farm}" is no farm of the register.', farm=call.farm)
    # A job whose last order is gone is no longer planned, and its calls still happened.
    if (job := scenario.jobs.get(call.kind) or known_jobs(scenario.settings).get(call.kind)) is None:
        hint = suggestion(call.kind, scenario.jobs)
        return f'Choose from {", ".join(scenario.jobs)}. "{call.kind}" is no kind of call.{hint}'
    if call.arrive.date() > (date := scenario.settings.date):
        return worded(
            "Give {date} or an earlier day, or set the desk's time first. A call at {farm} on "
            "{day} cannot be on record yet.",
            date=date,
            farm=call.farm,
            day=call.arrive.date(),
        )
    # A slip in the hour would call off a visit that is still to be made.
    present = clock.time_at(state, None)
    if call.outcome == "done" and clock.is_live(state) and call.arrive > present + _WATCHES_DIFFER:
        return worded(
            "Check the time of arrival. It is {present} now, so a call at {farm} at {arrival} "
            "cannot be done yet.",
            present=f"{present:%H:%M}",
            farm=call.farm,
            arrival=f"{call.arrive:%H:%M}",
        )
    if call.leave and call.leave < call.arrive:
        return worded(
            "Correct one of the two times. The vehicle leaves {farm} before it arrives.", farm=call.farm
        )
    if call.result and not (job.inspects and call.outcome == "done"):
        return worded(
            "Give no result for the call at {farm}. Only a vet's visit that was made has one.", farm=call.farm
        )
    return None
