"""What a step has changed in the state, and the state with that taken back.

It works on the edits and calls themselves, so any change can be undone, with all that followed from it.
"""

import datetime
import json
from collections.abc import Callable, Iterator, Mapping
from typing import Any, TypeVar

from pydantic import BaseModel

from epiroute.desk.errors import RefusedError
from epiroute.desk.outbreak.calls import RecordedCall, call_words, identity
from epiroute.desk.outbreak.edits import Edit, EditKind, target_words, value_words
from epiroute.desk.outbreak.register import Register
from epiroute.desk.outbreak.state import State
from epiroute.scenario.model.digests import digest
from epiroute.text.worded import worded

Key = TypeVar("Key")
Value = TypeVar("Value")
_MAX_REASONS = 10


class _EditStep(BaseModel):
    """`value` is the one that was in use afterwards."""

    kind: EditKind
    id: str
    before: Edit | None
    after: Edit | None
    value: Any


class _CallStep(BaseModel):
    id: str
    before: RecordedCall | None
    after: RecordedCall | None


class StateStep(BaseModel):
    """Databases hold it as JSON. `register_before` and `loaded` are digests, and only a load sets them."""

    edits: list[_EditStep]
    calls: list[_CallStep]
    clock_before: datetime.datetime | None
    clock_after: datetime.datetime | None
    register_before: str | None
    loaded: str | None

    @classmethod
    def between(cls, before: State, after: State) -> "StateStep":
        is_load = after.register is not before.register
        return cls(
            edits=[
                _EditStep(kind=kind, id=id, before=old, after=new, value=after.value((kind, id)))
                for (kind, id), old, new in _differing(before.edits, after.edits)
            ],
            calls=[
                _CallStep(id=id, before=old, after=new)
                for id, old, new in _differing(before.calls, after.calls)
            ],
            clock_before=before.clock,
            clock_after=after.clock,
            register_before=before.register.document.digest if is_load else None,
            loaded=_tables_digest(after) if is_load else None,
        )

    def taken_back(
        self, state: State, plan_starts: datetime.datetime | None, fetch: Callable[[str], Register]
    ) -> State:
        """`plan_starts` is when the current plan does. `fetch` gives the register with a digest."""
        reasons = [
            *self._overtaken(state),
            *self._overtaken_calls(state),
            *self._clock_faults(state, plan_starts),
        ]
        if reasons:
            raise refusal(reasons)
        return state.next(
            edits=_restored(state.edits, {(step.kind, step.id): step.before for step in self.edits}),
            calls=_restored(state.calls, {step.id: step.before for step in self.calls}),
            clock=state.clock if self.clock_before == self.clock_after else self.clock_before,
            register=fetch(self.register_before) if self.register_before else state.register,
        )

    @property
    def subjects(self) -> list[str]:
        """The ids in whose part of the log the undoing belongs."""
        calls = (each.call.farm for step in self.calls for each in (step.before, step.after) if each)
        return list(dict.fromkeys([*(step.id for step in self.edits), *calls]))

    def _overtaken(self, state: State) -> Iterator[str]:
        if self.loaded and self.loaded != _tables_digest(state):
            yield worded(
                "The situation has been changed since that file was loaded. Load the earlier file again."
            )
            return
        for step in self.edits:
            target = (step.kind, step.id)
            edit = state.edits.get(target)
            value = state.value(target)
            if edit == step.after and value == step.value:
                continue
            subject = target_words(state.scenario, target)
            words = value_words(step.kind, value, step.value)
            if edit and not (step.after and (edit.who, edit.at) == (step.after.who, step.after.at)):
                yield worded(
                    '{subject} has since been set to "{value}" by {who}.',
                    subject=subject,
                    value=words,
                    who=edit.who,
                )
            elif value == step.value:
                yield worded(
                    '{subject} is "{value}", and a newer file has since told of it too.',
                    subject=subject,
                    value=words,
                )
            else:
                yield worded('{subject} has since become "{value}".', subject=subject, value=words)

    def _overtaken_calls(self, state: State) -> Iterator[str]:
        own = {step.id for step in self.calls}
        others = {
            (identity(each.call), each.call.vehicle): each
            for each in state.calls.values()
            if each.id not in own
        }
        for step in self.calls:
            standing = state.calls.get(step.id)
            if standing == step.after:
                standing = (
                    others.get((identity(step.before.call), step.before.call.vehicle))
                    if step.before
                    else None
                )
            elif standing is None and step.after:
                yield worded(
                    "This call has since been removed: {call}.",
                    call=call_words(state.scenario, step.after.call),
                )
            if standing:
                yield worded(
                    "{who} has since recorded: {call}.",
                    who=standing.who,
                    call=call_words(state.scenario, standing.call),
                )

    def _clock_faults(self, state: State, plan_starts: datetime.datetime | None) -> Iterator[str]:
        if self.clock_before == self.clock_after:
            return
        if state.clock != self.clock_after:
            yield worded("The desk's time has since been set again.")
        elif plan_starts and self.clock_after and self.clock_after <= plan_starts:
            yield worded(
                "A plan has since been made from that time. Go back in time, under the other ways to plan."
            )


def refusal(reasons: list[str]) -> RefusedError:
    remedy = worded("Make a new change instead. Yours can no longer be undone, and nothing was changed.")
    return RefusedError("changed-meanwhile", remedy, *reasons[:_MAX_REASONS])


def _tables_digest(state: State) -> str:
    """An edit that was made after a load lies over that file, and might not fit the earlier one."""
    values = (json.dumps([*target, edit.value], sort_keys=True) for target, edit in state.edits.items())
    return digest([state.register.document.digest, *sorted(values)])


def _differing(
    before: Mapping[Key, Value], after: Mapping[Key, Value]
) -> Iterator[tuple[Key, Value | None, Value | None]]:
    for key in {**before, **after}:
        old = before.get(key)
        new = after.get(key)
        if old is not new and old != new:
            yield key, old, new


def _restored(present: Mapping[Key, Value], earlier: Mapping[Key, Value | None]) -> dict[Key, Value]:
    return {key: value for key, value in {**present, **earlier}.items() if value is not None}
