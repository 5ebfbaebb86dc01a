"""The desk's plans: each continues the one before, and all are kept for good.

In: a `State`, and the time. Out: numbered records, what drivers are still to be told, the calls that are only
presumed, and the trips that today's situation forbids. Distances are in km.
"""
