"""What `plan` and `export` say of the sheets and tracks that they write."""

import sys
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from epiroute.errors import counted
from epiroute.progress import Progress

if TYPE_CHECKING:
    from epiroute.export.writing import Exported
    from epiroute.plan import Plan
    from epiroute.scenario import Scenario


def write_folder(
    scenario: "Scenario",
    plan: "Plan",
    folder: Path,
    formats: Sequence[str],
    days: int | None,
    workers: int | None,
    progress: Progress,
) -> "Exported":
    from epiroute.export.writing import export_plan

    ready = []

    def tell_of_first_day(sheets: Path) -> None:
        ready.append(sheets)
        _say(
            f"The first day's route sheets are ready in {sheets}. You can print them while the rest is made."
        )

    try:
        return export_plan(
            scenario,
            plan,
            folder,
            formats=formats,
            days=days,
            workers=workers,
            progress=progress,
            on_first_day=tell_of_first_day,
        )
    except BaseException:
        if ready:
            _say(
                f"Stopped. {folder} holds the new plan, with its first day's sheets in {ready[0].name}. "
                "Run `epiroute export` to make the rest. Finished packs are not drawn again."
            )
        raise


def print_handout(exported: "Exported") -> None:
    if exported.packs_kept:
        print(f"Route sheets: {exported.packs_kept:,} of {counted(exported.packs, 'pack')} kept unchanged.")
        if exported.to_print:
            print(f"New paper for {counted(len(exported.to_print), 'site')}: {', '.join(exported.to_print)}.")
        else:
            print("No site needs new paper since the last export to this folder.")
    elif exported.packs:
        print(f"Route sheets: {counted(exported.packs, 'new pack')}. Every site needs new paper.")
    if exported.tracks_kept:
        print(f"GPX: {exported.tracks_kept:,} of {counted(exported.tracks, 'track')} kept unchanged.")
    if exported.later_trips:
        print(
            f"NOT WRITTEN, because of --days: the sheets and tracks of "
            f"{counted(exported.later_trips, 'later trip')}. Export again before their day."
        )


def _say(text: str) -> None:
    print(text, file=sys.stderr, flush=True)
