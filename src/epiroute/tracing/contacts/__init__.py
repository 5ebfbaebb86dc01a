"""Contact tracing: chains of movements and of vehicles' calls, in order of time.

In: movements, the record of calls and perhaps a plan. Out: a `Tracing`.
Inside, a time is a count of minutes from the start of the year 1, and a holding is a number.
The contact chains are those of Nöremark and Widgren (2014), with times of day and vehicles added.
"""
