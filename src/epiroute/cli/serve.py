"""`epiroute serve`"""

import os
import sys
from contextlib import closing
from pathlib import Path
from typing import Annotated

import typer

from epiroute.cli.console import show_warnings, shown_progress
from epiroute.errors import InputError

_DEMO_FOLDER = Path("demo")


def command(
    scenario_path: Annotated[
        Path | None,
        typer.Argument(
            metavar="[SCENARIO]",
            help="A scenario.toml, or a folder. One with no scenario.toml is set up in the browser.",
            show_default="the demo, in ./demo",
        ),
    ] = None,
    port: Annotated[int, typer.Option(min=0, max=65535, metavar="N", help="0 takes any free one.")] = 8000,
    database: Annotated[
        str | None,
        typer.Option(
            metavar="URL",
            help="postgresql://user@host/name, or the path of an SQLite file.",
            show_default="a file beside the scenario",
        ),
    ] = None,
    host: Annotated[
        str, typer.Option(metavar="ADDRESS", help="Where to listen; 0.0.0.0 lets other machines in.")
    ] = "127.0.0.1",
    allow_host: Annotated[
        list[str] | None,
        typer.Option(metavar="NAME", help="A further name by which it is reached, such as a proxy's."),
    ] = None,
    new_link: Annotated[
        bool, typer.Option("--new-link", help="Print a link for one more operator, if yours is lost.")
    ] = False,
    tls_cert: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Serve HTTPS with this certificate, in PEM format.")
    ] = None,
    tls_key: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Its private key.", show_default="in the certificate's file"),
    ] = None,
    public_url: Annotated[
        str | None,
        typer.Option(metavar="URL", help="The address that phones and other machines use, for links."),
    ] = None,
) -> None:
    """Open the crisis desk: a web page on which a new case becomes new routes."""
    import webbrowser

    from epiroute.desk.desk import Desk
    from epiroute.desk.setting_up import SetUp
    from epiroute.desk.web.server import Listener
    from epiroute.desk.web.tls import Certificate

    if tls_key and not tls_cert:
        raise InputError("Give --tls-cert too. A key alone cannot serve HTTPS.")
    certificate = Certificate(tls_cert, tls_key) if tls_cert else None
    listener = Listener(host, port, allow_host or (), certificate, public_url)
    with listener.socket:
        scenario_path = scenario_path or _demo()
        desk: Desk | SetUp
        if _lacks_scenario(scenario_path):
            desk = SetUp(scenario_path, database)
            print(f"{scenario_path} has no scenario.toml yet, so the desk starts with its set-up.")
        else:
            with shown_progress() as progress:
                desk = Desk(scenario_path, database, progress)
        with closing(desk):
            if isinstance(desk, Desk):
                for line in desk.news:
                    print(line, file=sys.stderr)
                desk.get_ready()
            show_warnings(listener.warnings())
            link = listener.public_url or listener.url
            print(f"The crisis desk for {scenario_path} is at {listener.url}")
            if listener.public_url:
                print(f"Phones and other machines reach it at {listener.public_url}")
            print(f"Its records are in {desk.database.name}")
            if token := desk.tokens.issue_at_start(always=new_link):
                link += f"#token={token.secret}"
                print(f"\nThis link signs you in as {token.name}. Keep it to yourself.\n\n  {link}\n")
            else:
                print("Sign in with your link. If it is lost, start again with --new-link.")
            print("Ctrl-C stops the desk.", flush=True)
            if sys.stdout.isatty() and _has_screen():
                webbrowser.open(link)
            listener.serve(desk)


def _lacks_scenario(path: Path) -> bool:
    """A name that ends in .toml is meant as a file, so a slip in it must not make a folder."""
    if path.is_dir():
        return not os.path.lexists(path / "scenario.toml")
    return not os.path.lexists(path) and path.suffix.lower() != ".toml"


def _demo() -> Path:
    """A demo that is there already is used as it stands, since the user may have changed it."""
    from epiroute.exercises.demo import write_demo
    from epiroute.exercises.folder import SCENARIO_FILE

    path = _DEMO_FOLDER / SCENARIO_FILE
    return path if path.is_file() else write_demo(_DEMO_FOLDER)


def _has_screen() -> bool:
    """With none, a text browser would take over the terminal before the desk has started."""
    return sys.platform in ("win32", "darwin") or bool({"DISPLAY", "WAYLAND_DISPLAY"} & os.environ.keys())
