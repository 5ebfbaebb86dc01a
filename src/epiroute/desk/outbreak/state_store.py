"""Keeps the current state, and makes each change to it durable before it is acknowledged."""

import datetime
import threading
from collections.abc import Callable, Mapping
from dataclasses import asdict
from typing import Any, NamedTuple, TypeVar

from sqlalchemy import Connection, select

from epiroute.desk.errors import RefusedError
from epiroute.desk.outbreak.call_changes import CallBook, PlannedVisit, infections
from epiroute.desk.outbreak.calls import RecordedCall
from epiroute.desk.outbreak.changes import CallChange, Change, VisitChange, changed_edits, with_new_infections
from epiroute.desk.outbreak.differences import lifted_zones
from epiroute.desk.outbreak.edits import Edit
from epiroute.desk.outbreak.register import Register
from epiroute.desk.outbreak.state import State
from epiroute.desk.outbreak.stored import store_inputs
from epiroute.desk.store import log, tables
from epiroute.desk.store.database import Database
from epiroute.desk.store.documents import Document
from epiroute.errors import InputError
from epiroute.scenario import Call, Inputs

Key = TypeVar("Key")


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
                log.record(connection, log.DESK_ITSELF, "load", "Read the scenario's files.")

    def current(self) -> State:
        """Return the state, read anew only after another process's change, a restore, or midnight."""
        return self._current().state

    def _current(self) -> _Kept:
        if kept := self._still_true():
            return kept
        with self._turn:
            self._kept = self._still_true() or self._read()
            return self._kept

    def _still_true(self) -> _Kept | None:
        with self._database.reading() as connection:
            kept = self._kept
            if kept and kept.state.day == kept.state.register.today() and self._is_stored(kept, connection):
                return kept
        return None

    def _is_stored(self, kept: _Kept, connection: Connection) -> bool:
        revision = connection.scalar(select(tables.state.c.revision))
        return (kept.state.revision, kept.restores) == (revision, self._database.restores)

    def change(
        self, changes: list[Change], who: str, planned: PlannedVisit, *, note: str = "", confirm: bool = False
    ) -> State:
        """Make all of the changes or none."""

        def step(state: State) -> tuple[State, list[Logged]]:
            of_calls = [change for change in changes if isinstance(change, CallChange)]
            of_values = [change for change in changes if not isinstance(change, CallChange)]
            book = CallBook(state, who)
            book.change(of_calls)
            of_values += infections(state, of_calls, of_values)
            edits, messages = changed_edits(state, of_values, who)
            edits, begun = with_new_infections(state, edits, [*of_calls, *of_values], who)
            messages |= begun
            for change in of_values:
                if isinstance(change, VisitChange) and change.to != change.was:
                    book.set_last_visit(change.id, change.to, planned)
            lines = [Logged("call", farm, message) for farm, message in book.messages]
            lines += [Logged(*target, message) for target, message in messages.items()]
            clock = None if ("setting", "date") in messages else state.clock
            return state.next(edits=edits, calls=book.calls, clock=clock), lines

        return self.advance(step, who, note=note, confirm=confirm)

    def set_clock(self, moment: datetime.datetime, who: str) -> State:
        def step(state: State) -> tuple[State, list[Logged]]:
            after = state.next(clock=moment)
            if (date := after.scenario.settings.date) > moment.date():
                raise InputError(
                    f"Give a time on {date} or later, or change the date under Settings first. "
                    f"{moment:%Y-%m-%d %H:%M} is before the desk's date."
                )
            line = Logged("clock", "", f"Set the time to {moment:%Y-%m-%d %H:%M}.")
            return after, [] if moment == state.clock else [line]

        return self.advance(step, who)

    def advance(self, step: Step, who: str, *, note: str = "", confirm: bool = False) -> State:
        with self._turn:
            while True:  # The work is done outside the transaction, and again if another process came first.
                kept = self._current()
                before = kept.state
                after, lines = step(before)
                if not lines:
                    return before
                if (lifted := lifted_zones(before.scenario, after.scenario)) and not confirm:
                    raise RefusedError("lifts-zone", *lifted)
                with self._database.writing() as connection:
                    if not self._is_stored(kept, connection):
                        continue
                    _write(connection, before, after)
                    for action, subject, message in lines:
                        log.record(connection, who, action, message, subject=subject, note=note)
                    if lifted:
                        log.record(connection, who, "lift", " ".join(lifted))
                self._kept = _Kept(after, kept.restores)
                self._roads = after.register.roads
                return after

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


def _recorded(id: str, day_only: bool, who: str, at: datetime.datetime, **fields: Any) -> RecordedCall:
    return RecordedCall(id, Call(**fields), day_only, who, at)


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
