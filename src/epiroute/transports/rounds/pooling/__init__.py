"""Practices share the farms: each zone is cleared in the fewest days, and within that at the least cost."""
