"""The driver's page, through the API. The county's date is not today, so calls get their planned times."""

import datetime
import json
import re
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from types import SimpleNamespace
from zoneinfo import ZoneInfo

import httpx
import pypdfium2
import pytest
import zxingcpp

from epiroute.desk.drivers.links import phone_address
from epiroute.desk.drivers.notices import of_tell
from epiroute.desk.outbreak import state
from epiroute.text.locales import PSEUDO
from tests.desk.clients import Caller, Server, opened_desk
from tests.desk.county import DATE, FIRST_CASE, farms, write_county
from tests.desk.phones import Phone, at_stop, entry, farm_stops, morning_zone, utc_now

PUBLIC = "https://desk.example.org/"
HOUR = datetime.timedelta(hours=1)


@pytest.fixture
def planned(county):
    """On SQLite alone. The tanker D1/1 calls at F68, F88, F48 and F28 from 05:08."""
    with opened_desk(county, public_url=PUBLIC) as operator:
        operator.plan()
        yield operator


def recorded(operator, farm):
    return [each for each in operator.calls(farm=farm) if each["source"] == "desk"]


def driver(operator, vehicle):
    return next(each for each in operator.get("drivers") if each["vehicle"] == vehicle)


def test_entries_count_once_and_a_slip_can_be_taken_back(operator):
    operator.plan()
    phone = Phone(operator, "V1/1")
    arrived = phone.entry("arrived", "F24")
    with ThreadPoolExecutor(4) as tabs:
        assert not any(tabs.map(phone.deliver, [arrived] * 4))
    [shown] = recorded(operator, "F24")
    assert (shown["stage"], shown["who"]) == ("arrived", "Driver of V1/1")
    call = {"farm": "F24", "kind": "vet", "vehicle": "V1/1", "trip": "V1-1", "result": "", "outcome": "done"}
    assert shown["call"] == call | {"arrive": f"{DATE}T08:05", "leave": None}

    phone.report("done", "F24")
    assert recorded(operator, "F24")[0]["call"]["leave"] == phone.find("F24")[1]["leave"]
    phone.deliver(phone.entry("done", "F24", undo=True), phone.entry("arrived", "F24", undo=True), arrived)
    assert not recorded(operator, "F24")
    assert phone.work()["reported"] == {"V1-1": {"farm F24": {}}}
    assert len(operator.get("drivers/entries")) == 4


def test_calls_as_planned_raise_no_alarm_and_build_no_scenario(planned, monkeypatch):
    phone = Phone(planned, "D1/1")
    phone.report("arrived", "F68")
    quiet = ("situation", "outdated", "drawn", "changed")
    before = planned.get("status")
    with monkeypatch.context() as patch:
        patch.setattr(state, "assemble", None)
        for kind, farm in [("done", "F68"), ("disinfected", "F68"), ("arrived", "F88")]:
            phone.report(kind, farm)
            phone.work()
        after = planned.get("status")
    assert [after[name] for name in quiet] == [before[name] for name in quiet]
    assert not after["outdated"] and after["logged"] > before["logged"]
    planned.send("GET", "plans/1/download", params={"format": "gpx"})

    assert planned.plan(now=f"{DATE}T05:25") == 2  # It knows the call at F88 as begun.
    phone.report("done", "F88")
    assert not planned.get("status")["outdated"]
    phone.report("missed", "F48")
    assert planned.get("status")["outdated"]
    phone.report("missed", "F48", undo=True)
    assert not planned.get("status")["outdated"]
    Phone(planned, "V1/1").report("done", "F42")  # Tomorrow's.
    assert planned.get("status")["outdated"]


@pytest.mark.parametrize("kinds", [["arrived"], ["arrived", "missed"]])
def test_a_vehicle_that_has_only_arrived_is_exposed(planned, kinds):
    phone = Phone(planned, "V1/1")
    for kind in kinds:
        phone.report(kind, "F24")
    planned.change("status", "F24", "", "infected")
    assert "exposed" in {each["reasons"][0]["rule"] for each in planned.get("not-allowed")}
    planned.plan(now=f"{DATE}T09:00")
    assert any(each["exposed"] and each["vehicle"] == "V1/1" for each in planned.get("tells"))
    assert any("You called at F24" in notice["text"] for notice in phone.unread())


def test_only_a_visit_that_knew_of_the_suspicion_is_pending(planned):
    unaware = Phone(planned, "V2/1")
    planned.change("status", "F24", "", "suspected")
    planned.change("status", "F62", "", "suspected")
    unaware.report("done", "F62")
    planned.plan()
    Phone(planned, "V1/1").report("done", "F24")
    assert [recorded(planned, farm)[0]["result"] for farm in ("F62", "F24")] == ["", "pending"]


def test_a_stop_order_comes_before_the_replan_and_a_change_is_told_by_reading_it(planned):
    tanker = Phone(planned, "D1/1")
    late = tanker.entry("done", "F48")
    planned.change("status", "F48", "", "infected")
    orders = tanker.unread()
    assert all(each["stop_order"] for each in orders) and ["D1-1"] in [each["trips"] for each in orders]
    assert tanker.shown["closed_farms"] == {"D1-1": {"farm F48": "infected"}}
    assert all(each["urgent"] for each in orders)
    assert {each["urgent"] for each in Phone(planned, "V2/1").unread()} == {False}  # Its later days.
    assert not any(order["read"] for order in driver(planned, "D1/1")["stop_orders"])
    tanker.read_all()
    assert [bool(order["read"]) for order in driver(planned, "D1/1")["stop_orders"]] == [True] * len(orders)

    planned.plan()
    [change] = tanker.unread()
    assert "F48 is infected" in change["text"] and driver(planned, "D1/1")["untold"] == 1
    Phone(planned, "V2/1").deliver(entry("read", notice=change["key"]))
    assert driver(planned, "D1/1")["untold"] == 1
    tanker.read_all()
    assert [(each["vehicle"], each["told_by"]) for each in planned.get("tells", told=True)] == [
        ("D1/1", "Driver of D1/1")
    ]

    assert not tanker.deliver(late)  # The plan no longer has the call, and it was made.
    assert planned.get("status")["outdated"]
    assert "D1/1" in {each["vehicle"] for each in planned.get("not-allowed")}


def test_a_late_driver_is_warned_and_can_report_a_trip_that_the_plan_has_dropped(planned):
    planned.plan(now=f"{DATE}T07:00")
    phone = Phone(planned, "D1/1")
    phone.report("done", "F68")
    assert not planned.get("status")["outdated"]
    planned.change("status", "F28", "", "suspected")
    assert [notice["text"][:26] for notice in phone.unread()] == ["F28 is now under suspicion"]


def test_a_phone_takes_away_nothing_that_an_operator_entered(planned):
    phone = Phone(planned, "V2/1")
    planned.record("F62", f"{DATE}T08:30", result="negative")
    phone.report("done", "F62")
    phone.report("missed", "F62")
    [kept] = recorded(planned, "F62")
    assert [kept["call"][name] for name in ("outcome", "result", "vehicle")] == ["done", "negative", "V2/1"]
    planned.record("F82", f"{DATE}T12:47", outcome="missed", trip="V2-1")
    phone.report("arrived", "F82")
    assert [each["call"]["outcome"] for each in recorded(planned, "F82")] == ["done"]
    assert [each["farm"] for each in planned.get("drivers/entries", to_check=True)] == ["F82", "F62"]


def test_operators_see_each_disinfection_with_its_time(planned):
    phone = Phone(planned, "R1/1")
    [trip] = phone.shown["trips"]
    phone.deliver(*(at_stop("disinfected", phone.shown, trip, stop) for stop in trip["stops"][:2]))
    border, farm = planned.colleague("Ann", "viewer").get("drivers/entries", kind="disinfected")
    assert (border["place"], border["time"]) == ("Disinfection on the farm", f"{DATE}T08:00")
    assert farm["farm"] == FIRST_CASE
    assert not recorded(planned, FIRST_CASE)


def test_a_token_sees_and_changes_only_its_own_vehicle(planned):
    other = Phone(planned, "V1/1")
    phone = Phone(planned, "V2/1")
    planned.change("status", "F26", "", "suspected")
    seen = json.dumps([phone.work(), *(phone.get("driver/way", trip=t["id"]) for t in phone.shown["trips"])])
    own = {stop["farm"] for trip in phone.shown["trips"] for stop in farm_stops(trip)}
    assert not [word for word in (*(farms().keys() - own), "V1", "D1", "R1") if word in seen]
    assert not phone.get("driver/way", trip="V2-1")["map"]["infected"]
    phone.get("driver/way", 404, trip="V1-1")

    foreign = [other.entry("done", "F24"), phone.entry("done", "F62") | {"stop": "farm F24"}]
    foreign.append(phone.entry("done", "F62") | {"plan": "of another desk"})
    assert phone.deliver(*foreign, phone.entry("done", "F82")).keys() == {each["id"] for each in foreign}
    assert [each["call"]["farm"] for each in planned.calls(only="recorded")] == ["F82"]
    phone.post("driver/entries", {"sent": utc_now().isoformat(), "entries": [foreign[0]] * 101}, 422)

    lasts = datetime.datetime.fromisoformat(phone.link["expires"]) - utc_now()
    assert 5 * 24 * HOUR < lasts < 6 * 24 * HOUR  # Its last trip is on the fifth day.
    planned.send("DELETE", "drivers/links", params={"vehicle": "V2/1"})
    phone.get("driver/work", 401)
    assert other.work()["vehicle"] == "V1/1"
    planned.post("drivers/links", {"vehicle": "V9/1"}, 422)


@pytest.mark.parametrize(
    "cause",
    [
        "a visit to the suspected farm F26 (St. Mary's (Upper). East)",
        "the call at 12.345 in the quarantine zone",
        "a visit to the contact farm F26",
    ],
)
def test_a_message_does_not_say_for_which_farm_a_trip_made_room(cause):
    message = "Trip V1-1 starts later, to make room for {}. Do not call at F24 (Farm 2-4)."
    row = SimpleNamespace(
        message=message.format(cause), plan=2, number=1, urgent=True, told_at=None, wording=None
    )
    assert of_tell(row).text == message.format("more urgent work")


def test_the_code_on_a_sheet_opens_its_vehicle_and_only_operators_get_one(planned):
    def codes(caller, **query):
        sheets = caller.send("GET", "plans/1/download", params={"format": "pdf", "site": "D1", **query})
        # As a fax would have it.
        pages = [page.render(scale=200 / 72).to_pil() for page in pypdfium2.PdfDocument(sheets.content)]
        return [code.text for page in pages for code in zxingcpp.read_barcodes(page.convert("1"))]

    [link] = codes(planned, qr=True)
    address, _, secret = link.partition("#token=")
    assert address == f"{PUBLIC}driver/"
    assert Caller(planned.http, secret).get("driver/work")["work"]["vehicle"] == "D1/1"

    viewer = planned.colleague("Ann", "viewer")
    assert not codes(viewer)
    viewer.get("plans/1/download", 403, format="pdf", qr=True)
    planned.http.app.state.public_url = None
    [problem] = planned.get("plans/1/download", 422, format="pdf", qr=True)["problems"]
    assert problem.startswith("No phone can reach the desk at http://127.0.0.1/")
    assert len(planned.desk.tokens.drivers()) == 1


@pytest.mark.parametrize(
    ("url", "reachable", "warnings"),
    [
        (PUBLIC, True, 0),
        ("http://desk.example.org/", True, 1),
        ("https://192.168.1.5:8000/", True, 1),
        ("http://office:8000/", True, 2),
        ("http://localhost:8000/", False, 1),
        ("https://[::1]/", False, 1),
    ],
)
def test_what_is_said_of_an_address(url, reachable, warnings):
    address = phone_address(url)
    assert (address.reachable, len(address.warnings)) == (reachable, warnings)


def test_today_an_entry_has_the_time_at_which_it_was_made(tmp_path):
    zone = morning_zone(9)
    scenario = write_county(tmp_path, date=None)
    scenario.write_text(f'timezone = "{zone}"\n{scenario.read_text(encoding="utf-8")}', encoding="utf-8")
    with opened_desk(scenario) as operator:
        operator.plan()
        phone = Phone(operator, "D1/1")
        first, second, third, _ = (stop["farm"] for stop in farm_stops(phone.shown["trips"][0]))

        def hours_ago(farm, hours, wrong_by, wrong_at_sending):
            now = utc_now()
            contact = {"desk": (now - 5 * HOUR).isoformat(), "phone": (now - 5 * HOUR + wrong_by).isoformat()}
            made = phone.entry("arrived", farm, made=now - hours * HOUR + wrong_by, contact=contact)
            phone.deliver(made, sent=now + wrong_at_sending)
            arrive = datetime.datetime.fromisoformat(recorded(operator, farm)[0]["call"]["arrive"])
            return round((now - arrive.replace(tzinfo=ZoneInfo(zone))) / HOUR)

        year = 365 * 24 * HOUR
        assert hours_ago(first, 3, year, year) == 3
        assert not operator.get("drivers/entries", to_check=True)
        assert hours_ago(third, 2, -year, 0 * HOUR) == 2  # The clock was put right when the signal came back.
        assert len(operator.get("drivers/entries", to_check=True)) == 1
        assert not operator.get("status")["outdated"]
        assert hours_ago(second, 1, 0 * HOUR, 0 * HOUR) == 1
        assert operator.get("status")["outdated"]  # It came after the third.


def test_no_acknowledged_entry_is_lost_when_the_server_is_killed(county, database):
    with opened_desk(county, database) as operator:
        operator.plan()
        phones = [Phone(operator, vehicle) for vehicle in ("V1/1", "V2/1", "D1/1")]
    made = {phone: [] for phone in phones}
    acknowledged = dict.fromkeys(phones, 0)
    under_way = threading.Event()

    def keep_reporting(phone):
        farm = farm_stops(phone.shown["trips"][0])[0]["farm"]
        with suppress(httpx.TransportError):
            while True:
                made[phone].append(phone.entry("done", farm, undo=len(made[phone]) % 2 == 1))
                phone.deliver(made[phone][-1])
                acknowledged[phone] += 1
                if min(acknowledged.values()) >= 3:
                    under_way.set()

    with Server(county, "--database", database) as server, ThreadPoolExecutor() as pool:
        for phone in phones:
            phone.http = server.http
        reporting = pool.map(keep_reporting, phones)
        under_way.wait(120)
        server.kill()
        list(reporting)

    with opened_desk(county, database, operator.secret) as operator:
        for phone in phones:
            phone.http = operator.http
            own = {"vehicle": phone.shown["vehicle"], "most": 1000}
            kept = operator.get("drivers/entries", **own)
            assert 3 <= acknowledged[phone] <= len(kept)
            assert len(recorded(operator, kept[0]["farm"])) == len(kept) % 2  # The call goes with its entry.
            for each in made[phone]:
                phone.deliver(each)
            assert len(operator.get("drivers/entries", **own)) == len(made[phone])


def test_a_driver_gets_the_vehicles_language_and_a_change_of_it_keeps_what_was_read(planned):
    phone = Phone(planned, "V2/1")
    other = Phone(planned, "D1/1")
    planned.change("status", "F82", "", "infected")
    english = phone.work()
    assert len(english["notices"]) > 1
    way = phone.get("driver/way", trip="V2-1")

    planned.change("setting", "language", None, PSEUDO)
    planned.change("setting", "units", "metric", "imperial")
    work = phone.work()
    assert (work["language"], work["units"]) == (PSEUDO, "imperial")
    assert [each["key"] for each in work["notices"]] == [each["key"] for each in english["notices"]]
    assert not re.search(r"\b[A-Za-z]{2,}\b", " ".join(each["text"] for each in work["notices"]))
    translated = phone.get("driver/way", trip="V2-1")
    assert translated["code"] != way["code"]
    assert all(line["text"].startswith("[") for leg in translated["legs"] for line in leg["lines"])
    [refusal] = other.deliver(phone.entry("arrived", "F62")).values()
    assert refusal.startswith("[")
    assert driver(planned, "V2/1")["stop_orders"][0]["text"].startswith("F82 is infected.")

    for kind in ("arrived", "missed"):
        phone.report(kind, "F62")
    assert planned.get("drivers/entries")[0]["remark"].startswith("The vehicle was at the farm")
    planned.http.headers["Accept-Language"] = PSEUDO
    assert planned.get("drivers/entries")[0]["remark"].startswith("[")
