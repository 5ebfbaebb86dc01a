"""`epiroute serve` as a real process."""

import itertools
import socket
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor

import httpx

from tests.desk.clients import Server
from tests.desk.county import place

CLIENTS = 20
CHANGES_EACH = 50
SHARED_EVERY = 25


def test_twenty_clients_making_a_thousand_changes_lose_none(county, database):
    """Each moves a station of its own. Now and then all count up one setting, and so collide."""

    def count_up(client):
        while True:
            was = next(each["value"] for each in client.get("settings") if each["id"] == "milk.capacity_l")
            change = {"kind": "setting", "id": "milk.capacity_l", "was": was, "to": was + 1}
            response = client.http.post(
                "/api/v1/changes",
                json={"changes": [change]},
                headers={"Authorization": f"Bearer {client.secret}"},
            )
            if response.status_code != 409:
                return response.raise_for_status().json()

    def work(number):
        client = clients[number]
        was = None
        receipts = []
        for step in range(CHANGES_EACH):
            if step % SHARED_EVERY == number:
                receipts.append(count_up(client))
            else:
                to = {"name": f"Step {step}", "position": place(number / 2, step / 5)}
                receipts.append(client.change("station", f"C{number}", was, to))
                was = to
        return [receipt["revision"] for receipt in receipts]

    with Server(county, "--database", database) as server:
        operator = server.caller()
        clients = [operator.colleague(f"Client {number}") for number in range(CLIENTS)]
        with ThreadPoolExecutor(CLIENTS) as pool:
            revisions = sorted(itertools.chain(*pool.map(work, range(CLIENTS))))
    assert revisions == list(range(1, 1001))

    with Server(county, "--database", database) as server:
        operator = server.caller(operator.secret)
        stations = {site["id"]: site["name"] for site in operator.get("situation")["sites"]}
        assert all(stations[f"C{number}"] == "Step 49" for number in range(CLIENTS))
        assert {each["id"]: each["value"] for each in operator.get("settings")}["milk.capacity_l"] == 20_040
        log = operator.get("log", most=1000)
        log += operator.get("log", before=log[-1]["number"])
        assert sum(entry["action"] in ("station", "setting") for entry in log) == 1000


def test_an_acknowledged_change_survives_a_kill_in_mid_stream(county, database):
    acknowledged = []
    enough = threading.Event()

    def stream(name):
        for number in itertools.count():
            try:
                operator.change("station", f"{name}{number}", None, {"position": place(1, 1)})
            except httpx.TransportError:
                return
            acknowledged.append(f"{name}{number}")
            if len(acknowledged) >= 30:
                enough.set()

    with Server(county, "--database", database) as server, ThreadPoolExecutor(3) as pool:
        operator = server.caller()
        streams = pool.map(stream, "ABC")
        enough.wait(60)
        server.kill()
        list(streams)
    with Server(county, "--database", database) as server:
        assert server.link is None
        operator = server.caller(operator.secret)
        stored = {site["id"] for site in operator.get("situation")["sites"] if site["id"][0] in "ABC"}
        assert len(acknowledged) >= 30 and stored >= set(acknowledged)
        assert stored == {entry["subject"] for entry in operator.get("log", most=1000)} - {""}


def test_with_no_scenario_it_serves_the_demo_on_loopback(tmp_path):
    with Server(cwd=tmp_path) as server:
        assert "Invented" in server.caller().get("basemap")["credit"]
        assert (tmp_path / "demo" / "scenario.desk.sqlite").is_file()


def test_a_port_in_use_is_a_plain_error(county):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = str(taken.getsockname()[1])
        command = [sys.executable, "-m", "epiroute", "serve", county, "--port", port]
        done = subprocess.run(command, capture_output=True, encoding="utf-8", timeout=120)
    assert (done.returncode, done.stdout) == (2, "")
    assert f"port {port}" in done.stderr and "Traceback" not in done.stderr
    assert not county.with_suffix(".desk.sqlite").exists()
