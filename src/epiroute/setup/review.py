"""Reads a draft as the planner would, and says what was understood and what must be mended."""

from collections import Counter
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from math import isfinite
from pathlib import Path
from typing import Any

from pydantic import BaseModel, Field

from epiroute.errors import InputError, Notice, gathered_in
from epiroute.network.marking import check_road_orders
from epiroute.scenario import (
    Case,
    Farm,
    Inputs,
    Position,
    Scenario,
    Settings,
    Site,
    assemble,
    check_against_map,
)
from epiroute.scenario.loading import load_movements, names_no, read_given
from epiroute.scenario.model.jobs import known_jobs
from epiroute.scenario.model.premises import SITE_FIELDS
from epiroute.scenario.read.advice import ONLY_A_WARNING
from epiroute.scenario.read.ledger import Ledger, SourceNotes, keeping
from epiroute.setup.draft import SCENARIO_FILE, Draft
from epiroute.setup.findings import Adviser, Finding
from epiroute.setup.previews import Preview, ReadSource
from epiroute.setup.road_map import RoadMap
from epiroute.setup.roles import ROLES
from epiroute.text import N_, _, ngettext
from epiroute.text.numbers import number
from epiroute.transports.reports.check_report import no_work
from epiroute.zones import Zone

_MAX_FINDINGS = 50  # Of each level. The others show once these are mended.
_NEEDS = {
    "disease": N_("Choose the disease."),
    "roads": N_("Add a road map: an OpenStreetMap file, or a GIS layer of roads."),
    "farms": N_("Add the farm register: a table with an id and a position for each farm."),
    "sites": N_(
        "Add the table of sites, such as practices and dairies. If you have none, start with one base."
    ),
}
_NO_CASE = N_(
    "If there are cases, add their list, or check the register's column of statuses. You "
    "can also enter them later. No place is infected, so there are no zones."
)


class Review(BaseModel):
    ready: bool = Field(description="Whether the scenario can be written and planned.")
    summary: str
    findings: list[Finding]
    more_findings: int = Field(description="How many are not listed.")
    sources: list[Preview]


@dataclass
class _Outcome:
    scenario: Scenario | None = None
    problems: list[str] = field(default_factory=list)
    warnings: list[Notice] = field(default_factory=list)


def review(draft: Draft, folder: Path, road_map: RoadMap | None) -> tuple[Review, Scenario]:
    """Return the review, and as much of the scenario as can be drawn.

    `road_map` is None while the draft has no map, or while that is being prepared.
    """
    path = folder / SCENARIO_FILE
    sections = {name: source.section() for name, source in draft.named().items()}
    ledger = Ledger(advice=dict(road_map.ledger.advice) if road_map else {})
    with keeping(ledger):
        outcome = _read(path, draft.content(sections), road_map)
    notes = {id(each.given): each for each in ledger.sources}
    if road_map:
        notes[id(sections["roads"])] = road_map.notes
    sources = [
        ReadSource(name, source, notes.get(id(sections[name])) or SourceNotes(None))
        for name, source in draft.named().items()
    ]
    rows = [row for source in sources if isinstance(source.notes.rows, Sequence) for row in source.notes.rows]
    adviser = Adviser(ledger, sources, _names(rows))

    lacking = [] if draft.disease else ["disease"]
    lacking += [name for name, role in ROLES.items() if role.needed and not draft.has(name)]
    said = {names_no(path, name) for name in lacking}
    problems = [each for each in dict.fromkeys(outcome.problems) if each not in said]
    errors = [each for each in problems if not each.endswith(ONLY_A_WARNING)]
    warnings = [each.removesuffix(f" {ONLY_A_WARNING}") for each in problems if each.endswith(ONLY_A_WARNING)]
    warnings = list(dict.fromkeys([*warnings, *(each.message for each in outcome.warnings)]))
    findings = [
        *(Finding(level="error", text=_(_NEEDS[name]), english=False, needs=name) for name in lacking),
        *(adviser.finding("error", message) for message in errors[:_MAX_FINDINGS]),
        *(_warning(adviser, message) for message in warnings[:_MAX_FINDINGS]),
    ]
    report = Review(
        ready=bool(road_map and outcome.scenario and not lacking and not errors),
        summary=_summary(outcome.scenario) if outcome.scenario else "",
        findings=findings,
        more_findings=len(errors[_MAX_FINDINGS:]) + len(warnings[_MAX_FINDINGS:]),
        sources=[source.preview(adviser.meanings(source)) for source in sources],
    )
    return report, outcome.scenario or _sketch(draft, rows, road_map or RoadMap())


def _warning(adviser: Adviser, message: str) -> Finding:
    if message == _NO_CASE:
        return Finding(level="warning", text=_(_NO_CASE), english=False)
    return adviser.finding("warning", message)


def _read(path: Path, content: dict[str, Any], road_map: RoadMap | None) -> _Outcome:
    outcome = _Outcome(problems=list(road_map.problems if road_map else ()))
    with gathered_in(outcome.problems):
        outcome.scenario = assemble(read_given(path, content))
    if scenario := outcome.scenario:
        outcome.warnings += [*scenario.warnings, *no_work(scenario)]
        if not scenario.zones.centres and not scenario.zones.polygons:
            outcome.warnings.append(Notice("no-case", _NO_CASE))
        if scenario.movements:
            with gathered_in(outcome.problems):
                outcome.warnings += load_movements(scenario.movements, scenario.farms).warnings
        if road_map and road_map.network:
            with gathered_in(outcome.problems):
                outcome.warnings += check_against_map(scenario, road_map.network.bounds)
            with gathered_in(outcome.problems):
                check_road_orders(road_map.network, scenario)
    outcome.warnings += road_map.warnings if road_map else ()
    return outcome


def _names(rows: Sequence[object]) -> dict[str, Sequence[str]]:
    sites = [row for row in rows if isinstance(row, Site)]
    of_kind = {kind: [site.id for site in sites if site.kind == kind] for kind in SITE_FIELDS}
    return {**of_kind, "site": [site.id for site in sites], "job": list(known_jobs(Settings()))}


def _summary(scenario: Scenario) -> str:
    zones = Counter(farm.zone for farm in scenario.farms if farm.position)
    # Translators: The first three are such as "12 farms", and the last two are numbers.
    return _(
        "{farms}, {sites} and {places}. Farms in quarantine: {quarantine}. In surveillance: {surveillance}.",
        farms=ngettext("{count} farm", "{count} farms", len(scenario.farms)),
        sites=ngettext("{count} site", "{count} sites", len(scenario.sites)),
        places=ngettext("{count} infected place", "{count} infected places", len(scenario.zones.centres)),
        quarantine=number(zones[Zone.QUARANTINE]),
        surveillance=number(zones[Zone.SURVEILLANCE]),
    )


def _sketch(draft: Draft, rows: Sequence[object], road_map: RoadMap) -> Scenario:
    """With faults there is no scenario, but the places that were read can still be drawn."""
    placed = [row for row in rows if isinstance(row, Farm | Site | Case) and _is_sound(row.position)]
    farms = {
        row.id: Farm(row.id, row.position, row.name, row.species, row.status)
        for row in placed
        if isinstance(row, Farm)
    }
    sites = {row.id: row for row in placed if isinstance(row, Site) and row.kind and row.id not in farms}
    cases = [replace(row, farm="") for row in placed if isinstance(row, Case)]
    settings = Settings.model_validate(draft.model_dump(include={"disease"}, exclude_none=True))
    inputs = Inputs(settings, road_map.roads, tuple(farms.values()), tuple(sites.values()))
    with suppress(InputError):
        return assemble(replace(inputs, cases=tuple(cases)))
    with suppress(InputError):
        return assemble(inputs)
    return assemble(replace(inputs, sites=()))


def _is_sound(position: Position | None) -> bool:
    return position is not None and isfinite(position[0])
