"""Puts 200 drivers and 10 operators on one desk, and kills its server in mid-run.

    python -m benchmarks.drivers [--database sqlite|postgresql] [--seconds 40] [--roads MAP]

The outbreak is an invented one of 1,000 farms, dated today. Everyone asks for what their page would:

- A phone asks for news every 5 s, and fetches the maps of its next 4 trips when they change. It makes an
  entry every 60 s on average, where a tanker's driver makes one in 5 minutes. 1 call in 50 is missed.
  It acknowledges a message or a stop order within 20 s.
- An operator's page asks for the status every 2 s, and then for whatever has changed. Each has a view open.
- After a quarter of the time, an operator enters a case. After half of it, they re-plan.

Then every phone reports every 5 s, and the server is killed while they do. The timed part is that before.
"""

import argparse
import asyncio
import csv
import json
import random
import re
import statistics
import tempfile
import time
from collections import defaultdict
from contextlib import ExitStack, suppress
from pathlib import Path
from urllib.parse import urlencode

import psutil

from epiroute.exercises.demo import write_demo
from epiroute.exercises.drill import write_drill
from tests.desk.clients import Server
from tests.desk.phones import at_stop, entry, farm_stops, morning_zone, utc_now
from tests.postgres import running_server

DRIVERS = 200
OPERATORS = 10
FARMS = 1000
LIMIT_S = 0.3
_PHONE_POLL_S = 5
_ENTRY_EVERY_S = 60
_READING_S = 20
_MISSED_SHARE = 0.02
_TRIPS_KEPT_READY = 4
_DESK_POLL_S = 2
_REPORTS_S = 10
_RUSH_S = 3
_VIEWS = (
    ["calls?only=unconfirmed", "calls?only=pending&most=1", "calls?only=recorded&most=1"],
    ["drivers/address", "drivers"],
    ["tells", "tells?told=true"],
    ["log"],
    ["plans/{plan}/trips?most=100"],
)


class Line:
    """One kept-alive connection. A full HTTP client would take more processor time than the server does."""

    def __init__(self, run, secret):
        self.run = run
        self.secret = secret
        self._streams = None

    async def ask(self, path, body=None):
        started = time.perf_counter()
        self._streams = self._streams or await asyncio.open_connection("127.0.0.1", self.run.port)
        reader, writer = self._streams
        content = b"" if body is None else json.dumps(body).encode()
        writer.write(
            f"{'GET' if body is None else 'POST'} /api/v1/{path} HTTP/1.1\r\nHost: 127.0.0.1\r\n"
            f"Authorization: Bearer {self.secret}\r\nContent-Type: application/json\r\n"
            f"Content-Length: {len(content)}\r\n\r\n".encode()
            + content
        )
        first, *headers = (await reader.readuntil(b"\r\n\r\n")).decode().lower().split("\r\n")
        length = next((int(each.split()[1]) for each in headers if each.startswith("content-length")), 0)
        answer = await reader.readexactly(length)
        route = re.sub(r"/\d+|\?.*", "", path)
        self.run.seconds[route].append(time.perf_counter() - started)
        status = int(first.split()[1])
        # A trip may be called off between the news and the request for its map.
        assert status < 300 or (status == 404 and path.startswith("driver/way")), (path, answer)
        return answer

    async def json(self, path, body=None):
        return json.loads(await self.ask(path, body))


class Run:
    def __init__(self, port):
        self.port = port
        self.seconds = defaultdict(list)
        self.entry_every_s = _ENTRY_EVERY_S
        self.phones = []


class Phone:
    def __init__(self, run, secret, seed):
        self.run = run
        self.line = Line(run, secret)
        self.random = random.Random(seed)
        self.tag = ""
        self.work = None
        self.ways = {}
        self.queue = []
        self.acknowledged = []

    async def send(self):
        if self.queue:
            batch = {"sent": utc_now().isoformat(), "entries": self.queue}
            assert not (await self.line.json("driver/entries", batch))["refused"]
            self.acknowledged += self.queue
            self.queue = []

    async def sync(self):
        await self.send()
        news = await self.line.json(f"driver/work?known={self.tag}")
        self.tag = news["tag"]
        self.work = news["work"] or self.work
        for trip in [trip for trip in self.work["trips"] if trip["way"]][:_TRIPS_KEPT_READY]:
            if (kept := self.ways.get(trip["id"])) != trip["way"]:
                await self.line.ask(f"driver/way?{urlencode({'trip': trip['id']})}")
                self.ways[trip["id"]] = trip["way"]
                if kept:
                    break

    async def drive(self):
        await asyncio.sleep(self.random.uniform(0, _PHONE_POLL_S))
        while True:
            if self.random.random() < _PHONE_POLL_S / self.run.entry_every_s:
                self.queue += self.next_entry()
            if self.random.random() < 2 * _PHONE_POLL_S / _READING_S:
                unread = [notice for notice in self.work["notices"] if not notice["read"]]
                self.queue += [entry("read", notice=notice["key"]) for notice in unread]
            await self.sync()
            await asyncio.sleep(_PHONE_POLL_S)

    def next_entry(self):
        work = self.work
        for trip in (trip for trip in work["trips"] if trip["date"] <= work["date"]):
            for stop in farm_stops(trip):
                reported = work["reported"].get(trip["id"], {}).get(stop["key"], {})
                if not reported and self.random.random() < _MISSED_SHARE:
                    return [at_stop("missed", work, trip, stop)]
                for kind in () if "missed" in reported else ("arrived", "done", "disinfected"):
                    if kind not in reported:
                        return [at_stop(kind, work, trip, stop)]
        return []


async def watch(line, view, held):
    """Do as desk.js does."""
    await asyncio.sleep(random.uniform(0, _DESK_POLL_S))
    shown = 0
    while True:
        status = await line.json("status")
        plan = status["plan"]["number"]
        is_due = time.perf_counter() - shown > _REPORTS_S
        wanted = {
            "situation": (status["drawn"], status["situation"]),
            f"plans/{plan}": True,
            "handouts": (status["changed"], status["situation"]),
            "time": status["now"],
            "reports": status["logged"] if is_due else held["reports"],
        }
        if lacking := [part for part, value in wanted.items() if held.get(part) != value]:
            paths = [part for part in lacking if part not in ("time", "reports")]
            for path in [*paths, *["not-allowed"] * status["outdated"], *view]:
                await line.ask(path.format(plan=plan))
            held = wanted | {"reports": status["logged"]}
            shown = time.perf_counter()
        await asyncio.sleep(0.4 if status["jobs"] else _DESK_POLL_S)


async def command(line, farm, seconds):
    await asyncio.sleep(seconds / 4)
    await line.ask("changes", {"changes": [{"kind": "status", "id": farm, "was": "", "to": "infected"}]})
    await asyncio.sleep(seconds / 4)
    started = time.perf_counter()
    job = await line.json("plans", {})
    while job["state"] in ("waiting", "running"):
        await asyncio.sleep(0.3)
        job = await line.json(f"jobs/{job['number']}")
    assert job["state"] == "done", job
    print(f"  The re-plan took {time.perf_counter() - started:.1f} s.")
    await asyncio.sleep(seconds / 2)


async def each_alone(run, process):
    """Processor time says what a request costs even on a busy machine."""

    async def arrive(phone):
        phone.queue += phone.next_entry()
        await phone.send()

    steps = {
        "opening a phone, with its maps": Phone.sync,
        "a poll with no news": Phone.sync,
        "an entry": arrive,
    }
    for title, step in steps.items():
        used = sum(process.cpu_times()[:2])
        for phone in run.phones:
            await step(phone)
        used = sum(process.cpu_times()[:2]) - used
        print(f"  The server's processor time for {title}: {1000 * used / len(run.phones):.1f} ms")


async def load(server, operator, run, secrets, seconds):
    run.phones = [Phone(run, secret, seed) for seed, secret in enumerate(secrets)]
    process = psutil.Process(server.process.pid)
    await each_alone(run, process)
    run.seconds.clear()
    farms = operator.farms()
    case = random.Random(1).choice([id for id, farm in farms.items() if farm["dairy"] and not farm["status"]])
    status = operator.get("status")
    held = {"situation": (status["drawn"], status["situation"]), "plans/1": True, "reports": None}
    lines = [Line(run, operator.colleague(f"Colleague {number}").secret) for number in range(OPERATORS)]
    tasks = [asyncio.create_task(phone.drive()) for phone in run.phones]
    tasks += [
        asyncio.create_task(watch(line, _VIEWS[at % len(_VIEWS)], held)) for at, line in enumerate(lines)
    ]

    used = sum(process.cpu_times()[:2])
    started = time.perf_counter()
    await command(Line(run, operator.secret), case, seconds)
    used = sum(process.cpu_times()[:2]) - used
    elapsed = time.perf_counter() - started
    for task in tasks:
        assert not task.done(), task.result()
    count = report(run, f"{DRIVERS} drivers and {OPERATORS} operators for {elapsed:.0f} s")
    print(
        f"  The server used {used / elapsed:.0%} of a core: {1000 * used / count:.1f} ms of processor time a "
        f"request, planning included. Load average {psutil.getloadavg()[0]:.1f}."
    )

    run.entry_every_s = _PHONE_POLL_S
    await asyncio.sleep(_RUSH_S)
    server.kill()
    for task in tasks:
        task.cancel()
        with suppress(asyncio.CancelledError, OSError, EOFError):
            await task


def report(run, title):
    print(f"  {title}\n    {'request':<18}{'count':>7}{'median ms':>11}{'95 % ms':>9}{'worst ms':>10}")
    everything = [each for some in run.seconds.values() for each in some]
    for name, some in [*sorted(run.seconds.items()), ("all", everything)]:
        ms = sorted(1000 * each for each in some)
        high = ms[int(0.95 * len(ms))]
        print(f"    {name:<18}{len(ms):>7}{statistics.median(ms):>11.0f}{high:>9.0f}{ms[-1]:>10.0f}")
    print(f"    {sum(each <= LIMIT_S for each in everything) / len(everything):.1%} within {LIMIT_S} s")
    return len(everything)


def recover(server, operator, run):
    """Check what the killed server had acknowledged, and then let each phone send everything again."""
    lost = 0
    wrong = 0
    for phone in run.phones:
        own = server.caller(phone.line.secret)
        query = {"vehicle": phone.work["vehicle"], "most": 1000}
        # A phone's entries are stored in order, and each batch whole or not at all.
        lost += max(0, len(phone.acknowledged) - len(operator.get("drivers/entries", **query)))
        made = phone.acknowledged + phone.queue
        own.post("driver/entries", {"sent": utc_now().isoformat(), "entries": made})
        wrong += len(operator.get("drivers/entries", **query)) != len(made)
    acknowledged = sum(len(phone.acknowledged) for phone in run.phones)
    waiting = sum(len(phone.queue) for phone in run.phones)
    print(
        f"  Killed with {waiting} entries in flight. Of {acknowledged} acknowledged, {lost} were lost. "
        f"After all were sent again, {wrong} vehicles had too many or too few."
    )
    assert not lost and not wrong


def write_outbreak(folder, roads):
    roads = roads or write_demo(folder / "demo").with_name("roads.osm")
    scenario = write_drill(roads, folder / "drill", farms=FARMS, infected=3, seed=1)
    text = scenario.read_text(encoding="utf-8")
    scenario.write_text(f'timezone = "{morning_zone(7)}"\n{text}', encoding="utf-8")
    path = scenario.with_name("sites.csv")
    sites = list(csv.DictReader(path.read_text(encoding="utf-8-sig").splitlines()))
    practices = [site for site in sites if site["kind"] == "vet"]
    for site in practices:
        site["teams"] = max(int(site["teams"]), 3 * DRIVERS // (2 * len(practices)))
    with path.open("w", encoding="utf-8", newline="") as file:
        table = csv.DictWriter(file, sites[0])
        table.writeheader()
        table.writerows(sites)
    return scenario


def measure(scenario, database, seconds):
    with Server(scenario, "--database", database) as server:
        operator = server.caller()
        operator.plan()
        today = operator.trips(1, date=operator.get("status")["date"])
        working = {trip["vehicle"] for trip in today}
        vehicles = [each["vehicle"] for each in operator.get("drivers") if each["vehicle"] in working]
        print(
            f"  {operator.get('status')['plan']['trips']} trips, and {len(vehicles)} vehicles at work today"
        )
        links = [
            operator.post("drivers/links", {"vehicle": id})
            for id in random.Random(0).sample(vehicles, DRIVERS)
        ]
        run = Run(server.port)
        asyncio.run(load(server, operator, run, [link["url"].partition("=")[2] for link in links], seconds))
    with Server(scenario, "--database", database) as server:
        recover(server, server.caller(operator.secret), run)


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--database", choices=("sqlite", "postgresql"), help="By default, both.")
    parser.add_argument("--seconds", type=float, default=40, help="Without the time that the re-plan takes.")
    parser.add_argument("--roads", type=Path, help="By default, the demo's map.")
    options = parser.parse_args()
    with ExitStack() as stack:
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory()))
        scenario = write_outbreak(folder, options.roads)
        if options.database != "postgresql":
            print("SQLite")
            measure(scenario, folder / "desk.sqlite", options.seconds)
        if options.database != "sqlite":
            print("PostgreSQL")
            measure(scenario, stack.enter_context(running_server(fsync=True)).new_database(), options.seconds)


if __name__ == "__main__":
    main()
