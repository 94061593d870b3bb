"""The SimPy world and its actors."""
