"""Finds the edges that a record shuts. Distances are in metres, on the plane of `Shapes`."""
