"""Every plan that the desk has made, each with the situation it was made for."""

import datetime
import json
import threading
from collections import OrderedDict
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

from pydantic import BaseModel, ConfigDict, Field
from sqlalchemy import Connection, RowMapping, func, select

from epiroute.desk.errors import RefusedError
from epiroute.desk.outbreak.settings import with_settings
from epiroute.desk.outbreak.state import State
from epiroute.desk.outbreak.state_store import StateStore
from epiroute.desk.outbreak.stored import as_bytes, restore_inputs, store_inputs
from epiroute.desk.plans import tells
from epiroute.desk.store import log, pins
from epiroute.desk.store.database import Database
from epiroute.desk.store.documents import Document
from epiroute.desk.store.pins import Pins
from epiroute.desk.store.tables import handouts, now, plans
from epiroute.errors import InputError
from epiroute.export.page.overview import Overview, overview
from epiroute.plan import LocalTime, Plan, plan_fingerprint
from epiroute.scenario import Scenario, assemble
from epiroute.text import Locale, current_locale
from epiroute.text.worded import listing, sentences, worded, worded_plural
from epiroute.transports.commitments.handover import with_pins

_MAX_IN_MEMORY = 3  # The latest, the one before it, and one that somebody is looking back at.


class PlanRecord(BaseModel):
    """A plan in the list of plans."""

    model_config = ConfigDict(frozen=True)

    number: int
    at: datetime.datetime
    who: str
    date: datetime.date
    starts: LocalTime = Field(description="Its `now`. What lies before counts as driven.")
    situation: str
    mark: str = Field(description="Its fingerprint, as on its lists of changes and in its tables.")
    infected: int = Field(description="Infected places.")
    trips: int
    failed: int = Field(description="Calls that should be made and could not be planned.")


@dataclass(frozen=True, eq=False)
class KeptPlan:
    """`scenario` is as it was then, but with today's road map. The `plan` has the `pins` that came later."""

    record: PlanRecord
    plan: Plan
    scenario: Scenario
    pins: Pins = frozenset()

    @property
    def overview(self) -> Overview:
        """In the current language."""
        if (locale := current_locale()) not in self._overviews:
            self._overviews[locale] = overview(self.scenario, self.plan, self.record.mark)
        return self._overviews[locale]

    def for_readers_of(self, today: Scenario) -> "KeptPlan":
        """Return it with today's languages, paper and units, which are no part of its situation."""
        then = self.scenario
        wishes = {name: getattr(today.settings, name) for name in ("language", "paper", "units")}
        sites = (replace(site, language=today.site_by_id.get(site.id, site).language) for site in then.sites)
        settings = then.settings.model_copy(update=wishes)
        scenario = replace(then, settings=settings, sites=tuple(sites))
        of_vehicle = {vehicle.id: vehicle.language for vehicle in today.vehicles}
        vehicles = tuple(replace(each, language=of_vehicle.get(each.id, "")) for each in then.vehicles)
        # A team that had no row then gets one, which leaves the fingerprint as it is.
        teams = (each for each in today.plain_vehicles if each.site not in then.listed_vehicles)
        teams = (each for each in teams if _teams_at(then, each.site) == _teams_at(today, each.site))
        return replace(self, scenario=replace(scenario, vehicles=(*vehicles, *teams)))

    @cached_property
    def _overviews(self) -> dict[Locale, Overview]:
        return {}


class Lineage(NamedTuple):
    """Numbers of plans, with 0 for none: the `latest` when the work began, and the one that it `continued`.

    They differ only where an operator has taken plans back. `restores` is the database's count then, and
    `pins` are those of the latest plan.
    """

    latest: int
    continued: int
    afresh: bool
    restores: int
    pins: Pins


Cause = Callable[[Connection, PlanRecord], None]
"""Writes down why a plan was made, in the transaction that stores it."""


class Archive:
    def __init__(self, database: Database, state_store: StateStore) -> None:
        self._database = database
        self._state_store = state_store
        # By the whole record, since a number is given again after a backup is restored.
        self._in_memory: OrderedDict[PlanRecord, KeptPlan] = OrderedDict()
        self._fetching = threading.Lock()
        self._remembering = threading.Lock()

    def records(self, *, before: int | None = None, most: int = 1) -> list[PlanRecord]:
        """Return the newest first."""
        query = select(plans).order_by(plans.c.number.desc()).limit(most)
        if before is not None:
            query = query.where(plans.c.number < before)
        with self._database.reading() as connection:
            return [PlanRecord(**row) for row in connection.execute(query).mappings()]

    def latest(self) -> PlanRecord | None:
        return self._database.remembered(plans, "latest", _latest)

    @property
    def restores(self) -> int:
        return self._database.restores

    def last_started_by(self, moment: datetime.datetime) -> int:
        """Return the number of the newest plan that starts no later than this, or 0."""
        with self._database.reading() as connection:
            number = connection.scalar(select(func.max(plans.c.number)).where(plans.c.starts <= moment))
        return int(number or 0)

    def number_of(self, mark: str) -> int | None:
        with self._database.reading() as connection:
            number = connection.scalar(select(func.max(plans.c.number)).where(plans.c.mark == mark))
        return int(number) if number else None

    def record(self, number: int) -> PlanRecord:
        return self._database.remembered(
            plans, number, lambda connection: PlanRecord(**_row(connection, number))
        )

    def get(self, number: int) -> KeptPlan:
        record = self.record(number)
        marks = pins.remembered(self._database, number)
        if (kept := self._in_memory.get(record)) and kept.pins == marks:
            return self._remember(kept)
        with self._fetching:  # The page asks for several things at once, and one unpacking serves all.
            kept = self._in_memory.get(record)
            if kept is None or dict(kept.pins).keys() - dict(marks):  # A backup may have fewer.
                kept = self._fetch(number)
            if kept.pins != marks:
                kept = replace(kept, plan=with_pins(kept.plan, dict(marks)), pins=marks)
            return self._remember(kept)

    def add(
        self, state: State, plan: Plan, who: str, lineage: Lineage, cause: Cause | None = None
    ) -> PlanRecord | None:
        """Store nothing if another plan has become the latest meanwhile: both would give out the same ids.

        Nor if the pins have changed, since this plan has not heeded that.
        """
        # The date is fixed now, or tomorrow it would be another situation.
        dated = with_settings(state.inputs.settings, {"date": plan.date.isoformat()})
        with ThreadPoolExecutor(1, thread_name_prefix="epiroute-compress") as beside:
            compressing = beside.submit(Document.of, plan.to_json().encode())
            inputs = Document.of(as_bytes(store_inputs(replace(state.inputs, settings=dated))))
        content = compressing.result()
        facts = {
            "date": plan.date,
            "starts": plan.starts,
            "situation": plan.situation,
            "mark": plan_fingerprint(plan, content.digest),
            "infected": len(state.scenario.zones.centres),
            "trips": sum(1 for _ in plan.trips()),
            "failed": sum(entry.failed for entry in plan.left_out),
        }
        held = lineage.continued or lineage.latest
        earlier = self.get(held).plan if held else None
        # Where no plan is left to go back to, every site holds sheets that are void.
        void = earlier.schedules if earlier and not lineage.continued else ()
        with self._database.writing() as connection:
            if self.restores != lineage.restores:
                raise InputError(
                    worded("Plan again. The database was restored while this plan was being made.")
                )
            if latest_number(connection) != lineage.latest:
                return None
            if pins.of_plan(connection, lineage.latest) != lineage.pins:
                return None
            number = lineage.latest + 1
            record = PlanRecord.model_validate({"number": number, "at": now(), "who": who, **facts})
            stored = {"inputs": inputs.keep(connection), "plan": content.keep(connection)}
            connection.execute(plans.insert(), record.model_dump() | stored)
            if lineage.continued != lineage.latest:
                tells.take_back(connection, number, lineage.continued, [s.site for s in void if s.trips])
            # Even a first plan has a driver to tell, if the record shows an exposed vehicle.
            tells.add(connection, number, held or number, plan, earlier)
            tells.drop_untold(connection, range(lineage.continued + 1, number))
            if cause:
                cause(connection, record)
            log.record(connection, who, "plan", _log_line(record, lineage))
        self._remember(KeptPlan(record, plan, state.scenario.with_jobs_of(plan)))
        return record

    def handouts(self) -> dict[str, int]:
        """Return, by site, the number of the plan that it was last given."""
        with self._database.reading() as connection:
            rows = connection.execute(select(handouts))
            return {row.site: row.plan for row in rows}

    def hand_out(self, number: int, site: str | None, who: str) -> None:
        """Note that one site, or with None every site, now works to this plan."""
        kept = self.get(number)
        with self._database.writing() as connection:
            sites = {*connection.scalars(select(handouts.c.site)), *(s.site for s in kept.plan.schedules)}
            sites |= {entry.site for entry in tells.untold(connection)}
            if site is not None:
                if site not in sites and site not in kept.scenario.site_by_id:
                    raise InputError(
                        worded(
                            'Choose another site. "{site}" is no site of plan {number}.',
                            site=site,
                            number=number,
                        )
                    )
                sites = {site}
            for each in sites:
                connection.execute(handouts.delete().filter_by(site=each))
                connection.execute(handouts.insert(), {"site": each, "plan": number})
            message = (
                worded("Handed plan {number} to {site}.", number=number, site=site)
                if site
                else worded("Handed plan {number} to all sites.", number=number)
            )
            log.record(connection, who, "handout", message, subject=site or "")

    def _fetch(self, number: int) -> KeptPlan:
        with self._database.reading() as connection:
            row = _row(connection, number)
            inputs, content = (Document.fetch(connection, row[name]) for name in ("inputs", "plan"))
        roads = self._state_store.current().register.roads
        scenario = assemble(restore_inputs(json.loads(inputs.content()), roads))
        plan = Plan.model_validate_json(content.content())
        return KeptPlan(PlanRecord(**row), plan, scenario.with_jobs_of(plan))

    def _remember(self, kept: KeptPlan) -> KeptPlan:
        with self._remembering:
            self._in_memory[kept.record] = kept
            self._in_memory.move_to_end(kept.record)
            if len(self._in_memory) > _MAX_IN_MEMORY:
                self._in_memory.popitem(last=False)
        return kept


def _teams_at(scenario: Scenario, site: str) -> tuple[str, int] | None:
    found = scenario.site_by_id.get(site)
    return (found.kind, found.teams) if found else None


def _latest(connection: Connection) -> PlanRecord | None:
    row = connection.execute(select(plans).order_by(plans.c.number.desc()).limit(1)).mappings().first()
    return PlanRecord(**row) if row else None


def latest_number(connection: Connection) -> int:
    return connection.scalar(select(func.max(plans.c.number))) or 0


def _row(connection: Connection, number: int) -> RowMapping:
    if row := connection.execute(select(plans).filter_by(number=number)).mappings().first():
        return row
    raise RefusedError(
        "not-found", worded("Choose a plan from the list. There is no plan {number}.", number=number)
    )


def _log_line(record: PlanRecord, lineage: Lineage) -> str:
    facts = {"number": record.number, "time": record.starts}
    if lineage.afresh:
        line = worded_plural(
            "Made plan {number} afresh, from {time}: {count} trip.",
            "Made plan {number} afresh, from {time}: {count} trips.",
            record.trips,
            **facts,
        )
    else:
        line = worded_plural(
            "Made plan {number}, from {time}: {count} trip.",
            "Made plan {number}, from {time}: {count} trips.",
            record.trips,
            **facts,
        )
    if void := [str(number) for number in range(lineage.continued + 1, record.number)]:
        return sentences(line, worded("It takes back plan {numbers}.", numbers=listing(void)))
    return line
