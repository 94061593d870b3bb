"""A resolved scenario to and from plain JSON, so that it outlives the files that it was read from."""
