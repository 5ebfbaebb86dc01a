"""What the commands share: arguments and options, exit statuses, progress and warnings."""

import os
import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Annotated, Literal

import typer

from epiroute.disk import is_full, no_space
from epiroute.errors import Notice
from epiroute.export.formats import FORMATS
from epiroute.progress import Progress

RULES_BROKEN = 1
BAD_INPUT = 2
FARMS_NOT_PLANNED = 3
_MAX_OF_ONE_CODE = 5

ScenarioPath = Annotated[
    Path, typer.Argument(metavar="SCENARIO", help="A scenario.toml.", show_default=False)
]
FormatsOption = Annotated[str, typer.Option(metavar="LIST", help=f"Any of {', '.join(FORMATS)}; or all.")]
DaysOption = Annotated[
    int | None,
    typer.Option(
        metavar="N", min=1, help="Make sheets and tracks only for the first N days.", show_default="all"
    ),
]
MethodOption = Annotated[
    Literal["auto", "threshold"],
    typer.Option(help="How stops are put in order: the best method for each size, or the paper's."),
]
IterationsOption = Annotated[int, typer.Option(metavar="N", help="The search's effort.")]
SecondsOption = Annotated[
    float | None, typer.Option(metavar="S", help="Search for this long instead. Results may then differ.")
]
WorkersOption = Annotated[int | None, typer.Option(metavar="N", help="Cores to use.", show_default="all")]
SeedOption = Annotated[int, typer.Option(metavar="N", help="The same seed gives the same result.")]


@contextmanager
def minding_space() -> Iterator[None]:
    """Turn a full disk that a library meets, or the redirected output, into advice."""
    if sys.platform != "win32":
        import resource

        if resource.getrlimit(resource.RLIMIT_FSIZE)[0] != resource.RLIM_INFINITY:
            sys.dont_write_bytecode = True  # Python would keep a .pyc that is cut short, and fail ever after.
    try:
        try:
            yield
        finally:
            _flush_output()
    except OSError as error:
        if not is_full(error):
            raise
        raise no_space(error.filename or "The output", error) from None


def _flush_output() -> None:
    try:
        if sys.stdout:
            sys.stdout.flush()
    except OSError as error:
        if is_full(error):
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())  # Or Python tries again at exit.
            raise


@contextmanager
def shown_progress() -> Iterator[Progress]:
    """Show progress on stderr: a bar on a terminal, and elsewhere a line for each phase and each tenth."""
    if not sys.stderr.isatty():
        yield _line_progress()
        return
    from rich import progress as bars
    from rich.console import Console

    columns = (
        bars.SpinnerColumn("line"),
        bars.TextColumn("{task.description}", markup=False),
        bars.BarColumn(),
    )
    with bars.Progress(*columns, console=Console(stderr=True), transient=True) as bar:
        task = bar.add_task("Starting", total=None)
        yield lambda phase, done, total: bar.update(task, description=phase, completed=done, total=total or 1)


def _line_progress() -> Progress:
    from time import monotonic

    last_phase = ""
    last_tenth = 0
    last_time = 0.0

    def report(phase: str, done: int, total: int) -> None:
        nonlocal last_phase, last_tenth, last_time
        tenth = 10 * done // total if total else 0
        if phase != last_phase or (tenth > last_tenth and monotonic() > last_time + 1):
            print(f"{phase} … {10 * tenth} %" if tenth else f"{phase} …", file=sys.stderr, flush=True)
            last_phase = phase
            last_tenth = tenth
            last_time = monotonic()

    return report


def show_warnings(warnings: Iterable[Notice]) -> None:
    """Print warnings to stderr, a few of each kind, so that one kind cannot bury another."""
    by_code: dict[str, list[str]] = {}
    for warning in warnings:
        by_code.setdefault(warning.code, []).append(warning.message)
    for code, messages in by_code.items():
        for message in messages[:_MAX_OF_ONE_CODE]:
            print(f"Warning ({code}): {message}", file=sys.stderr)
        if (more := len(messages) - _MAX_OF_ONE_CODE) > 0:
            print(f"Warning ({code}): {more:,} more like these.", file=sys.stderr)


def comma_list(text: str) -> list[str]:
    return [word.strip().lower() for word in text.split(",") if word.strip()]


def plan_file(path: Path) -> Path:
    """A plan's folder stands for its plan.json."""
    return path / "plan.json" if path.is_dir() else path
