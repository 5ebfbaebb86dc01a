"""The chains, against a search that tries every path."""

import datetime
import json
import random
from itertools import combinations, pairwise, permutations
from typing import NamedTuple

import pytest

import epiroute

UNTIL = datetime.date(2026, 3, 9)
DAYS = 5
CARRY_HOURS = 30
FARMS = "ABCDEFGH"


class Link(NamedTuple):
    origin: str
    destination: str
    leaves_by: datetime.datetime
    arrives_from: datetime.datetime
    mark: tuple


def moment(rng, timed_share):
    """Return a cell, and the first and the last minute that it may mean."""
    day = datetime.datetime.combine(UNTIL, datetime.time()) + datetime.timedelta(rng.randint(-DAYS - 2, 1))
    if rng.random() >= timed_share:
        return f"{day:%Y-%m-%d}", day, day.replace(hour=23, minute=59)
    time = day.replace(hour=rng.choice([6, 12, 18]))
    return f"{time:%Y-%m-%d %H:%M}", time, time


def history(folder, rng, timed_share, call_count):
    links = []
    rows = ["from,to,date", *(f"{farm},{farm},2026-03-09" for farm in FARMS)]
    rows += [f"X{n},Y{n},2026-03-09" for n in range(rng.choice([0, 100]))]  # They change how it searches.
    for _ in range(rng.randint(14, 26)):
        origin, destination = rng.sample(FARMS, 2)
        cell, first, last = moment(rng, timed_share)
        rows.append(f"{origin},{destination},{cell}")
        links.append(Link(origin, destination, last, first, (len(rows),)))
    (folder / "movements.csv").write_text("\n".join(rows) + "\n")

    calls = []
    rows = ["farm,vehicle,arrive,leave,outcome"]
    for _ in range(call_count):
        farm = rng.choice(FARMS)
        vehicle = rng.choice(["T1", "T2"])
        cell, first, last = moment(rng, timed_share)
        latest_arrival = last
        leave = ""
        if first == last and rng.random() < 0.5:
            last += datetime.timedelta(hours=5)
            leave = f"{last:%Y-%m-%d %H:%M}"
        outcome = rng.choice(["done"] * 5 + ["missed"])
        rows.append(f"{farm},{vehicle},{cell},{leave},{outcome}")
        if outcome == "done":
            calls.append((farm, vehicle, cell, first, latest_arrival, last))
    for one, two in permutations(calls, 2):
        is_in_time = one[3] <= two[4] and two[3] - one[5] <= datetime.timedelta(hours=CARRY_HOURS)
        if one[1] == two[1] and is_in_time:
            mark = (one[1], one[2], two[2])
            links.append(Link(one[0], two[0], min(one[5], two[5]), max(one[3], two[3]), mark))
    (folder / "calls.csv").write_text("\n".join(rows) + "\n")
    (folder / "scenario.toml").write_text(
        f'date = {UNTIL}\nmovements = "movements.csv"\ncalls = "calls.csv"\n'
        f"[biosecurity]\ncarry_hours = {CARRY_HOURS}\ntracing_days = {DAYS}\n"
    )
    return [link for link in links if 0 <= (UNTIL - link.arrives_from.date()).days <= DAYS]


def is_in_order(chain):
    return all(early.arrives_from <= late.leaves_by for early, late in combinations(chain, 2))


def fewest_steps(links):
    steps = {}
    chains = [[link] for link in links if link.origin != link.destination]
    while chains:
        for chain in chains:
            steps.setdefault((chain[0].origin, chain[-1].destination), len(chain))
        chains = [
            [*chain, link]
            for chain in chains
            for link in links
            if link.origin == chain[-1].destination
            and link.destination not in [link.origin, *(each.origin for each in chain)]
            and is_in_order([*chain, link])
        ]
    return steps


def link_of(contact, links):
    mark = (contact.get("row"),)
    if contact["by"] == "vehicle":
        cells = (f"{contact[f'{p}date']} {contact.get(f'{p}time', '')}".strip() for p in ("first_", ""))
        mark = (contact["vehicle"], *cells)
    same = [link for link in links if (*link[:2], link.mark) == (contact["from"], contact["to"], mark)]
    return max(same, key=lambda link: link.leaves_by)


@pytest.mark.parametrize(("timed_share", "call_count"), [(0, 0), (0.5, 0), (1, 12), (0.6, 12)])
def test_the_chains_are_those_of_brute_force(tmp_path, timed_share, call_count):
    longest = 0
    for seed in range(15):
        links = history(tmp_path, random.Random(seed), timed_share, call_count)
        tracing = epiroute.trace_contacts(tmp_path / "scenario.toml", list(FARMS))
        expected = fewest_steps(links)
        longest = max(longest, *expected.values(), 0)
        for direction in ("back", "forward"):
            found = {}
            for trace, value in zip(json.loads(tracing.to_json()), tracing.traces, strict=True):
                for entry, listed in zip(trace[direction], getattr(value, direction), strict=True):
                    ends = (trace["farm"], entry["farm"])[:: 1 if direction == "forward" else -1]
                    found[ends] = entry["steps"]
                    chain = [link_of(contact, links) for contact in entry["contacts"]]
                    assert (chain[0].origin, chain[-1].destination, len(chain)) == (*ends, entry["steps"])
                    assert is_in_order(chain)
                    assert all(one.destination == two.origin for one, two in pairwise(chain))
                    assert [contact.to_dict() for contact in listed.contacts] == entry["contacts"]
            assert found == expected, seed
    assert longest >= 4


def forward(folder, rows):
    path = folder / "movements.csv"
    path.write_text("\n".join(["from,to,date", *rows.split(";")]))
    (trace,) = epiroute.trace_contacts(path, "A", until=UNTIL).traces
    return {chain.farm: chain.steps for chain in trace.forward}


def test_the_shortest_chain_to_a_farm_may_come_too_late_to_lead_on(tmp_path):
    rows = "A,C,2026-03-08;A,B,2026-03-01;B,C,2026-03-02;C,D,2026-03-03"
    assert forward(tmp_path, rows) == {"B": 1, "C": 1, "D": 3}


def test_a_movement_with_no_time_does_not_turn_the_clock_back(tmp_path):
    rows = "A,B,2026-03-02 14:00;B,C,2026-03-02;C,D,2026-03-02 09:00;C,E,2026-03-02 14:00"
    assert forward(tmp_path, rows) == {"B": 1, "C": 2, "E": 3}
