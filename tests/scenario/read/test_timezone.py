import datetime

import pytest

from epiroute.errors import InputError
from epiroute.scenario.cells.moments import read_now
from epiroute.scenario.read.config import validate_settings


@pytest.mark.parametrize(
    ("written", "local"),
    [
        ("2026-03-29T00:59Z", "2026-03-29T01:59"),
        ("2026-03-29T01:00Z", "2026-03-29T03:00"),
        ("2026-10-25T01:30Z", "2026-10-25T02:30"),
        ("2026-07-01T23:30-01:00", "2026-07-02T02:30"),
        ("2026-07-01T11:00", "2026-07-01T11:00"),
    ],
)
def test_times_with_a_zone_follow_the_summer_time_of_the_scenario(folder, written, local):
    scenario = folder.load(
        'timezone = "europe/brussels"\ncalls = "calls.csv"\nclosures = "closures.csv"',
        calls=f"farm,vehicle,arrive\n010,V1/1,{written}\n",
        closures=f"way,from\n1,{written}\n",
    )
    meant = datetime.datetime.fromisoformat(local)
    assert scenario.calls[0].arrive == scenario.closures[0].since == meant
    assert read_now(written, "now", meant.date(), scenario.settings.tzinfo) == meant


def test_today_is_that_of_the_time_zone():
    west = validate_settings({"timezone": "Pacific/Pago_Pago"})
    east = validate_settings({"timezone": "Pacific/Kiritimati"})  # 25 hours ahead.
    assert east.date > west.date


@pytest.mark.parametrize(("name", "hint"), [("Paris", "Europe/Paris"), ("GMT", "Europe/London")])
def test_an_unknown_time_zone_gets_a_hint(name, hint):
    with pytest.raises(InputError, match=hint) as error:
        validate_settings({"timezone": name})
    assert len(error.value.problems) == 1
