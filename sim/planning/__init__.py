"""The built-in policies, and how they put a snapshot to the optimiser."""
