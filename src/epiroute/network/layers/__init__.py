"""GIS layers of lines to ways."""
