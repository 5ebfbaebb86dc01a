"""Tokens that expire, drivers' tokens, and the limit on failed tries."""

import asyncio
import datetime
import threading

import pytest
from fastapi.testclient import TestClient

from epiroute.desk.errors import RefusedError
from epiroute.desk.store import tokens
from epiroute.desk.web import sign_ins
from tests.desk.clients import Caller, opened_desk

EAST = datetime.timezone(datetime.timedelta(hours=9))


def in_hours(hours):
    return datetime.datetime.now(EAST).replace(microsecond=0) + datetime.timedelta(hours=hours)


@pytest.fixture
def local(county):
    with opened_desk(county) as operator:
        yield operator


def test_a_token_works_until_it_expires_and_can_be_given_more_time(operator, monkeypatch):
    end = in_hours(1)
    issued = operator.post("tokens", {"name": "Locum", "role": "operator", "expires": end.isoformat()})
    locum = Caller(operator.http, issued["secret"])
    assert datetime.datetime.fromisoformat(locum.get("status")["you"]["expires"]) == end
    monkeypatch.setattr(tokens, "now", lambda: end.astimezone(datetime.UTC))
    assert locum.get("status", 401)["code"] == "token-expired"
    assert [each["expired"] for each in operator.get("tokens")] == [False, True]
    operator.post("tokens/2/expiry", {"expires": in_hours(2).isoformat()})
    assert not locum.get("status")["you"]["expired"]
    for bad in (in_hours(-1).isoformat(), "2999-01-01T00:00", "9999-12-31T23:59-12:00", "soon"):
        operator.post("tokens/2/expiry", {"expires": bad}, 422)


def test_one_operator_always_has_access_with_no_end(local):
    later = {"expires": in_hours(1).isoformat()}
    local.post("tokens", {"name": "Locum", "role": "operator", **later})
    assert local.post("tokens/1/expiry", later, 409)["code"] == "last-operator"
    assert local.send("DELETE", "tokens/1", 409).json()["code"] == "last-operator"
    local.post("tokens/2/expiry", {"expires": None})
    local.post("tokens/1/expiry", later)


def test_drivers_are_not_listed_as_people_and_are_revoked_by_vehicle(local):
    store = local.desk.tokens
    first = store.issue_to_drivers("test", ["V1/1", "V2/1"], in_hours(1))
    second = store.issue_to_drivers("test", ["V1/1"], in_hours(1))
    assert [each["name"] for each in local.get("tokens")] == ["Operator 1"]
    local.post("tokens", {"name": "Driver", "role": "driver"}, 422)
    local.post(f"tokens/{first['V2/1'].number}/expiry", {"expires": None}, 422)
    assert local.desk.holder(first["V1/1"].secret).vehicle == "V1/1"
    assert store.revoke_for_vehicle("test", "V1/1") == 2
    assert [local.desk.holder(each["V1/1"].secret) for each in (first, second)] == [None, None]
    assert [each.vehicle for each in store.drivers()] == ["V2/1"]


def test_failed_tries_are_limited_and_never_shut_out_a_real_token(local, monkeypatch):
    def stranger_at(address):
        return Caller(TestClient(local.http.app, "http://127.0.0.1", client=(address, 1)), "mistyped")

    monkeypatch.setattr("throttled.utils.now_mono_f", lambda: clock[0])
    clock = [1000.0]
    stranger = stranger_at("2001:db8::1")
    expired = Caller(stranger.http, local.desk.tokens.issue("test", "Old", "viewer", in_hours(-1)).secret)
    for _ in range(sign_ins.FAILURES_A_MINUTE):
        expired.get("status", 401)
        stranger.get("status", 401)
    refusal = stranger.send("GET", "status", 429)
    assert (refusal.json()["code"], refusal.headers["retry-after"]) == ("too-many-tries", "3")
    stranger_at("2001:db8::2").get("status", 429)
    stranger_at("192.0.2.1").get("status", 401)
    assert expired.get("status", 401)["code"] == "token-expired"
    Caller(stranger.http, local.colleague("Newcomer").secret).get("status", 200)
    clock[0] += 3
    stranger.get("status", 401)


def test_a_flood_takes_one_thread_and_those_signed_in_pass_it(local, monkeypatch):
    monkeypatch.setattr(sign_ins, "FAILURES_A_MINUTE", 1)
    token = local.desk.holder(local.secret)
    looked_up = []
    passed = threading.Event()

    def holder(secret):
        looked_up.append(secret)
        if secret == "flood":
            passed.wait(60)
        return token if secret == "real" else None

    async def scene():
        door = sign_ins.SignIns(holder)
        await door.identify("real", "192.0.2.1")
        with pytest.raises(RefusedError):
            await door.identify("first", "192.0.2.1")
        flood = [asyncio.create_task(door.identify("flood", "192.0.2.1")) for _ in range(50)]
        await asyncio.sleep(0)
        assert await door.identify("real", "192.0.2.1") == token
        assert looked_up.count("flood") <= 1
        passed.set()
        return await asyncio.gather(*flood, return_exceptions=True)

    assert len([each for each in local.http.portal.call(scene) if isinstance(each, RefusedError)]) == 50
