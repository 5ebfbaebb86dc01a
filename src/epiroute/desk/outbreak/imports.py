"""Takes in a newer register or case list, or the scenario's files anew: first a preview, then the change."""

import datetime
import secrets
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path, PureWindowsPath
from typing import NamedTuple

from pydantic import BaseModel, Field

from epiroute.desk.errors import RefusedError
from epiroute.desk.outbreak.differences import Difference, differences, newly_infected
from epiroute.desk.outbreak.lifts import lifted_zones
from epiroute.desk.outbreak.news import edits_after_news
from epiroute.desk.outbreak.overlay import Conflict
from epiroute.desk.outbreak.register import Register, TableName
from epiroute.desk.outbreak.state import State
from epiroute.desk.outbreak.state_store import Logged, StateStore
from epiroute.desk.store.log import DESK_ITSELF
from epiroute.desk.texts import Told
from epiroute.disk import scratch_folder
from epiroute.errors import InputError, Notice
from epiroute.export.names import file_names
from epiroute.network.marking import check_road_orders
from epiroute.network.prepare import load_network
from epiroute.scenario import CaseAccount, Inputs, Scenario, account_for_cases, check_against_map, read_inputs
from epiroute.scenario.model.movements import MovementSource
from epiroute.scenario.model.premises import CaseOutcome
from epiroute.text import N_, NN_, ngettext
from epiroute.text.worded import worded, worded_plural

_MAX_PREVIEWS_KEPT = 4
# Translators: These three fill {source} in "Loaded {source}: …" and "From {source}: …".
_FILES = worded("the scenario's files")
_UPLOADS = {"farms": N_("the register {name}"), "cases": N_("the case list {name}")}
_OUTCOMES: dict[CaseOutcome, tuple[str, str]] = {
    # Translators: These six count the rows of a list of cases.
    "used": NN_("{count} used", "{count} used"),
    "filtered out": NN_("{count} filtered out", "{count} filtered out"),
    "negative": NN_("{count} negative", "{count} negative"),
    "another disease": NN_("{count} another disease", "{count} another disease"),
    "off the map": NN_("{count} off the map", "{count} off the map"),
    "without a position": NN_("{count} without a position", "{count} without a position"),
}


class Preview(BaseModel):
    """What a load would change. Nothing is changed until it is applied."""

    id: str
    title: Told
    differences: list[Difference]
    lifts: list[Told] = Field(description="If there is any, applying it needs `confirm`.")
    conflicts: list[Conflict]
    warnings: list[Notice]
    case_lists: list[CaseAccount] = Field(description="What would become of each row.")
    confirmed: list[str] = Field(description="The farms that would be newly infected. See /contacts.")


class Source(BaseModel):
    """Where a table comes from: an upload with this name, or with none the scenario's own files."""

    table: TableName
    rows: int
    name: str | None
    loaded: datetime.datetime | None
    case_lists: list[CaseAccount] = Field(description="What has become of each row; empty for the farms.")


class _Pending(NamedTuple):
    preview: Preview
    renew: Callable[[Register], Register]
    movements: MovementSource | None


class Imports:
    def __init__(self, state_store: StateStore, scenario_path: Path) -> None:
        self._state_store = state_store
        self._path = scenario_path
        self._pending: dict[str, _Pending] = {}
        self.files_problems: tuple[str, ...] = ()
        """Why the scenario's files, as they were at the start, were not taken in."""
        self.movements: MovementSource | None = None
        """Not stored, since the table is large and changes no plan. Tracing reads it from the files."""

    def take_files(self, inputs: Inputs) -> list[str]:
        """Take in what has changed on disk since the last start, and return what the user should know."""
        told: list[str] = []
        self.movements = inputs.movements

        def step(state: State) -> tuple[State, list[Logged]]:
            after = _over(state, state.register.with_files(inputs))
            if after.register.document.digest == state.register.document.digest:
                return state, []
            lines = _log_lines(_FILES, differences(state.scenario, after.scenario))
            told[:] = [lines[0].message]
            return after, lines

        try:
            self._state_store.advance(step, DESK_ITSELF)
        except (InputError, RefusedError) as error:
            # The desk must start all the same: only there can a lifted zone be confirmed, or an edit undone.
            self.files_problems = error.problems
            return [
                "The scenario's files have changed, and were NOT taken in. See Load at the desk.",
                *error.problems,
            ]
        return told

    def sources(self) -> list[Source]:
        state = self._state_store.current()
        inputs = state.register.inputs
        sources = []
        for table in ("farms", "cases"):
            name, loaded = state.register.uploaded(table) or (None, None)
            rows = len(inputs.farms)
            accounts = []
            if table == "cases":
                rows = sum(not case.dropped_by for case in inputs.cases)
                accounts = _accounts(state.scenario)
            sources.append(Source(table=table, rows=rows, name=name, loaded=loaded, case_lists=accounts))
        return sources

    def preview_files(self) -> Preview:
        inputs = read_inputs(self._path)
        return self._preview(_FILES, inputs, lambda register: register.with_files(inputs))

    def preview_upload(self, table: TableName, name: str, content: bytes) -> Preview:
        """The readers tell a format by its content, and refuse any that could point at another file."""
        name = PureWindowsPath(name).name or "upload"
        with scratch_folder() as folder:
            parts = name.rsplit(".", 1)
            file = Path(folder, ".".join(file_names([part])[part] for part in parts))
            file.write_bytes(content)
            inputs = read_inputs(self._path, **{"farms_file" if table == "farms" else "outbreaks_file": file})
        title = worded(_UPLOADS[table], name=name)
        return self._preview(title, inputs, lambda register: register.with_upload(table, name, inputs))

    def apply(self, id: str, who: str, *, confirm: bool) -> State:
        """Apply a load, if it still does exactly what its preview showed."""
        if (pending := self._pending.get(id)) is None:
            raise RefusedError("not-found", worded("Load the file again. That preview is no longer kept."))
        shown = pending.preview

        def step(state: State) -> tuple[State, list[Logged]]:
            after = _over(state, pending.renew(state.register))
            found = differences(state.scenario, after.scenario)
            if (found, after.conflicts) != (shown.differences, shown.conflicts):
                message = worded(
                    "Load it again. The situation has changed since this preview, so nothing was loaded."
                )
                raise RefusedError("changed-meanwhile", message)
            return after, _log_lines(shown.title, found)

        state = self._state_store.advance(step, who, confirm=confirm)
        self._pending.pop(id, None)
        if shown.title == _FILES:
            self.files_problems = ()
            self.movements = pending.movements
        return state

    def _preview(self, title: str, inputs: Inputs, renew: Callable[[Register], Register]) -> Preview:
        state = self._state_store.current()
        after = _over(state, renew(state.register))
        as_read = replace(after.scenario, reports=inputs.reports)  # These say which CRS a swap would be in.
        network = load_network(as_read.roads)
        off_map = check_against_map(as_read, network.bounds)
        check_road_orders(network, after.base.scenario)
        preview = Preview(
            id=secrets.token_hex(8),
            title=title,
            differences=differences(state.scenario, after.scenario),
            lifts=lifted_zones(state.scenario, after.scenario),
            conflicts=after.conflicts,
            warnings=[*after.scenario.warnings, *off_map],
            case_lists=_accounts(after.scenario),
            confirmed=newly_infected(state.scenario, after.scenario),
        )
        kept = [*self._pending.items(), (preview.id, _Pending(preview, renew, inputs.movements))]
        self._pending = dict(kept[-_MAX_PREVIEWS_KEPT:])
        return preview


def _accounts(scenario: Scenario) -> list[CaseAccount]:
    """Their summaries are in the current language."""
    found = account_for_cases(scenario, load_network(scenario.roads).bounds) if scenario.case_rows else []
    return [replace(account, summary=_summary(account)) for account in found]


def _summary(account: CaseAccount) -> str:
    parts = ", ".join(ngettext(*_OUTCOMES[outcome], count) for outcome, count in account.counts.items())
    rows = sum(account.counts.values())
    return ngettext(
        "{name}, {count} row: {parts}.",
        "{name}, {count} rows: {parts}.",
        rows,
        name=account.name,
        parts=parts,
    )


def _over(state: State, register: Register) -> State:
    """Return the same edits over another register."""
    after = state.next(register=register)
    return after.having(edits=edits_after_news(state.base, after))


def _log_lines(title: str, found: list[Difference]) -> list[Logged]:
    """A summary, and a line for each status and date of a case, so that a farm's own history is whole."""
    count = sum(difference.topic != "zone" for difference in found)
    summary = worded_plural(
        "Loaded {source}: {count} change.", "Loaded {source}: {count} changes.", count, source=title
    )
    return [
        Logged("load", "", summary),
        *(
            Logged(each.topic, each.id, worded("From {source}: {change}", source=title, change=each.message))
            for each in found
            if each.topic in ("status", "dates")
        ),
    ]
