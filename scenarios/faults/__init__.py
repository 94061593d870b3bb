"""Faults and warnings about a user's input, and the limits on its size."""
