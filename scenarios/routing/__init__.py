"""Routing benchmarks in the VRPLIB and Solomon formats."""
