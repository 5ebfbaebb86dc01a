"""A plan as GIS layers: in a styled GeoPackage and in GeoJSON files.

In: a `PlanView`. Out: each file's path and bytes. Positions are lon, lat on WGS84.
"""
