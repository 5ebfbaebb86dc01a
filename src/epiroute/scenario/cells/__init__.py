"""The text of cells to values. A reader raises `ValueError` with the rest of a sentence about the cell."""
