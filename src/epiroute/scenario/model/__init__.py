"""The values that a scenario is made of."""
