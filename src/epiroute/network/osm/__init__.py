"""OpenStreetMap files to ways."""
