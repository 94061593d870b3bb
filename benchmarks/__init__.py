"""Measurements against targets and peers. `python -m benchmarks.NAME --help` describes each."""
