"""The rows of the tables as the API shows them, and the choices that their forms offer."""

from typing import Any, Literal

from pydantic import BaseModel, Field

from epiroute.desk.outbreak.state import State
from epiroute.desk.outbreak.tables import UNLISTED, CellsKind
from epiroute.scenario import Scenario
from epiroute.scenario.cells.words import KNOWN_SPECIES
from epiroute.scenario.model.job import Shape
from epiroute.scenario.model.jobs import known_jobs
from epiroute.scenario.model.local_labels import local_labels

ListedKind = CellsKind | Literal["closure", "corridor"]


class ListedRow(BaseModel):
    id: str
    value: dict[str, Any] = Field(description="Send it as `was`, to change the row or to remove it.")
    added: bool = Field(description="Whether only the desk has it, and not the files.")
    edited_by: str = Field(description="Who last changed it at the desk, or empty.")


class JobChoice(BaseModel):
    name: str
    title: str
    shape: Shape
    site_kind: str
    site: str = Field(description="What such a site is called.")
    unit: str
    planned: bool = Field(description="Some jobs are planned only once they have an order.")
    counts_teams: bool = Field(description="If not, a site that lists no vehicle has a truck for each load.")


class RowChoices(BaseModel):
    jobs: list[JobChoice]
    species: list[str]


def listed_rows(state: State, kind: ListedKind, only: str | None, *, only_edited: bool) -> list[ListedRow]:
    editors = {
        edit.id: edit.who
        for edit in state.base.edits.values()
        if edit.kind == kind or (kind, edit.kind) == ("site", "station")
    }
    return [
        ListedRow(
            id=id,
            value=state.value((kind, id)),
            added=id in editors and state.base.under((kind, id)) is None,
            edited_by=editors.get(id, ""),
        )
        for id in state.base.records(kind)
        if only in (None, id) and not id.startswith(UNLISTED) and (id in editors or not only_edited)
    ]


def row_choices(scenario: Scenario) -> RowChoices:
    jobs = [
        JobChoice(
            name=job.name,
            title=local_labels(job).title,
            shape=job.shape,
            site_kind=job.site_kind,
            site=local_labels(job).site,
            unit=job.unit,
            planned=job.name in scenario.jobs,
            counts_teams=job.shape != "haul" or job.limited_fleet,
        )
        for job in known_jobs(scenario.settings).values()
    ]
    return RowChoices(jobs=jobs, species=sorted(KNOWN_SPECIES))
