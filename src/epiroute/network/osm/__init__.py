"""Reads an OpenStreetMap file.

In: a .pbf, .osm, .osm.gz or .osm.bz2 file. Out: `Ways` with their barriers and turn restrictions, in degrees
on WGS84, with speeds in km/h, weights in tonnes and sizes in metres.
"""
