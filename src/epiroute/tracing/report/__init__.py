"""The daily situation report, as numbers, dates and ids. `export.report` gives it words and a layout.

In: a `Scenario`, and perhaps a `Plan`, which may be outdated. Out: a `Report`. Start at `making.py`.
"""
