"""The reports of `evaluate` and `alliances`."""
