"""The road graph: its sources, putting sites on it, and finding places in it."""
