"""The room that the search counts on is the room that dealing out finds."""

import numpy as np
import pytest

from epiroute.solver.fleet.days import Duty, deal_days, room_by_deadline


@pytest.mark.parametrize("seed", range(30))
def test_room_is_what_dealing_starts_before_the_deadline(seed):
    rng = np.random.default_rng(seed)
    count = int(rng.integers(1, 4))
    days_off = tuple(frozenset(rng.integers(0, 8, rng.integers(4)).tolist()) for _ in range(count))
    stand_down, solos, deadline = rng.integers([0, 0, 1], [3, 4, 9]).tolist()
    room, solo_room = room_by_deadline(count, days_off, stand_down, solos, (deadline, 99))
    anyone = np.ones(count, np.bool_)
    duties = [Duty(anyone, 1 + stand_down)] * solos + [Duty(anyone)] * 40
    (shifts,) = deal_days([duties], days_off, 1)
    assert not any(shift.day in days_off[shift.vehicle] for shift in shifts)
    assert solo_room[0] == sum(shift.day < deadline for shift in shifts[:solos])
    assert room[solos, 0] == sum(shift.day < deadline for shift in shifts[solos:])


def test_a_vehicle_does_not_wait_for_trips_that_it_may_not_make():
    only_first = Duty(np.array([True, False]))
    (shifts,) = deal_days([[only_first] * 3 + [Duty(np.array([True, True]))]], [frozenset()] * 2, 1)
    assert shifts == [(0, 0), (1, 0), (2, 0), (0, 1)]
