"""Files and databases to columns of text. Knows no farm or site."""
