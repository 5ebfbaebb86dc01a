import numpy as np
import pytest

import epiroute
from benchmarks.tracks.driving import drive, write_gpx
from benchmarks.tracks.scoring import score
from tests.maps import lon_lat
from tests.tracing.tracks.logs import SETTINGS, fixes, written


def check(world, rows):
    return epiroute.check_tracks(world.scenario(**SETTINGS), written(world, rows))


@pytest.mark.parametrize(
    ("halt", "farms"),
    [
        ([(4000, 90), 5.5], ["out"]),
        ([(4000, 115), 30], []),
        ([(4000, 0), 4], []),
        ([(4000, 60), 3, (4000, -30), 3], ["out"]),
    ],
)
def test_a_call_is_five_minutes_within_100_m(county, halt, farms):
    assert [call.farm for call in check(county, fixes((5000, 120), *halt, (5000, 120))).calls] == farms


def test_a_queue_is_no_call_and_is_told(county):
    queue = [step for east in range(5880, 6120, 30) for step in ((east, 0), 1.2)]
    found = check(county, fixes((5000, 0), *queue, (7000, 0)))
    assert (found.calls, [(halt.cause, halt.farms) for halt in found.other_halts]) == (
        (),
        [("queue", ("other",))],
    )


@pytest.mark.parametrize(("apart_m", "farm", "farms"), [(40, None, ("out", "next")), (90, "out", ("out",))])
def test_farms_side_by_side_are_told_apart_only_where_the_track_can(county, apart_m, farm, farms):
    county.farm("next", (4000, apart_m))
    (call,) = check(county, fixes((5000, 0), (4000, 0), 20, (5000, 0))).calls
    assert (call.farm, call.farms) == (farm, farms)


def test_a_gap_at_a_farm_is_no_call(county):
    rows = fixes((5000, 0), (4000, 0), 30, (5000, 0))
    found = check(county, np.vstack([rows[:8], rows[-8:]]))
    assert (found.calls, [gap.at for gap in found.gaps]) == ((), ["out"])


@pytest.mark.parametrize("count", [1, 3, 20])
def test_stray_fixes_neither_make_a_call_nor_cut_one(county, count):
    rows = fixes((5000, 0), (4000, 0), 30, (5000, 0))
    rows[30 : 30 + count, 1:] = lon_lat((6000, 60))
    found = check(county, rows)
    assert ([call.farm for call in found.calls], len(found.stray_fixes)) == (["out"], count)


def test_a_night_at_a_site_next_to_a_farm_is_no_call(county):
    county.farm("neighbour", (8000, 50))
    found = check(county, fixes((8000, 20), 120, (7000, 0)))
    assert (found.calls, [halt.cause for halt in found.other_halts]) == ((), ["site"])


def test_a_plan_driven_with_noise(world):
    world.grid(6, 2000)
    world.case((0, 0))
    world.site("V", (10_000, 10_000), teams=4)
    for number, point in enumerate(np.random.default_rng(0).uniform(0, 7000, (30, 2))):
        world.farm(f"F{number}", tuple(point), vet="V")
    scenario = world.scenario(**SETTINGS)
    plan = epiroute.make_plan(scenario, only=["vet"], iterations=1)
    calls = wrong = 0
    for seed in range(6):
        driven = drive(scenario, plan, seed)
        write_gpx(log := world.folder / "log.gpx", driven.fixes)
        counts = score(driven, epiroute.check_tracks(driven.scenario, log, plan=plan))
        assert counts["skipped-farm false"] == counts["quarantine-entry false"] == 0
        calls += counts["calls"]
        wrong += counts["missed"] - counts["missed in a gap"] + counts["invented"]
    assert calls > 150
    assert wrong <= 0.01 * calls


def test_a_tracker_that_reports_too_seldom_is_named(county):
    found = check(county, fixes((4000, 0), 120, every_s=600))
    assert (found.calls, [each.code for each in found.warnings]) == ((), ["sparse-log"])
