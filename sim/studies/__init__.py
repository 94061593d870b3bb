"""Many days at once: policies compared on random days, and what depots gain by working together."""
