"""Proven optimal first plans for small days. docs/exact.md gives the formulation."""

from optimizer.exact.limits import UnsuitableError
from optimizer.exact.solver import solve_exact

__all__ = ["UnsuitableError", "solve_exact"]
