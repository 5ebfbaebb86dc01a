"""The record of calls, checked against the other tables."""

import datetime
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from typing import get_args

from epiroute.errors import Notice, counted, listed, suggestion
from epiroute.scenario.cells.text import word_key
from epiroute.scenario.checks.farm_ids import match_farm_ids
from epiroute.scenario.checks.fleet import Fleet
from epiroute.scenario.model.calls import Call, VisitResult
from epiroute.scenario.model.job import Job
from epiroute.scenario.model.orders import OrderRow
from epiroute.scenario.model.premises import Farm, Site
from epiroute.scenario.model.settings import Settings
from epiroute.scenario.model.vehicle import Vehicle
from epiroute.scenario.read.layouts import CALLS
from epiroute.scenario.tables.table import MAX_FAULTS

_MAX_TEXT = 60


@dataclass
class Record:
    """`calls` are in order of time, with their kinds, and with ids as the other tables spell them."""

    calls: tuple[Call, ...] = ()
    problems: list[str] = field(default_factory=list)
    warnings: list[Notice] = field(default_factory=list)


def check_calls(
    calls: Sequence[Call],
    farms: Sequence[Farm] | None,
    sites: Sequence[Site],
    vehicles: Sequence[Vehicle],
    settings: Settings,
    orders: Sequence[OrderRow],
) -> Record:
    """`farms` is None if the register could not be read."""
    record = Record()
    if not calls:
        return record
    fleet = Fleet(sites, vehicles, settings, orders)
    farm_ids: dict[str, str] = {}
    if farms is not None:
        farm_ids, record.problems, record.warnings = match_farm_ids(calls, farms, "call", where_calls)
    kinds = _kinds(record, calls, fleet.jobs, fleet.planned)
    vehicle_ids = _vehicle_ids(record, calls, fleet)
    record.problems += [
        f"{where_calls([call])}: Correct one of the two times. The vehicle leaves at "
        f"{call.leave:%Y-%m-%d %H:%M}, before it arrives at {call.arrive:%Y-%m-%d %H:%M}."
        for call in calls
        if call.leave and call.leave < call.arrive
    ][:MAX_FAULTS]

    checked = []
    guessed = []
    shared = defaultdict(list)
    for call in calls:
        vehicle = vehicle_ids.get(call.vehicle, call.vehicle)
        farm = farm_ids.get(call.farm, call.farm)
        kind = kinds.get(call.kind, "")
        choices = [kind] if kind else fleet.jobs_of(call.result, vehicle, call.trip, farm)
        kind = choices[0] if choices else ""
        checked.append(replace(call, farm=farm, vehicle=vehicle, kind=kind or fleet.inspecting.name))
        if not kind:
            guessed.append(checked[-1])
        elif choices[1:]:
            shared[tuple(choices)].append(checked[-1])
    for names, naming in shared.items():
        message = (
            f"{where_calls(naming)}: Give the `kind` if this was not {names[0]}. The vehicle or the trip "
            f"may be for {' or '.join(names)}, and the call counts as {names[0]}."
        )
        record.warnings.append(Notice("call-kind", message, _farms_of(naming)))
    if guessed:
        message = (
            f"{where_calls(guessed)}: Give the `kind` or the `vehicle` if this was not "
            f"{fleet.inspecting.labels.call}. Nothing in the row says what kind of call it was, so it counts "
            "as one."
        )
        record.warnings.append(Notice("call-kind", message, _farms_of(guessed)))
    record.calls = tuple(sorted(dict.fromkeys(checked), key=_in_order))
    return record


def _kinds(
    record: Record, calls: Sequence[Call], jobs: Sequence[Job], planned: Sequence[Job]
) -> dict[str, str]:
    """A job goes by its name, and by each word that the sheets use for no other planned job."""
    meanings = defaultdict(set)
    for job in planned:
        labels = job.labels
        for word in (job.site_kind, job.shape, labels.title, labels.work, labels.call, labels.team):
            meanings[word_key(word)].add(job.name)
    known = {word: names.pop() for word, names in meanings.items() if len(names) == 1}
    known |= {word_key(job.name): job.name for job in jobs if word_key(job.name)}
    names = [job.name for job in jobs]
    kinds = {}
    for text, naming in _grouped(calls, "kind").items():
        if kind := text if text in names else known.get(word_key(text)):
            kinds[text] = kind
        elif text and len(record.problems) < MAX_FAULTS:
            word = text[:_MAX_TEXT]
            record.problems.append(
                f"{where_calls(naming)}: Write one of {listed(names)} as the kind, or "
                f"{CALLS.set_values('kind', [word], 'MEANING')}. "
                f'"{word}" is no kind of call.{suggestion(text, names)}'
            )
    return kinds


def _vehicle_ids(record: Record, calls: Sequence[Call], fleet: Fleet) -> dict[str, str]:
    by_vehicle = _grouped(calls, "vehicle")
    ids = {text: found for text in by_vehicle if text and (found := fleet.find(text))}
    if unknown := [text for text in by_vehicle if text and text not in ids]:
        naming = [call for text in unknown for call in by_vehicle[text]]
        names = listed([f'"{text[:_MAX_TEXT]}"' for text in unknown])
        message = (
            f"{where_calls(naming)}: Correct the vehicle's id, unless it is a contractor's. No site has "
            f"{names}, so no planned vehicle is held back by these calls.{fleet.lookup.hint(unknown[0])}"
        )
        record.warnings.append(Notice("unknown-vehicle", message, _farms_of(naming)))
    return ids


def _grouped(calls: Iterable[Call], name: str) -> dict[str, list[Call]]:
    groups = defaultdict(list)
    for call in calls:
        groups[getattr(call, name)].append(call)
    return groups


def _in_order(call: Call) -> tuple[object, ...]:
    """Where one call stands twice, the row with the more final result comes last."""
    finality = get_args(VisitResult).index(call.result)
    leave = call.leave or datetime.datetime.min
    return call.arrive, call.farm, finality, call.vehicle, call.trip, call.kind, leave, call.outcome


def _farms_of(calls: Iterable[Call]) -> tuple[str, ...]:
    return tuple(dict.fromkeys(call.farm for call in calls))


def where_calls(calls: Sequence[Call]) -> str:
    first = calls[0].origin or f'The call at "{calls[0].farm[:_MAX_TEXT]}" on {calls[0].arrive:%Y-%m-%d}'
    return f"{first} (and {counted(len(calls) - 1, 'more call')})" if calls[1:] else first
