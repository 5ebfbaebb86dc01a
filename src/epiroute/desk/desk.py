"""Puts the desk's parts together."""

import datetime
import logging
import threading
from collections.abc import Callable
from functools import cache
from pathlib import Path

from epiroute import api
from epiroute.desk.database_path import default_database
from epiroute.desk.drivers.drivers import Drivers
from epiroute.desk.errors import RefusedError
from epiroute.desk.outbreak.changes import Change
from epiroute.desk.outbreak.imports import Imports
from epiroute.desk.outbreak.state import State
from epiroute.desk.outbreak.state_store import STATE_STEP, StateStore, Step
from epiroute.desk.plans.archive import Archive, PlanRecord
from epiroute.desk.plans.as_planned import AsPlanned
from epiroute.desk.plans.contacts import Contacts, Tracer
from epiroute.desk.plans.moving import MOVE, Moves
from epiroute.desk.plans.open_calls import OpenCall, open_calls
from epiroute.desk.plans.pinning import PIN, Pinning
from epiroute.desk.plans.record import ShownCall, planned_visits, shown_calls
from epiroute.desk.plans.replanning import Replanner, Wish
from epiroute.desk.plans.reports import Reports
from epiroute.desk.plans.timeline import FleetActivity
from epiroute.desk.plans.withdrawals import Withdrawals
from epiroute.desk.store import last_changes, log
from epiroute.desk.store.database import Database
from epiroute.desk.store.tables import now
from epiroute.desk.store.tokens import Token, Tokens
from epiroute.desk.tasks import Task, TaskQueue
from epiroute.export.page.names import map_names
from epiroute.export.page.roads import road_patches
from epiroute.network.graph.network import Network
from epiroute.network.marking import check_road_orders
from epiroute.network.prepare import load_network
from epiroute.plan import Plan
from epiroute.progress import Progress, silent
from epiroute.routing.hierarchy.topology import load_topology
from epiroute.scenario import Call, assemble, check_against_map, read_inputs
from epiroute.text.worded import worded

_RESTORED = worded(
    "Enter again the cases, calls, loads and people that were added after the backup, "
    "and check which plan each site holds. The desk's database was restored from a "
    "backup while the desk ran."
)


def ready_map(network: Network, progress: Progress) -> None:
    """The first time for a map, these would hold up every request for seconds if they were left to a task."""
    progress("Getting the map ready", 0, 0)
    road_patches(network)
    map_names(network)
    load_topology(network)


class Desk:
    """One outbreak. `news` says what had changed in the scenario's files since the last start."""

    def __init__(
        self, scenario_path: Path, database: str | Path | None = None, progress: Progress = silent
    ) -> None:
        inputs = read_inputs(scenario_path)
        network = load_network(inputs.roads, progress)
        scenario = assemble(inputs)
        check_against_map(scenario, network.bounds)
        check_road_orders(network, scenario)
        ready_map(network, progress)
        self.database = Database(database or default_database(scenario_path))
        self.state_store = StateStore(self.database, inputs)
        self.imports = Imports(self.state_store, scenario_path.absolute())
        self.news = self.imports.take_files(inputs)
        self.tokens = Tokens(self.database)
        self.archive = Archive(self.database, self.state_store)
        self._as_planned = AsPlanned(self.archive)
        self.withdrawals = Withdrawals(self.archive, self._as_planned)
        self.drivers = Drivers(
            self.database, self.state_store, self.archive, self._as_planned, self.withdrawals, self.tokens
        )
        self.replanner = Replanner(self.archive, self.state_store)
        self.moves = Moves(self.archive, self.state_store, self.replanner)
        self.pinning = Pinning(self.database, self.archive)
        self.reports = Reports(self.archive)
        self.tasks = TaskQueue()
        self.reversers: dict[str, Callable[[last_changes.Reversal, str, bool], None]] = {
            STATE_STEP: self._undo_step,
            MOVE: self._undo_move,
            PIN: lambda reversal, who, _: self.pinning.undo(reversal, who),
        }
        """By kind. Each is given the reversal, who asks, and whether they confirm a lifting."""
        self._tracer = Tracer()
        self.restored: datetime.datetime | None = None
        self._restores_handled = 0
        self._recovering = threading.Lock()
        self._calls: list[ShownCall] = []
        self._calls_key: object = None
        self._matching = threading.Lock()
        self._activity: tuple[object, FleetActivity] | None = None
        self._gathering = threading.Lock()

    def holder(self, secret: str) -> Token | None:
        """Return whose secret this is. Each request starts here, so none sees a restore half taken in."""
        self.database.catch_up()
        if self._restores_handled != self.database.restores:
            with self._recovering:
                if self._restores_handled != (restores := self.database.restores):
                    self._recover()
                    self._restores_handled = restores
        return self.tokens.holder(secret)

    def _recover(self) -> None:
        self.database.migrate()  # The backup may be an older release's.
        self.tokens.revoke_again()
        with self.database.writing() as connection:
            log.record(connection, log.DESK_ITSELF, "restore", _RESTORED)
        logging.getLogger("epiroute").warning("Warning (database-restored): %s", _RESTORED)
        self.restored = now()

    def get_ready(self) -> None:
        """Make the first plan. On a later start, load what planning needs before anyone waits for it."""
        if latest := self.archive.latest():
            self.tasks.meanwhile(lambda: self._warm_up(latest))
        else:
            self.plan(log.DESK_ITSELF, Wish())

    def basis(self, state: State, latest: PlanRecord | None) -> State:
        """Return the state that the plan is held against. Drivers' calls as planned are no part of it."""
        return self._as_planned.basis(state, latest)

    def plan(self, who: str, wish: Wish) -> Task:
        key = (self.state_store.current().scenario.situation, wish)
        return self.tasks.start("plan", who, key, lambda progress: self.replanner.plan(wish, who, progress))

    def change(self, changes: list[Change], who: str, *, note: str, confirm: bool) -> State:
        return self.state_store.advance(self.step_of(changes, who), who, note=note, confirm=confirm)

    def step_of(self, changes: list[Change], who: str) -> Step:
        @cache
        def visits() -> dict[tuple[str, datetime.date], Call]:
            if (latest := self.archive.latest()) is None:
                return {}
            kept = self.archive.get(latest.number)
            return planned_visits(kept.scenario, kept.plan)

        return self.state_store.step_of(changes, who, lambda farm, day: visits().get((farm, day)))

    def open_calls(self, state: State) -> list[OpenCall]:
        plan = self._latest_plan()
        return open_calls(state, plan, self.replanner.now(state)) if plan else []

    def undo(self, number: int, who: str, *, confirm: bool) -> None:
        with self.database.reading() as connection:
            reversal = last_changes.reversal_of(connection, who, number)
        self.reversers[reversal.kind](reversal, who, confirm)

    def _undo_step(self, reversal: last_changes.Reversal, who: str, confirm: bool) -> None:
        latest = self.archive.latest()
        self.state_store.undo(reversal, who, latest.starts if latest else None, confirm=confirm)

    def _undo_move(self, reversal: last_changes.Reversal, who: str, _confirm: bool) -> None:
        key = ("undo", reversal.content["plan"])
        task = self.tasks.start("plan", who, key, lambda progress: self.moves.undo(reversal, who, progress))
        task = self.tasks.get(task.number, wait_s=None)
        if task.state != "done":
            raise RefusedError(
                "changed-meanwhile", *(task.problems or [worded("Undo it again. That was stopped.")])
            )

    def calls(self) -> list[ShownCall]:
        """The page asks for several parts of the list at once, and one matching serves them all."""
        with self._matching:
            state = self.state_store.current()
            latest = self.archive.latest()
            now = self.replanner.now(state)
            if self._calls_key != (state, latest, now):
                plan = self.archive.get(latest.number).plan if latest else None
                self._calls = shown_calls(state, plan, now)
                self._calls_key = (state, latest, now)
            return self._calls

    def activity(self) -> tuple[PlanRecord | None, FleetActivity]:
        """Return it with the latest plan. One serves all pages and filters of the timeline."""
        with self._gathering:
            state = self.state_store.current()
            latest = self.archive.latest()
            kept = self.archive.get(latest.number) if latest else None
            now = self.replanner.now(state)
            if self._activity is None or self._activity[0] != (state, kept, now):
                self._activity = (
                    (state, kept, now),
                    FleetActivity.of(state, kept.plan if kept else None, now),
                )
            return latest, self._activity[1]

    def contacts(self, farm: str, most: int) -> Contacts:
        state = self.state_store.current()
        now = self.replanner.now(state)
        return self._tracer.contacts(
            state.scenario, self.imports.movements, self._latest_plan(), now, farm, most
        )

    def _latest_plan(self) -> Plan | None:
        latest = self.archive.latest()
        return self.archive.get(latest.number).plan if latest else None

    def propose_stations(self, who: str, count: int | None) -> Task:
        scenario = self.state_store.current().scenario
        return self.tasks.start(
            "stations",
            who,
            (scenario.situation, count),
            lambda progress: api.propose_stations(scenario, count=count, progress=progress),
        )

    def close(self) -> None:
        self.tasks.close()
        self.drivers.close()
        self.database.close()

    def _warm_up(self, latest: PlanRecord) -> None:
        self.archive.get(latest.number)
        scenario = self.state_store.current().scenario
        if sites := scenario.sites:
            api.find_route(scenario, sites[0].id, sites[-1].id)
