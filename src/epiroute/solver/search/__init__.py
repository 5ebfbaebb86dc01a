"""Local searches, for problems too large to prove."""
