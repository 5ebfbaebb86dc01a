"""A customizable contraction hierarchy, after Dibbelt, Strasser and Wagner.

Its *topology* depends on the map alone and is cached. Each outbreak and vehicle then *customizes* it with
weights, after which a search looks only at the ancestors of its ends in the elimination tree.
"""
