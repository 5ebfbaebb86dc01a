"""The method of Vernieuwe and others.

In: a `Problem`, an `Effort` and a random generator. Out: feasible trips as stop numbers, with no proof.
"""
