"""The record of calls, checked against the other tables, and what it says about the farms."""

import datetime
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from typing import get_args

from epiroute.errors import Notice, counted, listed, suggestion
from epiroute.scenario.cells.text import FAULTY_ID, word_key
from epiroute.scenario.model.calls import Call, VisitResult
from epiroute.scenario.model.job import Job
from epiroute.scenario.model.jobs import job_keys, known_jobs
from epiroute.scenario.model.orders import OrderRow
from epiroute.scenario.model.premises import Farm, Site
from epiroute.scenario.model.settings import Settings
from epiroute.scenario.model.vehicle import Vehicle, split_numbered_id
from epiroute.scenario.read.layouts import CALLS
from epiroute.scenario.read.lookup import Lookup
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
    farm_ids = {} if farms is None else _farm_ids(record, calls, farms)
    kinds = _kinds(record, calls, fleet.jobs, fleet.planned)
    vehicle_ids = _vehicle_ids(record, calls, fleet)
    record.problems += [
        f"{_where([call])}: Correct one of the two times. The vehicle leaves at {call.leave:%Y-%m-%d %H:%M}, "
        f"before it arrives at {call.arrive:%Y-%m-%d %H:%M}."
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
            f"{_where(naming)}: Give the `kind` if this was not {names[0]}. The vehicle or the trip may be "
            f"for {' or '.join(names)}, and the call counts as {names[0]}."
        )
        record.warnings.append(Notice("call-kind", message, _farms_of(naming)))
    if guessed:
        message = (
            f"{_where(guessed)}: Give the `kind` or the `vehicle` if this was not "
            f"{fleet.inspecting.labels.call}. Nothing in the row says what kind of call it was, so it counts "
            "as one."
        )
        record.warnings.append(Notice("call-kind", message, _farms_of(guessed)))
    record.calls = tuple(sorted(dict.fromkeys(checked), key=_in_order))
    return record


def with_results(farms: Sequence[Farm], record: Record) -> list[Farm]:
    """Return the farms, each that has tested positive as infected. Adds to the record's warnings."""
    positive: dict[str, Call] = {}
    latest: dict[str, Call] = {}
    for call in record.calls:
        if call.result == "positive":
            positive.setdefault(call.farm, call)
        if call.result and call.outcome == "done":
            latest[call.farm] = call
    marked = list(farms)
    negative = []
    for index, farm in enumerate(farms if positive or latest else ()):
        if farm.id in positive and not farm.infected:
            call = positive[farm.id]
            marked[index] = replace(farm, status="infected", confirmed=call.arrive.date())
            message = (
                f'{_where([call])}: Add farm "{farm.id}" to the cases, or correct the result. It is '
                "positive, so the farm counts as infected and has zones, although no other table says so."
            )
            record.warnings.append(Notice("positive-result", message, (farm.id,)))
        elif farm.status == "suspected" and farm.id in latest and latest[farm.id].result == "negative":
            negative.append(farm.id)
    if negative:
        message = (
            "Set the status to cleared if the suspicion is lifted. The latest result is negative for "
            f"{counted(len(negative), 'suspected farm')}: {listed(negative)}."
        )
        record.warnings.append(Notice("negative-result", message, tuple(negative)))
    return marked


def with_visits(farms: tuple[Farm, ...], calls: Sequence[Call], settings: Settings) -> tuple[Farm, ...]:
    """Return the farms, each with the later of its own last visit and the record's. `calls` are in order."""
    inspecting = {job.name for job in known_jobs(settings).values() if job.inspects}
    days = {c.farm: c.arrive.date() for c in calls if c.kind in inspecting and c.outcome == "done"}
    if not days:
        return farms
    return tuple(
        replace(farm, last_visit=max(days[farm.id], farm.last_visit or datetime.date.min))
        if farm.id in days
        else farm
        for farm in farms
    )


class Fleet:
    """Whose vehicle or trip an id is."""

    def __init__(
        self,
        sites: Sequence[Site],
        vehicles: Sequence[Vehicle],
        settings: Settings,
        orders: Sequence[OrderRow],
    ) -> None:
        self.jobs = tuple(known_jobs(settings).values())
        planned = job_keys(settings, {row.job for row in orders})
        self.planned = [job for job in self.jobs if job.name in planned]
        self.inspecting = next(job for job in self.jobs if job.inspects)
        by_kind = {
            job.site_kind: [each for each in self.planned if each.site_kind == job.site_kind] or [job]
            for job in reversed(self.jobs)
        }
        self._jobs_at = {site.id: by_kind[site.kind] for site in sites if site.kind in by_kind}
        self._jobs_of = {vehicle.id: vehicle.jobs for vehicle in vehicles}
        self._ordered = {(row.job, row.farm) for row in orders}
        self._site_of = {vehicle.id: vehicle.site for vehicle in vehicles}
        self._listing = set(self._site_of.values())
        for site in sites:
            if site.id in self._jobs_at and site.id not in self._listing:
                self._site_of |= {f"{site.id}/{team}": site.id for team in range(1, site.teams + 1)}
        self.ids = list(self._site_of)
        self.lookup = Lookup(self.ids)

    def find(self, text: str) -> str | None:
        """A site of hauls that lists no vehicles has any number of them."""
        site, _ = split_numbered_id(text)
        if site not in self._listing and any(job.shape == "haul" for job in self._jobs_at.get(site, ())):
            return text
        index = self.lookup.find(text)
        return None if index is None else self.ids[index]

    def jobs_of(self, result: str, vehicle: str, trip: str, farm: str) -> list[str]:
        """Return the jobs that a call with no kind may be of, the likeliest first."""
        if result:
            return [self.inspecting.name]
        if own := self._jobs_of.get(vehicle):
            names = [job.name for job in self.jobs if job.name in own]
        else:
            sites = (self._site_of.get(vehicle) or split_numbered_id(vehicle)[0], trip.rpartition("-")[0])
            jobs = next((self._jobs_at[site] for site in sites if site in self._jobs_at), [])
            names = [job.name for job in jobs]
        if self.inspecting.name in names:  # It calls at farms that have no order.
            return names
        return [name for name in names if (name, farm) in self._ordered] or names


def _farm_ids(record: Record, calls: Sequence[Call], farms: Sequence[Farm]) -> dict[str, str]:
    lookup = Lookup([farm.id for farm in farms], [farm.name for farm in farms])
    ids = {}
    unknown = []
    for text, naming in _grouped(calls, "farm").items():
        if (index := lookup.find(text)) is not None:
            ids[text] = farms[index].id
            if text.casefold() not in (ids[text].casefold(), farms[index].name.casefold()):
                message = f'{_where(naming)}: Check the id. "{text}" was taken for farm "{ids[text]}".'
                record.warnings.append(Notice("near-id", message, (ids[text],)))
        elif text != FAULTY_ID:
            unknown.append((text, naming))
    record.problems += [
        f"{_where(naming)}: Correct the farm's id, add the farm to the register, or remove the call. "
        f'"{text[:_MAX_TEXT]}" is no farm in the register.{lookup.hint(text)}'
        for text, naming in unknown[:MAX_FAULTS]
    ]
    return ids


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
                f"{_where(naming)}: Write one of {listed(names)} as the kind, or "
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
            f"{_where(naming)}: Correct the vehicle's id, unless it is a contractor's. No site has {names}, "
            f"so no planned vehicle is held back by these calls.{fleet.lookup.hint(unknown[0])}"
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


def _where(calls: Sequence[Call]) -> str:
    first = calls[0].origin or f'The call at "{calls[0].farm[:_MAX_TEXT]}" on {calls[0].arrive:%Y-%m-%d}'
    return f"{first} (and {counted(len(calls) - 1, 'more call')})" if calls[1:] else first
