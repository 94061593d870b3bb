"""Composes one tree from a scenario file, its bases, its overrides and its table of stations."""
