"""What has happened in an outbreak: who was in contact, what was driven, and how far each zone is.

In: a `Scenario` with its record of calls, and perhaps a `Plan`, movements or GPS logs.
Out: plain values, which `export` draws. Times are local, and positions are lon, lat on WGS84.
"""
