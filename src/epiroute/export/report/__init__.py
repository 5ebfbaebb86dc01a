"""The situation report as a page and a PDF.

In: a `Report`, and its scenario for the map. `words` turns it into a `Document`, and holds every word that a
reader sees. `page` and `pdf` only lay that out. Lengths are in points.
"""
