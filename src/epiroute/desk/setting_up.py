"""The desk before it has a scenario: it keeps the draft, takes in files, and in the end opens the desk."""

import datetime
import threading
from collections.abc import Callable, Sequence
from contextlib import suppress
from pathlib import Path

from pydantic import BaseModel, Field, ValidationError
from sqlalchemy import select

from epiroute.compiling import announcing_compilation
from epiroute.desk.database_path import default_database
from epiroute.desk.desk import Desk, ready_map
from epiroute.desk.errors import RefusedError
from epiroute.desk.store import log, tables
from epiroute.desk.store.database import Database
from epiroute.desk.store.tokens import Token, Tokens
from epiroute.desk.tasks import Task, TaskQueue
from epiroute.errors import InputError
from epiroute.network.graph.network import Network
from epiroute.progress import Progress
from epiroute.scenario import Position, Scenario
from epiroute.scenario.model.diseases import DISEASES, DiseaseName
from epiroute.scenario.tables.staging import with_sidecars
from epiroute.setup.draft import SCENARIO_FILE, Draft, Edit, Source
from epiroute.setup.first_site import BASE_FILE, base_table, with_base, without_base
from epiroute.setup.folder import MAX_FILE_BYTES, is_companion, made_folder
from epiroute.setup.recognition import with_recognised
from epiroute.setup.review import Review, review
from epiroute.setup.road_map import RoadMap, prepare_map
from epiroute.setup.roles import ROLES
from epiroute.text import _, current_locale
from epiroute.text.worded import worded

DRAFT_FILE = ".epiroute-setup.json"


class ShownRole(BaseModel):
    label: str
    needed: bool
    several: bool


class SetUpState(Review):
    """The draft, and how the readers understand it."""

    folder: str
    disease: DiseaseName | None
    date: datetime.date | None
    files: list[str] = Field(description="The maps and tables in the folder.")
    map: Task | None = Field(description="The work of preparing the road map.")
    has_records: bool = Field(description="Whether the database holds an outbreak already.")
    has_map: bool = Field(description="Whether /setup/basemap and /setup/drawing can answer.")
    diseases: list[DiseaseName]
    roles: dict[str, ShownRole]
    max_file_bytes: int = MAX_FILE_BYTES


class SetUp:
    """Its tokens are in the desk's own database, so whoever is signed in here is signed in there too."""

    def __init__(self, path: Path, database: str | Path | None = None) -> None:
        self._address = database or default_database(path / SCENARIO_FILE)
        self.folder = made_folder(path, [Path(self._address)])
        self.database = Database(self._address)
        self.tokens = Tokens(self.database)
        with self.database.reading() as connection:
            self._has_records = connection.scalar(select(tables.state.c.register)) is not None
        self.desk: Desk | None = None
        self.folder.remove_partial_files()
        self._tasks = TaskQueue()
        self._lock = threading.RLock()
        self._map_key: object = None
        self._map_task = 0
        self._maps: list[RoadMap] = []  # The task puts its result here.
        self._reviewed: tuple[object, Review, Scenario] | None = None
        self._draft = self._stored_draft() or with_recognised(Draft(), path, self._files())

    def holder(self, secret: str) -> Token | None:
        self.database.catch_up()
        return self.tokens.holder(secret)

    def state(self) -> SetUpState:
        with self._lock:
            task = self.map_task()
            road_map = self._road_map(task)
            return SetUpState(
                **dict(self._review(task)[0]),
                folder=self.folder.path.resolve().name,
                disease=self._draft.disease,
                date=self._draft.date,
                files=self._files(),
                map=task,
                has_records=self._has_records,
                diseases=list(DISEASES),
                roles={
                    name: ShownRole(label=_(role.label), needed=role.needed, several=role.several)
                    for name, role in ROLES.items()
                },
                has_map=bool(road_map and road_map.network),
            )

    def drawing(self) -> tuple[Scenario, Network]:
        with self._lock:
            task = self.map_task()
            road_map = self._road_map(task)
            if road_map is None or road_map.network is None:
                raise RefusedError("not-found", worded("Add a road map first, and wait until it is ready."))
            return self._review(task)[1], road_map.network

    def map_task(self, wait_s: float = 0) -> Task | None:
        """Return the work on the draft's map. It starts anew when the file or its settings have changed."""
        with self._lock:
            source = self._draft.named().get("roads")
            key = source and (source, self._stamp(source))
            if key != self._map_key:
                if self._map_task:
                    self._tasks.cancel(self._map_task)
                self._map_key = key
                self._maps = []
                self._map_task = self._start_map(source, self._maps) if source else 0
            number = self._map_task
        return self._tasks.get(number, wait_s) if number else None

    def set_outbreak(self, disease: DiseaseName | None, date: datetime.date | None) -> None:
        self._change(lambda draft: draft.model_copy(update={"disease": disease, "date": date}))

    def use_files(self, files: Sequence[str], role: str | None, instead_of: str | None) -> None:
        """With no `role`, each file gets the one that it seems to have."""
        wanted = [self._listed(file) for file in files if not is_companion(file)]
        if role and not wanted:
            raise InputError(worded("Choose the .shp file too. These files are only parts of a Shapefile."))

        def changed(draft: Draft) -> Draft:
            if role is None:
                return with_recognised(draft, self.folder.path, wanted)
            if instead_of and [draft.source(instead_of).file] == wanted:
                return draft  # A mended copy of the same file keeps its settings.
            draft = draft.replacing(instead_of, None) if instead_of else draft
            for file in wanted:
                draft = draft.with_source(Source(role=role, file=file))
            return without_base(draft) if role == "sites" else draft

        self._change(changed)

    def remove_source(self, name: str) -> None:
        self._change(lambda draft: draft.replacing(name, None))

    def edit(self, name: str, edits: Sequence[Edit]) -> None:
        self._change(lambda draft: draft.edited(name, edits))

    def add_base(self, position: Position | None, teams: int) -> None:
        with self._lock:
            if not self._draft.has("farms"):
                raise InputError(worded("Add the farm register first."))
            scenario, network = self.drawing()
            file = self.folder.free_name(BASE_FILE)
            self.folder.write(file, base_table(network, scenario.farms, position, teams))
            self._change(lambda draft: with_base(draft, file))

    def finish(self, replace: bool) -> Desk:
        """Write the scenario, and open the desk on it. If that fails, the set-up goes on."""
        with self._lock:
            if self.desk:
                return self.desk
            if not (state := self.state()).ready:
                errors = [finding.text for finding in state.findings if finding.level == "error"]
                raise InputError(*errors or [worded("Wait until the road map is ready.")])
            path = self.folder.path / SCENARIO_FILE
            self.folder.write(SCENARIO_FILE, self._draft.toml(), replace=replace)
            try:
                self.desk = Desk(path, self._address)
            except BaseException:
                path.unlink()
                raise
            (self.folder.path / DRAFT_FILE).unlink(missing_ok=True)
            self.desk.get_ready()
            return self.desk

    def close(self) -> None:
        self._tasks.close()
        self.database.close()
        if self.desk:
            self.desk.close()

    def _files(self) -> list[str]:
        return [name for name in self.folder.files() if not is_companion(name)]

    def _listed(self, file: str) -> str:
        if file not in self._files():
            raise RefusedError(
                "not-found", worded('Add the file first. The folder has no map or table "{file}".', file=file)
            )
        return file

    def _change(self, changed: Callable[[Draft], Draft]) -> None:
        with self._lock:
            if self.desk:
                raise RefusedError("not-found", worded("Load the page again. The set-up has ended."))
            draft = changed(self._draft)
            self.folder.write(DRAFT_FILE, draft.model_dump_json(indent=1), replace=True)
            self._draft = draft

    def _stored_draft(self) -> Draft | None:
        """The folder may have come from elsewhere, so its draft is checked as a request would be."""
        try:
            stored = Draft.model_validate_json((self.folder.path / DRAFT_FILE).read_bytes())
        except (OSError, ValidationError):
            return None
        draft = stored.model_copy(update={"sources": ()})
        for source in stored.sources:
            with suppress(InputError, RefusedError, ValidationError, KeyError):
                bare = Source(role=source.role, file=self._listed(source.file))
                draft = draft.with_source(bare.edited(source.settings()) if source.reading else bare)
        return draft

    def _stamp(self, source: Source) -> list[tuple[int, int, int]]:
        found = [path.stat() for path in with_sidecars(self.folder.path / source.file) if path.exists()]
        return [(each.st_ino, each.st_size, each.st_mtime_ns) for each in found]

    def _start_map(self, source: Source, maps: list[RoadMap]) -> int:
        def work(shown: Progress) -> None:
            with announcing_compilation(shown) as progress:
                road_map = prepare_map(source, self.folder.path, progress)
                if road_map.network:
                    ready_map(road_map.network, progress)
            maps.append(road_map)

        return self._tasks.start("map", log.DESK_ITSELF, object(), work).number

    def _road_map(self, task: Task | None) -> RoadMap | None:
        if task and task.state == "failed" and not self._maps:
            self._maps.append(RoadMap(problems=task.problems))
        return self._maps[0] if task and task.state in ("done", "failed") else None

    def _review(self, task: Task | None) -> tuple[Review, Scenario]:
        road_map = self._road_map(task)
        stamps = [self._stamp(source) for source in self._draft.sources]
        key = (self._draft, stamps, self._map_task, road_map is None, current_locale())
        if self._reviewed is None or self._reviewed[0] != key:
            self._reviewed = (key, *review(self._draft, self.folder.path, road_map))
        return self._reviewed[1:]
