"""Who gets in."""

import pytest
from sqlalchemy import select

from epiroute.desk.store import tables
from epiroute.desk.web import guard
from tests.desk.clients import Caller, opened_desk


def test_a_token_counts_only_in_its_header(operator):
    for headers in ({"Cookie": f"token={operator.secret}"}, {"Authorization": f"Basic {operator.secret}"}):
        assert (
            operator.http.get(f"/api/v1/status?token={operator.secret}", headers=headers).status_code == 401
        )


def test_secrets_are_not_stored_or_shown_again(operator):
    secret = operator.colleague("Ada").secret
    with operator.desk.database.reading() as connection:
        stored = [connection.execute(select(table)).all() for table in tables.metadata.sorted_tables]
    assert "Ada" in repr(stored)
    assert secret not in repr([stored, operator.get("tokens"), operator.get("log")])


def test_names_are_distinct_and_one_operator_stays(operator):
    operator.colleague("Ada", "viewer")
    for name in ("ADA", "epiroute", " ", "a\x00b"):
        operator.post("tokens", {"name": name, "role": "operator"}, 422)
    assert operator.send("DELETE", "tokens/1", 409).json()["code"] == "last-operator"
    operator.send("DELETE", "tokens/99", 404)


def test_a_link_is_printed_until_an_operator_has_signed_in(operator):
    tokens = operator.desk.tokens
    second = tokens.issue_at_start(always=False)
    operator.get("status", 401)  # The first link was never opened, and is void.
    assert Caller(operator.http, second.secret).get("status")["you"]["name"] == "Operator 1"
    assert tokens.issue_at_start(always=False) is None
    assert tokens.issue_at_start(always=True).name == "Operator 2"


@pytest.fixture
def local(county):
    with opened_desk(county, names=["Desk.example"]) as operator:
        yield operator


def test_it_answers_only_to_its_own_names(local):
    for host in ("localhost:8000", "127.0.0.1", "[::1]:8000", "desk.example"):
        local.send("GET", "status", 200, {"Host": host})
    for host in ("other.example", "localhost.other.example", "127.0.0.1.other.example:8000", "192.0.2.1", ""):
        local.send("GET", "status", 421, {"Host": host})
        assert local.http.get("/", headers={"Host": host}).status_code == 421


def test_open_to_the_network_it_answers_to_addresses_but_not_to_other_names(county):
    with opened_desk(county, any_address=True) as operator:
        operator.send("GET", "status", 200, {"Host": "192.0.2.1:8000"})
        operator.send("GET", "status", 421, {"Host": "other.example:8000"})


@pytest.mark.parametrize(
    "headers",
    [
        {"Origin": "http://other.example"},
        {"Origin": "http://127.0.0.1:9999"},
        {"Origin": "null"},
        {"Sec-Fetch-Site": "cross-site"},
        {"Sec-Fetch-Site": "same-site"},
    ],
)
def test_other_sites_pages_are_refused_even_with_a_token(local, headers):
    for method in ("GET", "POST", "OPTIONS"):
        response = local.send(method, "plans", 403, headers)
        assert "access-control-allow-origin" not in response.headers
    local.send("GET", "plans", 200, {"Origin": "http://127.0.0.1"})


def test_every_answer_carries_the_policy(local):
    for path in ("/", "/static/desk/start.js", "/openapi.json", "/api/v1/status", "/elsewhere"):
        headers = local.http.get(path).headers
        assert headers["content-security-policy"].startswith("default-src 'none'; script-src 'self';")
        assert "unsafe" not in headers["content-security-policy"]
        assert (headers["x-content-type-options"], headers["cache-control"]) == ("nosniff", "no-store")


def test_only_the_pages_own_files_are_served(local):
    signed = {"Authorization": f"Bearer {local.secret}"}
    assert local.http.get("/static/map/map.js").headers["content-type"].startswith("text/javascript")
    for path in ("/static/desk/%2e%2e/desk.py", "/static/desk/index.html", "/scenario.toml", "/docs"):
        assert local.http.get(path, headers=signed).status_code == 404


def test_a_body_past_the_limit_is_refused_whether_or_not_its_length_is_given(local, monkeypatch):
    assert "100 MB" in local.send("POST", "loads", 413, {"Content-Length": "100000001"}).text
    monkeypatch.setattr(guard, "MAX_UPLOAD_BYTES", 1000)
    local.send("POST", "loads?table=farms", 413, content=iter([bytes(600), bytes(600)]))
    local.send("POST", "changes", 413, content=bytes(4_000_001))
