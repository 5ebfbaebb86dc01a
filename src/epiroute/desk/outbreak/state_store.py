"""Keeps the current state, and makes each change to it durable before it is acknowledged."""

import datetime
import threading
from collections.abc import Callable
from dataclasses import asdict
from typing import NamedTuple

from sqlalchemy import Connection, select

from epiroute.desk.errors import RefusedError
from epiroute.desk.outbreak.changes import Change, changed
from epiroute.desk.outbreak.differences import lifted_zones
from epiroute.desk.outbreak.edits import Edit, Target
from epiroute.desk.outbreak.register import Register
from epiroute.desk.outbreak.state import State
from epiroute.desk.outbreak.stored import store_inputs
from epiroute.desk.store import log, tables
from epiroute.desk.store.database import Database
from epiroute.desk.store.documents import Document
from epiroute.scenario import Inputs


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
            if kept and kept.state.day == datetime.date.today() and self._is_stored(kept, connection):
                return kept
        return None

    def _is_stored(self, kept: _Kept, connection: Connection) -> bool:
        revision = connection.scalar(select(tables.state.c.revision))
        return (kept.state.revision, kept.restores) == (revision, self._database.restores)

    def change(self, changes: list[Change], who: str, *, note: str = "", confirm: bool = False) -> State:
        """Make all of the changes or none."""

        def step(state: State) -> tuple[State, list[Logged]]:
            after, messages = changed(state, changes, who)
            return after, [Logged(*target, message) for target, message in messages.items()]

        return self.advance(step, who, note=note, confirm=confirm)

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
            revision, digest = connection.execute(select(tables.state)).one()
            edits = [Edit(**row) for row in connection.execute(select(tables.edits)).mappings()]
            if not known or known.document.digest != digest:
                known = Register.restored(Document.fetch(connection, digest), self._roads)
        return _Kept(State(revision, known, {edit.target: edit for edit in edits}), restores)


def _write(connection: Connection, before: State, after: State) -> None:
    connection.execute(tables.state.update().values(revision=after.revision))
    if after.register is not before.register:
        connection.execute(tables.state.update().values(register=after.register.document.keep(connection)))
    table = tables.edits
    for kind, id in _not_in(after, before):
        connection.execute(table.delete().where(table.c.kind == kind, table.c.id == id))
    if added := _not_in(before, after):
        connection.execute(table.insert(), [asdict(after.edits[target]) for target in added])


def _not_in(state: State, other: State) -> list[Target]:
    """Return the targets of those edits of `other` that `state` lacks."""
    return [target for target, edit in other.edits.items() if state.edits.get(target) is not edit]
