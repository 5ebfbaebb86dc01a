"""The readers in reverse.

In: farms, sites and the other records. Out: rows of text, which the readers turn into the same records again.
"""
