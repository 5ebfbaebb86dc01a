"""Keeps the current state, and makes each change to it durable before it is acknowledged."""

import datetime
import threading
from collections.abc import Callable, Mapping
from dataclasses import asdict
from typing import Any, NamedTuple, TypeVar

from sqlalchemy import Connection, select

from epiroute.desk.errors import RefusedError
from epiroute.desk.outbreak.call_changes import CallBook, PlannedVisit, infections
from epiroute.desk.outbreak.calls import RecordedCall, Stage
from epiroute.desk.outbreak.changes import AnyRowChange, CallChange, Change, ValueChange, VisitChange
from epiroute.desk.outbreak.edits import Edit
from epiroute.desk.outbreak.lifts import lifted_zones
from epiroute.desk.outbreak.register import Register
from epiroute.desk.outbreak.row_changes import left_dangling, with_changed_rows
from epiroute.desk.outbreak.state import State
from epiroute.desk.outbreak.stored import store_inputs
from epiroute.desk.outbreak.undo import StateStep, refusal
from epiroute.desk.outbreak.value_changes import changed_edits, with_new_infections
from epiroute.desk.store import last_changes, log, tables
from epiroute.desk.store.database import Database
from epiroute.desk.store.documents import Document
from epiroute.desk.store.last_changes import Reversal
from epiroute.errors import InputError
from epiroute.scenario import Call, Inputs
from epiroute.text.worded import sentences, worded, worded_plural

Key = TypeVar("Key")
STATE_STEP = "state"
"""The kind of `Reversal` that `StateStore.undo` reads."""


class Logged(NamedTuple):
    action: str
    subject: str
    message: str


Step = Callable[[State], tuple[State, list[Logged]]]
"""Gives the next state and its lines in the log. With no line, nothing is stored."""


class _Kept(NamedTuple):
    """A state, and the database's count of restores when it was read: a revision may come round again."""

    state: State
    restores: int


class StateStore:
    def __init__(self, database: Database, inputs: Inputs) -> None:
        """`inputs` are the scenario's files, with which an empty database begins."""
        self._database = database
        self._roads = inputs.roads
        self._turn = threading.RLock()
        self._kept: _Kept | None = None
        with database.writing() as connection:
            if connection.scalar(select(tables.state.c.register)) is None:
                first = Register(inputs.roads, store_inputs(inputs), {})
                connection.execute(tables.state.update().values(register=first.document.keep(connection)))
                log.record(connection, log.DESK_ITSELF, "load", worded("Read the scenario's files."))

    def current(self) -> State:
        """Return the state, read anew only after another process's change, a restore, or midnight."""
        return self._current().state

    @property
    def timezone(self) -> datetime.tzinfo | None:
        """The scenario's, as last seen. It costs no query."""
        return (self._kept or self._current()).state.register.inputs.settings.tzinfo

    def _current(self) -> _Kept:
        if kept := self._still_true():
            return kept
        with self._turn:
            self._kept = self._still_true() or self._read()
            return self._kept

    def _still_true(self) -> _Kept | None:
        revision = self._database.remembered(tables.state, "revision", _revision)
        kept = self._kept
        if kept and kept.state.day == kept.state.register.today() and self._is_stored(kept, revision):
            return kept
        return None

    def _is_stored(self, kept: _Kept, revision: int) -> bool:
        return (kept.state.revision, kept.restores) == (revision, self._database.restores)

    def step_of(self, changes: list[Change], who: str, planned: PlannedVisit) -> Step:
        """Return the step that makes all of the changes or none."""

        def step(state: State) -> tuple[State, list[Logged]]:
            of_calls = [change for change in changes if isinstance(change, CallChange)]
            of_values = [change for change in changes if isinstance(change, ValueChange)]
            of_rows = [change for change in changes if isinstance(change, AnyRowChange)]
            state, row_messages = with_changed_rows(state, of_rows, who)
            book = CallBook(state, who)
            book.change(of_calls)
            of_values += infections(state, of_calls, of_values)
            edits, messages = changed_edits(state, of_values, who)
            edits, begun = with_new_infections(state, edits, [*of_calls, *of_values], who)
            messages |= begun
            visits = [change for change in of_values if isinstance(change, VisitChange)]
            if days := {change.id: change.to for change in visits if change.to != change.was}:
                book.set_last_visits(days, planned)
            lines = [Logged(*target, message) for target, message in row_messages.items()]
            lines += [Logged("call", farm, message) for farm, message in book.messages]
            lines += [Logged(*target, message) for target, message in messages.items()]
            clock = None if ("setting", "date") in messages else state.clock
            return state.next(edits=edits, calls=book.calls, clock=clock), lines

        return step

    def set_clock(self, moment: datetime.datetime, who: str, *, undoable: bool = False) -> State:
        """A re-plan sets it too, and must not take the place of its author's last change."""

        def step(state: State) -> tuple[State, list[Logged]]:
            after = state.next(clock=moment)
            if (date := after.scenario.settings.date) > moment.date():
                raise InputError(
                    worded(
                        "Give a time on {date} or later, or change the date under Settings first. {time} is "
                        "before the desk's date.",
                        date=date,
                        time=moment,
                    )
                )
            line = Logged("clock", "", worded("Set the time to {time}.", time=moment))
            return after, [] if moment == state.clock else [line]

        return self.advance(step, who, undoable=undoable)

    def undo(
        self, reversal: Reversal, who: str, plan_starts: datetime.datetime | None, *, confirm: bool
    ) -> None:
        done = StateStep.model_validate(reversal.content)

        def fetch(digest: str) -> Register:
            with self._database.reading() as connection:
                return Register.restored(Document.fetch(connection, digest), self._roads)

        def step(state: State) -> tuple[State, list[Logged]]:
            after = done.taken_back(state, plan_starts, fetch)
            if not done.loaded and (reasons := list(left_dangling(state, after))):
                raise refusal(reasons)
            subjects = done.subjects
            lines = [
                Logged(
                    "undo",
                    "" if subjects[1:] else "".join(subjects),
                    worded("Undone: {change}", change=reversal.words),
                )
            ]
            if subjects[1:]:
                lines = [
                    Logged("undo", id, worded("Undid the last change to {id}.", id=id)) for id in subjects
                ] + lines
            return after, lines

        self.advance(step, who, confirm=confirm, undoable=False)

    def advance(
        self, step: Step, who: str, *, note: str = "", confirm: bool = False, undoable: bool = True
    ) -> State:
        """Take a step. If it is `undoable`, it becomes its author's last change."""
        with self._turn:
            while True:  # The work is done outside the transaction, and again if another process came first.
                kept = self._current()
                before = kept.state
                after, lines = step(before)
                if not lines:
                    return before
                if (lifted := lifted_zones(before.scenario, after.scenario)) and not confirm:
                    raise RefusedError("lifts-zone", *lifted)
                reversal = _reversal(before, after, lines) if undoable and who != log.DESK_ITSELF else None
                with self._database.writing() as connection:
                    if not self._is_stored(kept, _revision(connection)):
                        continue
                    _write(connection, before, after)
                    log.record_all(connection, who, lines, note=note)
                    if lifted:
                        log.record(connection, who, "lift", sentences(*lifted))
                    if reversal:
                        last_changes.keep(connection, who, reversal)
                    elif lines[-1].action == "undo":
                        last_changes.forget(connection, who)
                self._kept = _Kept(after, kept.restores)
                self._roads = after.register.roads
                return after

    def record_calls(self, enter: Callable[[Connection, State], dict[str, RecordedCall]]) -> None:
        """Store the calls that `enter` returns, in one transaction with what it writes itself.

        They can have no positive result and so move no zone. That is why no scenario is built.
        """
        with self._turn:
            while True:
                kept = self._current()
                before = after = kept.state
                with self._database.writing() as connection:
                    if is_stored := self._is_stored(kept, _revision(connection)):
                        calls = enter(connection, before)
                        if calls != before.calls:
                            after = before.next(calls=calls)
                            _write(connection, before, after)
                if is_stored:
                    self._kept = _Kept(after, kept.restores)
                    return

    def _read(self) -> _Kept:
        known = self._kept.state.register if self._kept else None
        with self._database.writing() as connection:  # So that no writer comes between these queries.
            restores = self._database.restores
            revision, digest, clock = connection.execute(select(tables.state)).one()
            edits = [Edit(**row) for row in connection.execute(select(tables.edits)).mappings()]
            calls = [_recorded(**row) for row in connection.execute(select(tables.calls)).mappings()]
            if not known or known.document.digest != digest:
                known = Register.restored(Document.fetch(connection, digest), self._roads)
        by_target = {edit.target: edit for edit in edits}
        by_id = {each.id: each for each in calls}
        return _Kept(State(revision, known, by_target, by_id, clock, known.today()), restores)


def _reversal(before: State, after: State, lines: list[Logged]) -> Reversal:
    words = lines[0].message
    if lines[1:] and lines[0].action != "load":
        words = sentences(
            words, worded_plural("And {count} more change.", "And {count} more changes.", len(lines) - 1)
        )
    return Reversal(STATE_STEP, StateStep.between(before, after).model_dump(mode="json"), words)


def _revision(connection: Connection) -> int:
    revision: int = connection.execute(select(tables.state.c.revision)).scalar_one()
    return revision


def _recorded(
    id: str, day_only: bool, who: str, at: datetime.datetime, stage: Stage, **fields: Any
) -> RecordedCall:
    return RecordedCall(id, Call(**fields), day_only, who, at, stage)


def _row(recorded: RecordedCall) -> dict[str, Any]:
    row = asdict(recorded)
    row |= row.pop("call")
    del row["origin"]
    return row


def _write(connection: Connection, before: State, after: State) -> None:
    connection.execute(tables.state.update().values(revision=after.revision, clock=after.clock))
    if after.register is not before.register:
        connection.execute(tables.state.update().values(register=after.register.document.keep(connection)))
    table = tables.edits
    for kind, id in _not_in(after.edits, before.edits):
        connection.execute(table.delete().where(table.c.kind == kind, table.c.id == id))
    if edited := _not_in(before.edits, after.edits):
        connection.execute(table.insert(), [asdict(after.edits[target]) for target in edited])
    for id in _not_in(after.calls, before.calls):
        connection.execute(tables.calls.delete().filter_by(id=id))
    if recorded := _not_in(before.calls, after.calls):
        connection.execute(tables.calls.insert(), [_row(after.calls[id]) for id in recorded])


def _not_in(these: Mapping[Key, object], others: Mapping[Key, object]) -> list[Key]:
    """Return the keys of those `others` that are not among `these`."""
    return [key for key, value in others.items() if these.get(key) is not value]
