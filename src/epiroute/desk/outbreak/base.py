"""The register with the rows that operators have added, changed or removed.

Statuses, dates and settings lie over this in turn, so a farm of the desk's is like any other to them.
"""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import cached_property
from typing import Any

from epiroute.desk.outbreak.edits import Edit, Target, value_in
from epiroute.desk.outbreak.reading import Row, Rows
from epiroute.desk.outbreak.register import Register
from epiroute.desk.outbreak.tables import TABLES, Records, Table
from epiroute.errors import InputError
from epiroute.scenario import Inputs, Scenario, assemble
from epiroute.text.worded import listing, worded

_SITE_COLUMNS = ("vet", "dairy", "rendering")


class Base:
    """`faults` say why a row cannot be used as it was entered. `overruled` are the edits that do not hold."""

    def __init__(self, register: Register, edits: Mapping[Target, Edit]) -> None:
        self.register = register
        self.edits = row_edits(edits)
        self.inputs = register.inputs
        self.faults: dict[Target, str] = {}
        self.overruled: set[Target] = set()
        self._beneath: dict[str, Inputs] = {}
        self._in_files: dict[str, Records] = {}
        self._laid: dict[str, Records] = {}
        for kind, table in TABLES.items():
            self._beneath.setdefault(table.field, self.inputs)
            if own := [self.edits[target] for target in sorted(self.edits) if target[0] == kind]:
                self._lay(table, own)

    @cached_property
    def scenario(self) -> Scenario:
        return assemble(self.inputs) if self.edits else self.register.scenario

    def records(self, kind: str) -> Records:
        table = TABLES[kind]
        return self._laid.get(table.field, self._files(table))

    def row(self, target: Target) -> Row | None:
        return _row(TABLES[target[0]], self.records(target[0]), target[1])

    def under(self, target: Target) -> Any:
        """Return what the target would be with no edit of its own."""
        if table := TABLES.get(target[0]):
            return _row(table, self._files(table), target[1])
        return value_in(self.scenario, target)

    def is_disputed(self, edit: Edit) -> bool:
        """Whether the files have given a third value to what the edit changed."""
        under = self.under(edit.target)
        if edit.target in self.faults:
            return True
        if TABLES[edit.kind].columns and under and edit.value:
            over = edit.over or {}
            return any(
                under.get(each) not in (over.get(each), edit.value.get(each)) for each in _changed(edit)
            )
        return under not in (edit.over, edit.value)

    def caught_up(self, edit: Edit) -> Edit:
        """Note where the files now agree with an edit.

        Their next change is then seen as news, even one back to the old value: a farm that was cleared can be
        infected again.
        """
        under = self.under(edit.target)
        if (
            edit.kind in TABLES
            and TABLES[edit.kind].columns
            and under
            and edit.value
            and not self.is_disputed(edit)
        ):
            return replace(edit, value=_merged(TABLES[edit.kind], edit, under), over=under)
        return replace(edit, over=under) if under == edit.value else edit

    def _files(self, table: Table) -> Records:
        if table.field not in self._in_files:
            self._in_files[table.field] = table.records(self._beneath[table.field])
        return self._in_files[table.field]

    def _lay(self, table: Table, edits: list[Edit]) -> None:
        in_files = self._files(table)
        targets = {edit.id: edit.target for edit in edits}
        rows = {edit.id: _merged(table, edit, self.under(edit.target)) for edit in edits if edit.value}
        read, faults = _read(table, rows, self.inputs)
        if table.field == "farms":  # A farm is never dropped because its practice or dairy was.
            read |= _read(
                table, {id: _without_lost_sites(rows[id], self.inputs) for id in faults}, self.inputs
            )[0]
        if table.field == "sites":
            for id in targets.keys() & in_files.keys() - faults.keys():
                if getattr(read.get(id), "kind", None) != in_files[id].kind and (
                    users := list(self._users(id))
                ):
                    faults[id] = worded(
                        "Keep {id}, and remove its vehicles if it has closed. It serves {names}.",
                        id=id,
                        names=listing(users, 5),
                    )
                    read.pop(id, None)
        records = dict(self._laid.get(table.field, in_files))
        touched: list[Any] = []
        for edit in edits:
            own = in_files.get(edit.id)
            is_back = table.returns and self.under(edit.target) not in (edit.over, None)
            if edit.id in read:
                records[edit.id] = table.join(own, read[edit.id]) if own else read[edit.id]
                touched += filter(None, (own, records[edit.id]))
            elif edit.id in faults or is_back or (own and table.row(own) is None):
                self.overruled.add(edit.target)
            elif own:
                touched.append(records.pop(edit.id))
        self.faults |= {targets[id]: fault for id, fault in faults.items()}
        self._laid[table.field] = records
        self.inputs = table.with_records(self.inputs, records, touched)

    def _users(self, site: str) -> Iterator[str]:
        """Yield the files' own rows that name a site."""
        inputs = self.register.inputs
        for id, farm in TABLES["farm"].records(inputs).items():
            if site in (farm.vet, farm.dairy, farm.rendering):
                edit = self.edits.get(("farm", id))
                if not (edit and edit.value) or site in map(edit.value.get, _SITE_COLUMNS):
                    yield worded("farm {id}", id=id)
        for vehicle in inputs.vehicles:
            if vehicle.site == site and ("vehicle", vehicle.id) not in self.edits:
                yield worded("vehicle {vehicle}", vehicle=vehicle.id)
        yield from (
            worded("the order for {job} at {farm}", job=order.job, farm=order.farm)
            for order in inputs.orders
            if order.site == site
        )


def row_edits(edits: Mapping[Target, Edit]) -> dict[Target, Edit]:
    return {target: edit for target, edit in edits.items() if edit.kind in TABLES}


def _row(table: Table, records: Records, id: str) -> Row | None:
    return table.row(records[id]) if id in records else None


def _changed(edit: Edit) -> set[str]:
    over = edit.over or {}
    return {column for column in {*over, *edit.value} if over.get(column) != edit.value.get(column)}


def _merged(table: Table, edit: Edit, under: Row | None) -> Row:
    """Return the cells that the operator has changed, with the files' present ones for the rest."""
    if not (table.columns and under):
        return dict(edit.value)
    changed = _changed(edit)
    cells = {column: (edit.value if column in changed else under).get(column) for column in table.columns}
    return {column: cell for column, cell in cells.items() if cell}


def _read(table: Table, rows: Rows, inputs: Inputs) -> tuple[Records, dict[str, str]]:
    """Return the records, and the faults of the rows that give none."""
    try:
        return dict(zip(rows, table.read(rows, inputs) if rows else (), strict=True)), {}
    except InputError as error:
        if len(rows) == 1:
            return {}, dict.fromkeys(rows, error.problems[0])
    records: Records = {}
    faults: dict[str, str] = {}
    for id, row in rows.items():
        record, fault = _read(table, {id: row}, inputs)
        records |= record
        faults |= fault
    return records, faults


def _without_lost_sites(row: Row, inputs: Inputs) -> Row:
    sites = {(site.kind, site.id) for site in inputs.sites}
    return {
        column: cell for column, cell in row.items() if column not in _SITE_COLUMNS or (column, cell) in sites
    }
