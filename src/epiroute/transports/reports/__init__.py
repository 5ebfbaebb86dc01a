"""A scenario or a plan goes in, and plain text for the operator comes out, in km, hours and days."""
