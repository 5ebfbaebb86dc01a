"""Lays statuses, dates, calls and settings over the register, and finds where the two disagree."""

import datetime
from collections.abc import Callable, Iterable
from dataclasses import replace
from typing import Any, Literal

from pydantic import BaseModel, Field

from epiroute.desk.outbreak.base import Base
from epiroute.desk.outbreak.calls import TURNED_BACK, is_visit_made, over_the_file
from epiroute.desk.outbreak.dates import DOUBTED, edited_dates, since_confirmed
from epiroute.desk.outbreak.edits import (
    DATE_FIELDS,
    FARM_FIELDS,
    SITE_FIELDS,
    Edit,
    EditKind,
    Target,
    target_words,
    value_in,
    value_words,
)
from epiroute.desk.outbreak.reading import ORIGIN
from epiroute.desk.outbreak.settings import with_settings
from epiroute.desk.outbreak.tables import TABLES, place_id
from epiroute.desk.texts import Told
from epiroute.scenario import Call, Case, Farm, Inputs, Scenario
from epiroute.scenario.model.infected_place import CaseDates
from epiroute.scenario.model.premises import CaseRow
from epiroute.scenario.read.case_lists.matching import apply_cases
from epiroute.text.worded import joined, worded

_RISK = {"contact": 1, "suspected": 2, "infected": 3, "culled": 3}
_IN_DOUBT = worded("none: a new row with no date may be a new infection")


class Conflict(BaseModel):
    """The register changed a value that an operator had set. Settle it by a change to either value."""

    kind: EditKind
    id: str
    desk_value: Any
    register_value: Any
    holds: Literal["desk", "register"] = Field(description="Whose value is used until it is settled.")
    subject: Told
    desk_words: Told
    register_words: Told
    who: str
    at: datetime.datetime


def find_conflicts(base: Base, edits: Iterable[Edit], in_use: Callable[[Target], Any]) -> list[Conflict]:
    return [
        _conflict(base, edit, in_use)
        for edit in edits
        if (base.is_disputed(edit) if edit.kind in TABLES else _is_disputed(base.scenario, edit))
    ]


def _conflict(base: Base, edit: Edit, in_use: Callable[[Target], Any]) -> Conflict:
    under = base.under(edit.target)
    value = edit.value
    if edit.kind not in TABLES:
        holds = _holds(base.scenario, edit)
    elif holds := edit.target not in base.overruled:
        value = in_use(edit.target)  # With the files' newer cells, where the desk has changed none.
    register_words = _IN_DOUBT if edit.farm == DOUBTED else value_words(edit.kind, under, value)
    if fault := base.faults.get(edit.target):
        misfit = worded("The desk’s entry no longer fits the files: {fault}", fault=fault)
        register_words = joined(". ", [register_words, misfit])
    return Conflict(
        kind=edit.kind,
        id=edit.id,
        desk_value=value,
        register_value=under,
        holds="desk" if holds else "register",
        subject=target_words(base.scenario, edit.target),
        desk_words=value_words(edit.kind, value, under),
        register_words=register_words,
        who=edit.who,
        at=edit.at,
    )


def lay_over(
    beneath: Base, edits: Iterable[Edit], calls: Iterable[Call], clock: datetime.datetime | None
) -> Inputs:
    """`calls` are the desk's own. A `clock` that has run past the date in the settings sets the date."""
    inputs = beneath.inputs
    base = beneath.scenario
    holding = [edit for edit in edits if edit.kind not in TABLES and _holds(base, edit)]
    settings = with_settings(
        inputs.settings, {edit.id: edit.value for edit in holding if edit.kind == "setting"}
    )
    if clock and clock.date() > settings.date:
        settings = with_settings(settings, {"date": clock.date().isoformat()})
    statuses = {edit.id: edit.value for edit in holding if edit.kind == "status"}
    farms = _farms(inputs, [edit for edit in holding if edit.kind in FARM_FIELDS])
    rows = base.case_rows
    if holding and settings.disease != base.settings.disease:
        rows = tuple(apply_cases(inputs.farms, inputs.cases, settings).rows)
    cases = _cases(inputs.cases, rows, statuses)
    dates = {id: each for id, each in edited_dates(base, holding).items() if _may_be_infected(id, statuses)}
    cases = _with_dates(dates, farms, cases, rows)
    so_far = []
    for call in calls:
        if call.farm not in farms:
            continue
        day = call.arrive.date()
        if day <= settings.date:
            so_far.append(call)
        elif is_visit_made(base, call):  # The date was set back, and no plan can hold a call after its date.
            farm = farms[call.farm]
            farms[call.farm] = replace(farm, last_visit=max(day, farm.last_visit or day))
    return replace(
        inputs,
        settings=settings,
        farms=tuple(farms.values()),
        cases=tuple(cases),
        calls=_calls(over_the_file(base.calls, so_far), base, statuses),
    )


def _is_disputed(base: Scenario, edit: Edit) -> bool:
    if edit.kind in FARM_FIELDS and edit.id not in base.farm_by_id:
        return edit.kind == "status" and edit.value in _RISK and edit.over is not None
    if edit.kind == "last_visit":  # Two visits are both true.
        return False
    if edit.kind in DATE_FIELDS:  # Files that give no date do not contradict one.
        return edit.farm == DOUBTED or value_in(base, edit.target) not in (edit.over, edit.value, None)
    return _lacks_its_site(base, edit) or value_in(base, edit.target) not in (edit.over, edit.value)


def _holds(base: Scenario, edit: Edit) -> bool:
    if edit.kind in FARM_FIELDS and edit.id not in base.farm_by_id:
        return edit.kind == "status" and edit.value in _RISK  # A zone never goes with a missing row.
    if edit.kind in DATE_FIELDS:
        return edit.farm != DOUBTED
    if _lacks_its_site(base, edit):
        return False
    if (under := value_in(base, edit.target)) == edit.over:
        return True
    if edit.kind == "status":  # No vehicle goes to a farm that either side has newly called infected.
        return _RISK.get(edit.value, 0) >= _RISK.get(under, 0)
    return edit.kind != "last_visit" or (edit.value or "") > (under or "")


def _lacks_its_site(base: Scenario, edit: Edit) -> bool:
    if edit.kind in SITE_FIELDS and edit.value:
        return getattr(base.site_by_id.get(edit.value), "kind", None) != SITE_FIELDS[edit.kind]
    return False


def _farms(inputs: Inputs, edits: list[Edit]) -> dict[str, Farm]:
    farms = {farm.id: farm for farm in inputs.farms}
    for edit in edits:
        value: Any = edit.value
        if edit.kind == "last_visit" and value:
            value = datetime.date.fromisoformat(value)
        farm = farms.get(edit.id) or Farm(edit.id, None, origin=ORIGIN)
        if edit.farm and edit.farm["position"] and farm.position is None:
            farm = replace(farm, position=tuple(edit.farm["position"]), name=farm.name or edit.farm["name"])
        if edit.kind == "status" and value not in ("infected", "culled"):
            farm = replace(farm, confirmed=None)
        elif edit.farm and (day := edit.farm.get("confirmed")) and not (farm.infected and farm.confirmed):
            dates = CaseDates.of(farm)._replace(confirmed=datetime.date.fromisoformat(day))
            farm = replace(farm, **since_confirmed(dates)._asdict())
        farms[edit.id] = replace(farm, **{edit.kind: value})
    return farms


def _calls(record: list[Call], base: Scenario, statuses: dict[str, Any]) -> tuple[Call, ...]:
    """A positive result would make its farm infected again, so it is set aside once that is not so."""

    def is_infected(id: str) -> bool:
        if id in statuses:
            return statuses[id] in ("infected", "culled")
        return base.farm_by_id[id].infected

    def as_it_counts(call: Call) -> Call:
        if call.result == "positive" and not is_infected(call.farm):
            return replace(call, result="")
        # No work was done, but the vehicle was there. At an infected farm, that is what matters.
        if call.origin == TURNED_BACK and is_infected(call.farm):
            job = base.jobs.get(call.kind)
            return call if job and job.serves_infected else replace(call, outcome="done")
        return call

    return tuple(map(as_it_counts, record))


def _cases(notified: Iterable[Case], rows: Iterable[CaseRow], statuses: dict[str, Any]) -> list[Case]:
    """A notified case would give its farm the old status back, so it follows the edit or is set aside."""
    cases = []
    for case, row in zip(notified, rows, strict=True):
        edited = tuple(farm for farm in row.farms if farm in statuses)
        agreeing = [farm for farm in edited if _RISK.get(statuses[farm]) == _RISK.get(case.status)]
        if not edited:
            cases.append(case)
        elif len(row.farms) == 1 and agreeing:
            cases.append(replace(case, status=statuses[agreeing[0]]))
        elif agreeing or edited != row.farms:
            cases.append(replace(case, spared=edited))
        else:
            cases.append(replace(case, dropped_by="desk"))
    return cases


def _may_be_infected(id: str, statuses: dict[str, Any]) -> bool:
    return statuses.get(id, "infected") in ("infected", "culled")


def _with_dates(
    dates: dict[str, CaseDates], farms: dict[str, Farm], cases: list[Case], rows: Iterable[CaseRow]
) -> list[Case]:
    """Give every row of a place the same dates, so that none outweighs the desk's. It changes `farms`."""
    fields = {}
    for id, own in dates.items():
        farm = farms.get(id)
        confirmed = own.confirmed or (farm.confirmed if farm and farm.infected else None)
        fields[id] = since_confirmed(own._replace(confirmed=confirmed))._asdict()
        if farm:
            farms[id] = replace(farm, **fields[id])
    dated = []
    for case, row in zip(cases, rows, strict=True):
        ids = row.farms or ((place_id(case.position),) if case.position else ())
        edited = [id for id in ids if id in fields]
        if not (edited and case.draws_zones and row.outcome == "used"):
            dated.append(case)
        elif len(ids) == 1:
            dated.append(replace(case, **fields[edited[0]]))
        else:  # The row stands for several places of one holding, and the others keep its dates.
            dated.append(replace(case, spared=tuple(dict.fromkeys([*case.spared, *edited]))))
            farms |= {id: replace(farms[id], status=case.status) for id in edited if not farms[id].infected}
    return dated
