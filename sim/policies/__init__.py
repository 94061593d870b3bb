"""Who decides in a run: the built-in policies, and users' own."""
