"""A customizable contraction hierarchy, after Dibbelt, Strasser and Wagner.

In: a graph, a weight for each arc, and the nodes to search from and to. Out: a matrix of least weights, or
the arcs of each cheapest path. Weights are those of `routing.weights`.

Its *topology*, an order of the nodes and the *shortcuts* between them, depends on the map alone and is
cached. Each outbreak and vehicle then *customizes* it with weights, after which a search looks only at the
ancestors of its ends in the elimination tree.
"""
