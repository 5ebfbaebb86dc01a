"""The schedule as rows: in a workbook and in CSV files.

In: a `PlanView`. Out: each file's path and bytes. Distances are in km, durations in hours, and loads in
the job's unit, whatever the setting `units` says: programs read these columns by their names.
"""
