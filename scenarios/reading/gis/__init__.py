"""Reads features, each a geometry with properties, from GeoJSON, shapefiles and GeoPackages."""
