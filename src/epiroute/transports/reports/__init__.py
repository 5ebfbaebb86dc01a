"""A scenario or a plan in words."""
