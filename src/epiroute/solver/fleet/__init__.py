"""Schedules vehicles: which one makes which trip, and when.

In: a `FleetProblem`, in whole numbers of the caller's units. Out: a `FleetSolution`, with each trip's stops
and type of vehicle. `methods` picks the engine. `dispatch` then gives the trips of one day their vehicles and
times, and `days` does so for vehicles that make one trip a day.
"""
