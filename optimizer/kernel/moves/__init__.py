"""The changes that a step makes to a plan."""
