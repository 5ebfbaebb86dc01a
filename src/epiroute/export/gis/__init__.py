"""A plan as GIS layers: in a styled GeoPackage and in GeoJSON files."""
