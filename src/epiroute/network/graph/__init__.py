"""Ways to the arrays that searches run on."""
