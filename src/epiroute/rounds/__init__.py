"""Matrix in, trips out: the order in which a site serves its stops. Knows no map."""

from epiroute.rounds.batch import solve_all
from epiroute.rounds.executors import open_executor
from epiroute.rounds.problem import Problem, Search, Solution
from epiroute.rounds.solver import solve
from epiroute.rounds.workers import Workers

__all__ = ["Problem", "Search", "Solution", "Workers", "open_executor", "solve", "solve_all"]
