"""Methods that prove a schedule the cheapest.

In: a `Problem`. `enumeration` makes a table of its feasible trips, and `subsets` or `partition` chooses.
`pairs` needs no table.
Out: trips as stop numbers, and whether they are proved. Costs are in the problem's unit.
"""
