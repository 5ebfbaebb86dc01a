"""Local searches, for problems too large to prove.

In: a `Problem`, an `Effort` and a random generator. Out: feasible trips as stop numbers.
`annealing` makes many trips, and `tour` a single one. Temperatures and penalties are in units of cost.
"""
