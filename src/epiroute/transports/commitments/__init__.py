"""Plans from now: what has been driven stands, what is allowed is kept, and the rest is planned round it.

In: a scenario with its record of calls, a `Handover` from the earlier plan, and the planner of each job. Out:
each job's schedules, the trips that are withdrawn, and whom to tell. Times are local, to the minute.

`continuation.py` runs the steps. `history` says what has happened, `due` who needs a call, `review` which
trips can stay, and `calendar` and `queues` when each trip is made. `changes` and `messages` tell of it.
"""
