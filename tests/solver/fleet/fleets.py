"""Small random problems with every rule of a fleet, and the rules stated again by trying everything."""

from functools import cache
from itertools import pairwise, permutations, product

import numpy as np
from scipy.sparse.csgraph import floyd_warshall

from epiroute.solver.fleet.problem import NO_BREAKS, UNLIMITED, BreakRule, FleetProblem, Legs, VehicleType

DAY = 160


def random_problem(seed, stops=5):
    rng = np.random.default_rng(seed)

    def often():
        return rng.random() < 0.5

    depots = 1 + often()
    places = depots + stops
    profiles = 1 + often()
    duration = np.array(
        [floyd_warshall(rng.integers(2, 16, (places, places))) for _ in range(profiles)], np.int64
    )
    types = [
        VehicleType(
            count=1 + (number == 0 and rng.random() < 0.3),
            depot=int(rng.integers(depots)),
            profile=int(rng.integers(profiles)),
            capacity=int(rng.integers(8, 25)) if often() else UNLIMITED,
            max_duration=int(rng.integers(40, 90)) if often() else UNLIMITED,
            opens=int(rng.integers(0, 20)),
            closes=int(rng.integers(80, DAY)),
            turnaround=int(rng.integers(0, 12)) if rng.random() < 0.7 else None,
            fixed_cost=int(rng.integers(20)) * (seed % 4 == 0),
            unit_cost=1 + int(rng.integers(3)) * (seed % 4 == 0),
            start=depots if number == 1 and seed % 5 == 0 else None,
        )
        for number in range(2)
    ]
    windows = {}
    for stop in range(depots, places):
        if often():
            edges = np.sort(rng.choice(DAY - 30, 2 * rng.integers(1, 3), replace=False)).tolist()
            windows[stop] = tuple(zip(edges[::2], edges[1::2], strict=True))

    def by_stop(low, high):
        return np.r_[np.zeros(depots, np.int64), rng.integers(low, high, stops)]

    may_call = rng.random((places, 2)) < 0.9
    may_call[: depots + 1] = True
    return FleetProblem(
        legs=Legs(rng.integers(1, 40, duration.shape), duration),
        types=tuple(types),
        service=by_stop(1, 10),
        load=by_stop(1, 9),
        rank=by_stop(0, 3 if often() else 1),
        depot_count=depots,
        windows=windows,
        release=by_stop(0, 40) * (np.arange(places) > depots) if seed % 3 == 0 else None,
        may_call=may_call,
        order_across="schedule" if often() else "trip",
        banned_spans=frozenset([(0, 1), (0, 2), (1, 2)] if seed % 7 == 0 else []),
        breaks=BreakRule(int(rng.integers(15, 50)), int(rng.integers(3, 10))) if often() else NO_BREAKS,
        time_step=int(rng.choice([1, 1, 3])),
    )


def along(matrices, vehicle, trip):
    legs = [int(matrices[vehicle.profile][leg]) for leg in pairwise([vehicle.depot, *trip, vehicle.depot])]
    if trip[0] == vehicle.start:
        legs[0] = 0
    return legs


def drive(problem, vehicle, trip, start):
    """Return the end of a trip that starts then, and the work since its last break; or None."""
    *travel, home = along(problem.legs.duration, vehicle, trip)
    pieces = [
        piece
        for leg, stop in zip(travel, trip, strict=True)
        for piece in ((leg, None), (problem.service[stop], stop))
    ]
    time = start
    worked = 0
    for length, stop in [*pieces, (home, None)]:
        if worked and length and worked + length > problem.breaks.after:
            time += problem.breaks.length
            worked = 0
        if stop is not None and stop == vehicle.start:
            if not vehicle.opens <= time < vehicle.opens + problem.time_step:
                return None
        elif stop in problem.windows:
            open_times = [max(time, opens) for opens, closes in problem.windows[stop] if time <= closes]
            if not open_times:
                return None
            time = min(open_times)
        time += length
        worked += length
    return (time, worked) if time <= vehicle.closes and time - start <= vehicle.max_duration else None


def can_drive(problem, number, trips):
    vehicle = problem.types[number]
    calls = [stop for trip in trips for stop in trip]
    runs = [calls] if problem.order_across == "schedule" else trips
    if (
        (len(trips) > 1 and vehicle.turnaround is None)
        or any(each.start in calls[each is vehicle :] for each in problem.types)
        or (vehicle.start is not None and calls[:1] != [vehicle.start])
        or not problem.may_call[calls, number].all()
        or any(problem.rank[one] > problem.rank[other] for run in runs for one, other in pairwise(run))
        or any(problem.load[list(trip)].sum() > vehicle.capacity for trip in trips)
        or any((problem.rank[trip[0]], problem.rank[trip[-1]]) in problem.banned_spans for trip in trips)
    ):
        return False
    ready = vehicle.opens
    worked = 0
    for turn, trip in enumerate(trips):
        if turn:
            work = sum(along(problem.legs.duration, vehicle, trip)) + problem.service[list(trip)].sum()
            worked += vehicle.turnaround
            if vehicle.turnaround >= problem.breaks.length or worked + work > problem.breaks.after:
                ready += max(vehicle.turnaround, problem.breaks.length)
                worked = 0
            else:
                ready += vehicle.turnaround
        if problem.release is not None:
            ready = max(ready, problem.release[list(trip)].max())
        starts = (start for start in range(ready, DAY) if start % problem.time_step == 0)
        if not (
            first := next(filter(None, (drive(problem, vehicle, trip, start) for start in starts)), None)
        ):
            return False
        ready = first[0]
        worked += first[1]
    return True


def can_be_listed(problem, days):
    """Whether each depot's trips can be read one after another, with no rank falling."""
    for depot in range(problem.depot_count * (problem.order_across == "schedule")):
        ranks = [
            problem.rank[list(trip)].tolist()
            for number, trips in days
            for trip in trips
            if problem.types[number].depot == depot
        ]
        listed = [rank for trip in sorted(ranks, key=lambda trip: (trip[0], trip[-1])) for rank in trip]
        if listed != sorted(listed):
            return False
    return True


def cost_of(problem, number, trips):
    vehicle = problem.types[number]
    return sum(
        vehicle.fixed_cost + vehicle.unit_cost * sum(along(problem.legs.cost, vehicle, trip))
        for trip in trips
    )


def brute_force(problem):
    """Return the fewest missing stops and then the least cost."""
    vehicles = [number for number, each in enumerate(problem.types) for _ in range(each.count)]

    @cache
    def options(number, share):
        found = {}
        for order, cuts in product(
            permutations(share), product((False, True), repeat=max(0, len(share) - 1))
        ):
            trips = [[stop] for stop in order[:1]]
            for stop, cut in zip(order[1:], cuts, strict=True):
                trips += [[]] * cut
                trips[-1] = [*trips[-1], stop]
            spans = tuple(sorted((problem.rank[trip[0]], problem.rank[trip[-1]]) for trip in trips))
            cost = cost_of(problem, number, trips)
            if cost < found.get(spans, (np.inf,))[0] and can_drive(problem, number, trips):
                found[spans] = cost, (number, trips)
        return list(found.values())

    results = []
    for owners in product(range(-1, len(vehicles)), repeat=problem.size):
        shares = [
            tuple(stop for stop, owner in zip(problem.stops, owners, strict=True) if owner == each)
            for each in range(len(vehicles))
        ]
        for choice in product(*map(options, vehicles, shares)):
            if can_be_listed(problem, [day for _, day in choice]):
                results.append((owners.count(-1), sum(cost for cost, _ in choice)))
    return min(results)


def assert_valid(problem, solution):
    by_vehicle = {}
    for trip in solution.trips:
        assert 0 <= trip.vehicle < problem.types[trip.vehicle_type].count
        by_vehicle.setdefault((trip.vehicle_type, trip.vehicle), []).append(trip.stops)
    days = [(number, trips) for (number, _), trips in by_vehicle.items()]
    assert sorted([*solution.missing, *(stop for trip in solution.trips for stop in trip.stops)]) == list(
        problem.stops
    )
    assert all(can_drive(problem, *day) for day in days)
    assert can_be_listed(problem, days)
    assert solution.cost == sum(cost_of(problem, *day) for day in days)
