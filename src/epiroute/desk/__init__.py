"""The crisis desk: a web app in which a new case becomes new routes.

In: a scenario's files, and the operators' edits and uploads over HTTP. Out: JSON and downloads, and a
database that holds every change and plan. Positions are lon, lat on WGS84.
"""
