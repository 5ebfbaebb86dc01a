"""Solves many problems side by side, on threads or on a Dask cluster.

In: problems, one `Search` (whose `seconds` cover them all) and `Workers`. Out: a `Solution` for each.
"""
