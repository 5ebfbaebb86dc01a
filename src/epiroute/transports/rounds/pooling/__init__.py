"""Sites share the farms: each zone is cleared in the fewest days, and within that at the least cost.

In: the farms that a job of visits must call at, and the roads. Out: the visits of each site, round by round.
`gathering` prices the legs, and `sharing` hands them to the solver as one problem with several depots.
"""
