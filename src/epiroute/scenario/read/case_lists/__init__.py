"""Case lists: rows in, and out come the infected farms and places, with an account of every row."""
