"""The arrays that searches run on.

In: `Ways`, from a map reader. Out: roads with their lines and rules, an R-tree over them, and a directed
graph with the turn restrictions built in. Positions are lon, lat in degrees; mileposts are in metres.
"""
