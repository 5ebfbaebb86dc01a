"""A withdrawn trip is headed by the rule that it breaks."""

from typing import get_args

import pytest

from epiroute.desk.plans.withdrawals import HEADLINES
from epiroute.verify.verdict import RuleCode
from tests.desk.clients import opened_desk


def test_every_rule_of_verify_has_a_headline_of_its_own():
    assert set(HEADLINES) == set(get_args(RuleCode))
    assert len(set(HEADLINES.values())) == len(HEADLINES)


@pytest.mark.parametrize(
    ("setting", "value", "headline"),
    [("milk.capacity_l", 3500, "Carries too much"), ("milk.trip_hours", 0.6, "Takes too long")],
)
def test_a_trip_over_a_new_limit_says_which(county, setting, value, headline):
    with opened_desk(county) as operator:
        operator.plan()
        was = next(each["value"] for each in operator.get("settings") if each["id"] == setting)
        operator.change("setting", setting, was, value)
        assert {trip["reasons"][0]["headline"] for trip in operator.get("withdrawn")} == {headline}
