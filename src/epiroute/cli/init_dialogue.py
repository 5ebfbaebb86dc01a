"""What `epiroute init` prints and asks, until the scenario is written or cannot be."""

import sys
from collections.abc import Iterator, Sequence
from pathlib import Path

import typer

from epiroute.cli.console import shown_progress
from epiroute.cli.init_options import as_options, disease_named, position_of, seen_from, with_setting
from epiroute.compiling import announcing_compilation
from epiroute.errors import InputError, counted, listed
from epiroute.export.names import printable
from epiroute.scenario import Scenario
from epiroute.scenario.model.diseases import DISEASES
from epiroute.setup.draft import SCENARIO_FILE, Draft, Edit, Source
from epiroute.setup.findings import Finding, Step
from epiroute.setup.first_site import BASE_FILE, base_table, with_base
from epiroute.setup.folder import made_folder
from epiroute.setup.previews import Preview
from epiroute.setup.review import Review, review
from epiroute.setup.road_map import RoadMap, prepare_map
from epiroute.setup.roles import ROLES

_SAMPLE_CELLS = 3
_MAX_CHOICES_SHOWN = 15
_FOR_NEEDS = {
    "disease": f"--disease NAME, with one of {listed(list(DISEASES))}",
    "roads": "--roads FILE",
    "farms": "--farms FILE",
    "sites": "--sites FILE, or --base LON,LAT, or --base middle",
}


class Dialogue:
    def __init__(self, folder: Path, *, asks: bool, force: bool) -> None:
        self._folder = made_folder(folder)
        self._asks = asks
        self._replace = force
        self._map: tuple[Source, RoadMap] | None = None
        self._teams = 1
        self._base: Path | None = None
        if self._folder.holds(SCENARIO_FILE) and not force:
            path = folder / SCENARIO_FILE
            self._replace = asks and typer.confirm(f"Replace {path}?")
            if not self._replace:
                raise InputError(
                    f"{path}: Give --force to replace it, or another --folder. It is there already."
                )

    def run(
        self, draft: Draft, unknown: Sequence[str], settings: Sequence[str], base: str | None, teams: int
    ) -> None:
        self._teams = teams
        draft = self._with_roles(draft, unknown)
        for setting in settings:
            draft = with_setting(draft, setting)
        if base and draft.has("sites"):
            raise InputError("--base: Leave it out, or leave out the table of sites. Only one can be used.")
        try:
            if base and draft.has("farms") and draft.has("roads"):
                draft = self._with_base(draft, base)
            self._folder.write(SCENARIO_FILE, self._mended(draft).toml(), replace=self._replace)
        except BaseException:
            if self._base:
                self._base.unlink()
            raise
        path = self._folder.path / SCENARIO_FILE
        print(f"Wrote {path}. Next: epiroute plan {path}, or epiroute serve {path}")

    def _with_roles(self, draft: Draft, unknown: Sequence[str]) -> Draft:
        """A file that is passed over might hold cases."""
        if unknown and not self._asks:
            raise InputError(
                *(
                    f"{file}: Say what it is, with --roads, --farms, --sites, --cases or --use, or leave it "
                    "out. Its role cannot be told, or another file has that role."
                    for file in unknown
                )
            )
        for file in unknown:
            chosen = _choose(f"What is {file}?", [*(role.label for role in ROLES.values()), "Do not use it"])
            if chosen < len(ROLES):
                draft = draft.with_source(Source(role=list(ROLES)[chosen], file=file))
        return draft

    def _mended(self, draft: Draft) -> Draft:
        while True:
            report = self._review(draft)[0]
            errors = [finding for finding in report.findings if finding.level == "error"]
            if not (errors and self._asks):
                break
            try:
                answered = self._answered(draft, errors[0])
            except InputError as error:
                print(error, file=sys.stderr)
                continue
            if answered is None:
                break
            draft = answered
        print("\n\n".join([*map(_described, report.sources), report.summary]), flush=True)
        for finding in report.findings:
            if finding.level == "warning":
                print(f"Warning: {_with_options(finding)}", file=sys.stderr)
        if errors:
            raise InputError(*map(_with_options, errors), f"{SCENARIO_FILE} was not written.")
        return draft

    def _review(self, draft: Draft) -> tuple[Review, Scenario]:
        source = draft.named().get("roads")
        if source and (self._map is None or self._map[0] != source):
            with shown_progress() as shown, announcing_compilation(shown) as progress:
                self._map = source, prepare_map(source, self._folder.path, progress)
        return review(draft, self._folder.path, self._map[1] if self._map else None)

    def _with_base(self, draft: Draft, place: str) -> Draft:
        position = position_of(place)
        farms = self._review(draft)[1].farms
        road_map = self._map[1] if self._map else RoadMap()
        if road_map.network is None:
            raise InputError(*road_map.problems)
        name = self._folder.free_name(BASE_FILE)
        self._folder.write(name, base_table(road_map.network, farms, position, self._teams))
        self._base = self._folder.path / name
        return with_base(draft, name)

    def _answered(self, draft: Draft, finding: Finding) -> Draft | None:
        """Return None if the user stops."""
        if finding.needs == "disease":
            names = list(DISEASES)
            return draft.model_copy(update={"disease": disease_named(names[_choose(finding.text, names)])})
        labels = [remedy.label for remedy in finding.remedies]
        if finding.needs == "sites":
            labels.append("Start with one base")
        has_file = bool(finding.needs or finding.source)
        chosen = _choose(finding.text, [*labels, *["Name another file"] * has_file, "Stop"])
        if chosen < len(finding.remedies):
            return draft.edited(finding.source, list(map(_asked, finding.remedies[chosen].steps)))
        if chosen < len(labels):
            return self._with_base(draft, typer.prompt("Where, as lon,lat", default="middle"))
        if chosen > len(labels) or not has_file:
            return None
        file = seen_from(self._folder.path, Path(typer.prompt("File")))
        if finding.needs:
            return draft.with_source(Source(role=finding.needs, file=file))
        return draft.replacing(finding.source, Source(role=draft.source(finding.source).role, file=file))


def _choose(question: str, choices: Sequence[str]) -> int:
    print(f"\n{printable(question)}")
    for number, choice in enumerate(choices, 1):
        print(f"  {number}. {printable(choice)}")
    while not 1 <= (chosen := typer.prompt("Number", type=int)) <= len(choices):
        print(f"Give a number from 1 to {len(choices)}.")
    return int(chosen) - 1


def _asked(step: Step) -> Edit:
    if not step.question:
        return step
    value = (
        step.choices[_choose(step.question, step.choices)] if step.choices else typer.prompt(step.question)
    )
    return Edit(key=step.key, value=value)


def _with_options(finding: Finding) -> str:
    lines = [finding.text, *([_FOR_NEEDS[finding.needs]] if finding.needs else [])]
    for remedy in finding.remedies:
        lines.append(f"{remedy.label}: {as_options(finding.source, remedy)}")
        asked = dict.fromkeys(tuple(step.choices) for step in remedy.steps if step.choices)
        lines += [f"  The choices are {listed(choices, _MAX_CHOICES_SHOWN)}." for choices in asked]
    return "\n  ".join(map(printable, lines))


def _described(source: Preview) -> str:
    return "\n  ".join(map(printable, _lines(source)))


def _lines(source: Preview) -> Iterator[str]:
    rows = "" if source.rows is None else f", {counted(source.rows, 'row')}"
    yield f"{source.name}: {source.file}{rows}"
    read = [column for column in source.columns if column.field]
    for column in read:
        cells = ", ".join([cell for cell in column.sample if cell][:_SAMPLE_CELLS])
        yield f'{column.field:<11} from "{column.header}"' + (f": {cells}" if cells else "")
    if unread := [f'"{column.header}"' for column in source.columns if column.header and not column.field]:
        yield f"Not read: {listed(unread, 20)}."
    yield from source.notes
    if source.left_out:
        yield f"Left out, {source.left_out_count:,} in all: {listed(source.left_out)}."
