"""Matrix in, trips out: the order in which a site serves its stops. Knows no map."""

from epiroute.solver.methods import solve
from epiroute.solver.parallel.batch import solve_all
from epiroute.solver.parallel.executors import open_executor
from epiroute.solver.parallel.workers import Workers
from epiroute.solver.problem import Problem, Search, Solution

__all__ = ["Problem", "Search", "Solution", "Workers", "open_executor", "solve", "solve_all"]
