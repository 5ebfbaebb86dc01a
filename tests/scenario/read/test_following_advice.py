"""Whatever a message advises, no case disappears in silence; and a newcomer's way to a first plan."""

import copy
import random
import re
import sys

import pytest
import shapely
from pyproj import Geod, Transformer

from epiroute import InputError, load_scenario, read_plan
from epiroute.cli import main
from epiroute.network.prepare import load_network
from epiroute.scenario import RoadSource
from tests.scenario import exports
from tests.scenario.exports import adis
from tests.scenario.folders import CASE, as_text, east_of
from tests.scenario.newcomer import Newcomer, advice_in

TOP = 'date = 2026-03-02\ndisease = "ASF"\nroads = "roads.osm"'
SPOTS = [east_of(CASE, 8000 * n) for n in range(8)]  # So far apart that no zone covers the next one.
KNOWS = {"reactor": "infected", "no": "cleared", "yes": "infected"}
MAX_ATTEMPTS = 5


def notifications(rng):
    """Return an export, and by row the place of each true case, or None if it has none."""
    kinds = [{}, exports.FIRST_TEST_NEGATIVE, exports.RESOLVED, exports.WILD_BOAR, exports.APPROXIMATE]
    kinds.append(exports.of_disease("Code 17"))
    no_cases = [exports.NEVER_CONFIRMED, exports.of_disease("Rabies")]
    rows = [(spot if rng.random() < 0.8 else None, rng.choice(kinds + no_cases)) for spot in SPOTS]
    return adis(*rows), {row: spot for row, (spot, kind) in enumerate(rows, 2) if kind in kinds}


def own_numbers(rng):
    spots = rng.sample(SPOTS[:6], 4)
    rows = [[number, *spot] for number, spot in enumerate(spots, 1)]
    return as_text([["ID", "lon", "lat"], *rows]), dict(enumerate(spots, 2))


def laboratory_list(rng):
    result, yes, no = rng.choice(
        [("ELISA", "Pos", "Neg"), ("Confirmed?", "yes", "no"), ("Result", "reactor", "negative")]
    )
    rows = [[id, rng.choice([yes, yes, no]), "03/02/2026"] for id in rng.sample(range(1, 10), 6)]
    headers = [rng.choice(["Holding ref", "Farm ID"]), result, "Sampled"]
    cases = {
        row: SPOTS[id - 1] if id <= 6 else None for row, (id, said, _) in enumerate(rows, 2) if said == yes
    }
    return as_text([headers, *rows]), cases


def a_register(rng):
    """Farms 1 to 6 stand on the spots, 7 has no position, and there is no 8 or 9."""
    rows = [[id, *spot, "pigs"] for id, spot in enumerate(SPOTS[:6], 1)] + [[7, "#N/A", "#N/A", "pigs"]]
    if rng.random() < 0.5:
        rows.append([2, SPOTS[1][0], SPOTS[1][1] + 0.001, "pigs"])
    return as_text([[rng.choice(["id", "Holding"]), "lon", "lat", "species"], *rows])


def attempt(user):
    try:
        scenario = load_scenario(user.write())
    except InputError as error:
        return None, error.problems
    return scenario, [warning.message for warning in scenario.warnings]


def assert_no_case_is_lost(scenario, cases, rows):
    assert len(scenario.case_rows) == rows
    warned = " ".join(
        warning.message.partition(": ")[0] + warning.message.partition("No zones for")[2]
        for warning in scenario.warnings
        if warning.code in ("filtered-out", "other-disease")
    )
    for row, spot in cases.items():
        if scenario.case_rows[row - 2].case.disease == "other" and spot is None:
            continue  # The user has said both that it is another disease and that it is to be left out.
        gaps_m = [Geod(ellps="WGS84").inv(*spot, *centre)[2] for centre in scenario.zones.centres if spot]
        assert min(gaps_m, default=1e9) < 1 or re.search(rf" {row}\b", warned), (row, warned)


@pytest.mark.parametrize("invent", [notifications, own_numbers, laboratory_list])
@pytest.mark.parametrize("seed", range(12))
def test_following_any_advice_loses_no_case_in_silence(folder, invent, seed):
    rng = random.Random(seed)
    text, cases = invent(rng)
    folder.write("cases.csv", text)
    folder.write("farms.csv", a_register(rng))
    sources = {
        "farms": "farms.csv",
        "sites": "sites.csv",
        "outbreaks": rng.choice(["cases.csv", ["cases.csv"]]),
    }
    first = Newcomer(folder.path / "scenario.toml", TOP, KNOWS, **sources)

    def settle(user):
        for _ in range(MAX_ATTEMPTS):
            scenario, messages = attempt(user)
            if scenario:
                assert_no_case_is_lost(scenario, cases, text.count("\n") - 1)
                return messages
            assert user.follow(messages), messages
        raise AssertionError(messages)

    # Each piece of advice by itself: of the first errors, and of the warnings once the errors are mended.
    settled = copy.deepcopy(first)
    for user, messages in ((first, attempt(first)[1]), (settled, settle(settled))):
        for advice in (advice for message in messages for advice in advice_in(message)):
            follower = copy.deepcopy(user)
            follower.paste(advice)
            settle(follower)


def national_register(rng, spots):
    """Return 2,000 herds at the spots. Few keep pigs, so that the plan is small."""
    grid = Transformer.from_crs(4326, 27700, always_xy=True)
    rows = []
    for number, spot in enumerate(spots):
        x, y = (f"{metres:.1f}".replace(".", ",") for metres in grid.transform(*spot))
        if number % 50 == 49:
            x = y = "#N/A"
        herds = ["SCH", "RIN"] if number % 20 == 0 else rng.sample(["RIN", "SCF", "GEF"], 2)
        rows += [[f"21/{number:04}", f"UK{number}{herd}", herd, x, y] for herd in herds]
    rows[-3][0] = "21/0020"  # A pig farm's second place.
    return as_text(
        [["Holding", "Herd mark", "Species", "Site X-coordinate", "Site Y-coordinate"], *rows], delimiter=";"
    )


def test_a_newcomer_reaches_a_verified_plan_in_three_attempts(shared, folder, monkeypatch, capsys):
    def run(*words):
        monkeypatch.setattr(sys, "argv", ["epiroute", *map(str, words)])
        with pytest.raises(SystemExit) as stopped:
            main()
        return stopped.value.code, *capsys.readouterr()

    roads = shared / "data/maps/rutland.osm.pbf"
    network = load_network(RoadSource(roads))
    rng = random.Random(0)
    inland = shapely.box(-0.74, 52.60, -0.56, 52.72)
    bends = {tuple(network.lines.lon_lat_of(road)[0].tolist()) for road in range(len(network.length_m))}
    spots = rng.sample(sorted(bend for bend in bends if inland.contains(shapely.Point(bend))), 1000)
    files = {
        "register.csv": national_register(rng, spots),
        "laboratory.csv": "No;Farm register ID;Result\n1;21/0020;Positive\n2;21/0040;Negative\n",
        "adis.csv": adis(
            (spots[60], {}),
            (spots[80], exports.FIRST_TEST_NEGATIVE),
            (east_of(spots[100], 60), exports.WILD_BOAR),
            (spots[120], exports.of_disease("Rabies virus (Inf. with)")),
            (None, exports.of_disease("Aethina tumida (Inf. with)(Small hive beetle)(2006-)")),
            (None, {}),
            ((21.25123, 45.51234), exports.WILD_BOAR),
        ),
        "sites.csv": "id,kind,lon,lat,teams\nV1,vet,-0.585969,52.669378,3\n",
    }
    paths = [folder.write(name, text) for name, text in files.items()]
    assert files["register.csv"].count("\n") == 2001
    user = Newcomer(
        folder.path / "scenario.toml",
        f"date = 2026-03-02\ndisease = \"ASF\"\nroads = '{roads}'",
        {"sch": "pigs", "rin": "cattle", "scf": "sheep", "gef": "poultry"},
        farms="register.csv",
        sites="sites.csv",
        outbreaks=["laboratory.csv", "adis.csv"],
    )

    status, report, errors = run("check", user.write())
    assert (status, report, user.follow(errors.splitlines())) == (2, "", 6)
    status, report, warnings = run("check", user.write())
    assert status == 0, warnings
    accounts = [
        "laboratory.csv, 2 rows: 1 used, 1 negative.",
        "adis.csv, 7 rows: 3 used, 2 another disease, 1 off the map, 1 without a position.",
    ]
    assert all(account in report for account in accounts)
    assert "Infected or culled: 21/0020, 21/0020/2, 21/0060, 21/0080." in report
    assert "row 7 (X-6)" in warnings and "unknown-species" not in warnings

    status, summary, _ = run("plan", user.path, "--formats", "all", "--iterations", 5, "--workers", 1)
    assert status == 0 and all(account in summary for account in accounts) and "pooled" in summary
    plan = read_plan(folder.path / "plan/plan.json")
    visited = {stop.farm for _, trip in plan.trips() for stop in trip.stops}
    assert "21/0100" in visited and visited.isdisjoint({"21/0020", "21/0020/2", "21/0060", "21/0080"})
    assert run("verify", user.path, folder.path / "plan/plan.json")[0] == 0
    assert [path.read_bytes().decode() for path in paths] == list(files.values())
