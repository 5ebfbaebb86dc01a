"""Reads a GIS layer of roads.

In: a file of lines in any coordinate system, and the settings that say what its columns mean.
Out: `Ways`, in degrees on WGS84, with speeds in km/h, weights in tonnes and sizes in metres.
"""
