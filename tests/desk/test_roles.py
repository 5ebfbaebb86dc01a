"""Every route against every role. Whoever adds a route adds its line to `ROUTES`."""

import datetime
import re

import pytest
from fastapi import routing

from epiroute.desk.web import sign_ins
from tests.desk.clients import opened_desk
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


@pytest.fixture(scope="module")
def operator(tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(sign_ins, "FAILURES_A_MINUTE", 100_000)
        with opened_desk(write_county(tmp_path_factory.mktemp("roles") / "county")) as operator:
            yield operator


@pytest.fixture(scope="module")
def secrets(operator):
    tokens = operator.desk.tokens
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
        is_page_file = re.fullmatch(r"/static/[\w/.-]+\.(js|css)", route.path)
        name = "/static/*" if is_page_file else route.path.removeprefix("/api/v1/")
        for method in route.methods:
            yield f"{'GET' if method == 'HEAD' else method} {name}", method, route.path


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


def test_the_table_has_a_line_for_each_route_and_no_other(operator):
    assert {line for line, _, _ in served(operator.http.app)} == ROUTES.keys()


@pytest.mark.parametrize("role", ROLES)
def test_each_route_gives_each_role_the_answer_in_the_table(operator, secrets, role):
    for line, method, path in served(operator.http.app):
        expected = ROUTES[line][ROLES.index(role)]
        assert answer(operator.http, method, path, secrets[role]) == expected, f"{method} {path}"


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
def test_a_route_that_is_not_written_yet_is_guarded_already(operator, secrets, method, path, expected):
    assert tuple(answer(operator.http, method, path, secrets[role]) for role in ROLES) == expected
