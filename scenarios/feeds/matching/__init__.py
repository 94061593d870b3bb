"""Map matching: finds the edges that a record closes. Distances are in metres, on the plane of `Shapes`."""
