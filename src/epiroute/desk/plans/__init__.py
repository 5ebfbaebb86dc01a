"""The desk's plans: made in the background, kept for good, and checked against later situations.

In: a `Plan` and the `State` that it was made for. Out: numbered records, comparisons of two plans, and the
trips that today's situation forbids. Distances are in km.
"""
