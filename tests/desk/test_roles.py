"""Every route against every role. Whoever adds a route adds its line to one of the two tables."""

import datetime
import re
from contextlib import closing
from types import SimpleNamespace

import pytest
from fastapi import routing
from fastapi.testclient import TestClient

from epiroute.desk.desk import Desk
from epiroute.desk.setting_up import SetUp
from epiroute.desk.web import sign_ins
from epiroute.desk.web.app import create_app
from epiroute.desk.web.setup_app import SetUpThenDesk
from tests.desk.county import write_county

ROLES = ("none", "viewer", "operator", "driver", "expired", "revoked")
IN = "let in"
# fmt: off
#            none        viewer        operator      driver        expired          revoked
ANYONE    = (IN,         IN,           IN,           IN,           IN,              IN)
READERS   = ("no-token", IN,           IN,           "wrong-role", "token-expired", "no-token")
OPERATORS = ("no-token", "read-only",  IN,           "wrong-role", "token-expired", "no-token")
DRIVERS   = ("no-token", "wrong-role", "wrong-role", IN,           "token-expired", "no-token")
# fmt: on
STATUSES = {"no-token": 401, "token-expired": 401, "read-only": 403, "wrong-role": 403}

ROUTES = {
    "GET /": ANYONE,
    "GET /openapi.json": ANYONE,
    "GET /static/*": ANYONE,
    "GET /manual/": ANYONE,
    # The outbreak
    "GET status": READERS,
    "GET situation": READERS,
    "GET basemap": READERS,
    "GET settings": READERS,
    "GET closures": READERS,
    "POST changes": OPERATORS,
    "GET cases": READERS,
    "GET conflicts": READERS,
    "GET loads": READERS,
    "POST loads": OPERATORS,
    "POST loads/{id}": OPERATORS,
    "GET log": READERS,
    "GET rows": READERS,
    "GET row-choices": READERS,
    "POST road-previews": OPERATORS,
    "GET scenario/download": READERS,
    "GET undo": READERS,
    "POST undo": OPERATORS,
    # Plans
    "POST plans": OPERATORS,
    "GET plans": READERS,
    "GET plans/{number}": READERS,
    "GET plans/{number}/look": READERS,
    "GET plans/{number}/situation": READERS,
    "GET plans/{number}/trips": READERS,
    "GET plans/{number}/changes": READERS,
    "GET plans/{number}/download": READERS,
    "GET downloads/{ticket}": READERS,
    "DELETE downloads/{ticket}": READERS,
    "POST plans/{number}/handouts": OPERATORS,
    "GET handouts": READERS,
    "GET withdrawn": READERS,
    "GET not-allowed": READERS,
    "GET route": READERS,
    "POST station-proposals": OPERATORS,
    "GET jobs/{number}": READERS,
    "DELETE jobs/{number}": OPERATORS,
    "GET contacts": READERS,
    "GET report": READERS,
    "GET report/page": READERS,
    "GET report/download": READERS,
    # The timeline
    "GET timeline": READERS,
    "POST moves": OPERATORS,
    "POST moves/{id}": OPERATORS,
    "GET plans/{number}/pins": READERS,
    "POST plans/{number}/pins": OPERATORS,
    # The record
    "POST clock": OPERATORS,
    "GET calls": READERS,
    "GET open-calls": READERS,
    "POST open-calls": OPERATORS,
    "GET vehicles": READERS,
    "GET tells": READERS,
    "POST tells": OPERATORS,
    # Access
    "GET tokens": READERS,
    "POST tokens": OPERATORS,
    "DELETE tokens/{number}": OPERATORS,
    "POST tokens/{number}/expiry": OPERATORS,
    "POST backups": OPERATORS,
    # Drivers
    "GET /driver/": ANYONE,
    "GET /driver/worker.js": ANYONE,
    "GET driver/work": DRIVERS,
    "GET driver/way": DRIVERS,
    "POST driver/entries": DRIVERS,
    "GET drivers": READERS,
    "GET drivers/entries": READERS,
    "GET drivers/address": READERS,
    "POST drivers/links": OPERATORS,
    "DELETE drivers/links": OPERATORS,
}


SET_UP_ROUTES = {line: answers for line, answers in ROUTES.items() if answers is ANYONE} | {
    "GET status": READERS,
    "GET setup": READERS,
    "GET setup/map": READERS,
    "GET setup/basemap": READERS,
    "GET setup/drawing": READERS,
    "POST setup/outbreak": OPERATORS,
    "GET setup/room": READERS,
    "POST setup/files": OPERATORS,
    "POST setup/sources": OPERATORS,
    "POST setup/sources/{name}": OPERATORS,
    "DELETE setup/sources/{name}": OPERATORS,
    "POST setup/base": OPERATORS,
    "POST setup/finish": OPERATORS,
}


@pytest.fixture(scope="module", params=["desk", "set-up"])
def site(request, tmp_path_factory):
    """Each of the two applications, with its table and a secret for each role."""
    folder = tmp_path_factory.mktemp("roles") / "county"
    is_desk = request.param == "desk"
    with (
        pytest.MonkeyPatch.context() as patch,
        closing(Desk(write_county(folder)) if is_desk else SetUp(folder)) as opened,
    ):
        patch.setattr(sign_ins, "FAILURES_A_MINUTE", 100_000)
        app = create_app(opened) if is_desk else SetUpThenDesk(opened).app
        with TestClient(app, base_url="http://127.0.0.1") as http:
            table = ROUTES if is_desk else SET_UP_ROUTES
            yield SimpleNamespace(http=http, table=table, secrets=issue_secrets(opened.tokens))


def issue_secrets(tokens):
    operator = tokens.issue("test", "Operator", "operator")
    day = datetime.timedelta(days=1)
    now = datetime.datetime.now(datetime.UTC)
    revoked = tokens.issue("test", "Revoked", "operator")
    tokens.revoke("test", revoked.number)
    return {
        "none": None,
        "viewer": tokens.issue("test", "Viewer", "viewer").secret,
        "operator": operator.secret,
        "driver": tokens.issue_to_drivers("test", ["V1/1"], now + day)["V1/1"].secret,
        "expired": tokens.issue("test", "Expired", "operator", now - day).secret,
        "revoked": revoked.secret,
    }


def served(app):
    """Yield each route's line in the table, method and path. /openapi.json would miss the hidden ones."""
    flattened = getattr(routing, "iter_route_contexts", iter)  # An older FastAPI keeps a flat list.
    for route in flattened(app.routes):
        is_page_file = re.fullmatch(r"/static/[\w/.-]+\.(js|json|css)", route.path)
        name = "/static/*" if is_page_file else route.path.removeprefix("/api/v1/")
        path = route.path
        if path.startswith("/manual/"):
            name = path = "/manual/"
        for method in route.methods:
            yield f"{'GET' if method == 'HEAD' else method} {name}", method, path


def answer(http, method, path, secret):
    """Nothing has the number 999, and the body is broken, so a request that is let in changes nothing."""
    headers = {"Content-Type": "application/json"}
    if secret:
        headers["Authorization"] = f"Bearer {secret}"
    response = http.request(method, re.sub(r"\{[\w:]+\}", "999", path), headers=headers, content=b"{")
    if response.status_code < 500 and response.status_code not in (401, 403, 421, 429):
        return IN
    code = response.json()["code"]
    assert response.status_code == STATUSES.get(code), response.text
    return code


def test_the_table_has_a_line_for_each_route_and_no_other(site):
    assert {line for line, _, _ in served(site.http.app)} == site.table.keys()


@pytest.mark.parametrize("role", ROLES)
def test_each_route_gives_each_role_the_answer_in_the_table(site, role):
    one_for_each_line = {
        line: (method, path) for line, method, path in sorted(served(site.http.app), reverse=True)
    }
    for line, (method, path) in one_for_each_line.items():
        expected = site.table[line][ROLES.index(role)]
        assert answer(site.http, method, path, site.secrets[role]) == expected, f"{method} {path}"


@pytest.mark.parametrize(
    ("method", "path", "expected"),
    [
        ("GET", "/api/v1/new", READERS),
        ("PUT", "/api/v1/new", OPERATORS),
        ("POST", "/", OPERATORS),
        ("GET", "/api/v1/drivers", READERS),
        ("POST", "/api/v1/driver/new", DRIVERS),
    ],
)
def test_a_route_that_is_not_written_yet_is_guarded_already(site, method, path, expected):
    assert tuple(answer(site.http, method, path, site.secrets[role]) for role in ROLES) == expected
