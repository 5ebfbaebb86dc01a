"""The scheduler beside PyVRP, OR-Tools, VROOM and the paper's method."""
