"""The desk's plans: made in the background, kept for good, and checked against later situations."""
