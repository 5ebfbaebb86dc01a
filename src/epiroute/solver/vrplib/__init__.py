"""Public benchmark instances as problems.

In: a VRPLIB or TSPLIB file. Out: a `Problem`, scaled by a power of ten to whole numbers, and the text of its
solution in the file's own units.
"""
