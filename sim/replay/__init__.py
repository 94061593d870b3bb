"""Play a saved run again, as it was or under another policy, and say where the two first differ."""
