"""Travel times and routes on the road graph, under closures."""
