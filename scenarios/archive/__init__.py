"""Converts a resolved scenario to and from plain JSON, so that a saved run needs none of its input files."""
