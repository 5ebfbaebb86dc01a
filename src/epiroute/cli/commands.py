"""The program and its commands. Each command imports its heavy libraries only when it runs."""

import atexit
import gc
import io
import sys
from importlib import import_module
from typing import Annotated

import typer

from epiroute import __version__
from epiroute.cli.console import BAD_INPUT, minding_space
from epiroute.errors import InputError

_OBJECTS_BETWEEN_COLLECTIONS = 200_000
_COMMANDS = {
    "demo": "Write an invented outbreak, plan it, and add a second case.",
    "init": "Write a scenario.toml for your own files.",
    "check": "Report how a scenario's files were understood.",
    "plan": "Plan today's trips.",
    "route": "Find the way from one place to another.",
    "verify": "Check a plan against today's scenario.",
    "export": "Write route sheets, GPX or GIS layers from a stored plan.",
    "trace": "Trace a farm's contacts, by animals and by vehicles.",
    "report": "Write the day's situation report, as a page and a PDF.",
    "stations": "Propose where to put fixed disinfection units.",
    "tracks": "Find the calls in GPS logs, and the departures from a plan.",
    "serve": "Open the crisis desk in a browser.",
    "backup": "Copy the desk's records to a file, also while it runs.",
    "restore": "Put a backup in the place of the desk's records.",
    "save": "Write what the crisis desk holds as a scenario folder.",
    "language": "List the languages, or correct or add one.",
    "drill": "Invent an outbreak on your own map.",
    "solve": "Schedule a VRPLIB or TSPLIB instance.",
}

# Plain help, since Rich alone would take longer to import than all the rest.
app = typer.Typer(
    rich_markup_mode=None, pretty_exceptions_enable=False, add_completion=False, no_args_is_help=True
)
for _name, _summary in _COMMANDS.items():
    app.command(_name, short_help=_summary)(import_module(f"epiroute.cli.{_name}").command)


def _show_version(wanted: bool) -> None:
    if wanted:
        print(f"epiroute {__version__}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool,
        typer.Option("--version", help="Show the version and exit.", callback=_show_version, is_eager=True),
    ] = False,
) -> None:
    """Plan vets' rounds, milk, feed, culling and other transport during an outbreak of animal disease.

    New here? Try: epiroute demo
    """


def run() -> None:
    # Searching the libraries' and a plan's objects for cycles, again and again and once more at exit, would
    # take a fifth of a short run.
    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
    atexit.register(gc.freeze)
    for stream in (sys.stdout, sys.stderr):
        # Redirected output on Windows is in a code page that lacks most of the world's farm names.
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding="utf-8", errors="backslashreplace")
    try:
        with minding_space():
            app(prog_name="epiroute")
    except InputError as error:
        print(error, file=sys.stderr)
        sys.exit(BAD_INPUT)
