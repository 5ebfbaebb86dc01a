"""Sites share the farms: each zone is cleared in the fewest days, and within that at the least cost.

In: the farms that a job of visits must call at, and the roads. Out: the visits of each site, round by round.
`gathering` prices the legs as routing weights, `deadlines` steers the kernel in `search`, and `sharing` is
the way in. Durations are in ticks, and deadlines in days from the start of the round.
"""
