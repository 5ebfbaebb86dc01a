"""A road map as arrays. It is prepared once per map, and no outbreak changes it.

In: an OpenStreetMap file or a GIS layer of lines. Out: a `Network` (`prepare`), what one vehicle may drive
on it (`access`), and where stops snap to it (`snapping`). `road_rules` holds the limits and the access tags.
Positions are lon, lat in degrees on WGS84, lengths are in metres, speeds in km/h and weights in tonnes.
"""
