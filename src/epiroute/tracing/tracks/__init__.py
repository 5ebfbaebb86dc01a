"""What was driven, from GPS logs.

In: a `Scenario`, GPX files or tracker tables, and perhaps a `Plan`. Out: a `TrackCheck`.
`logs` gives each vehicle one `Track`, `stays` and `calls` find where it stood, and `pairing` and
`departures` set that against the plan. Inside, times are seconds since 1970 in UTC, and places are metres in
a `Frame`. In the result, times are local and places are lon, lat.
"""
