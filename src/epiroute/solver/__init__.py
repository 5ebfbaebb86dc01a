"""Matrix in, trips out: the order in which a site serves its stops. Knows no map.

In: a `Problem` (costs, durations, loads and ranks, as whole numbers in the caller's units) and a `Search`.
Out: a `Solution`, with trips as stop numbers in driving order, and their cost in the same unit.
`methods` picks the engine, and `precedence` alone says what the ranks mean.
"""

from epiroute.solver.methods import solve
from epiroute.solver.parallel.batch import solve_all
from epiroute.solver.parallel.executors import open_executor
from epiroute.solver.parallel.workers import Workers
from epiroute.solver.problem import Problem, Search, Solution

__all__ = ["Problem", "Search", "Solution", "Workers", "open_executor", "solve", "solve_all"]
