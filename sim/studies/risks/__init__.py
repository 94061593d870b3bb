"""Which single loss hurts most, which pairs of roads hurt together, and which measure helps."""
