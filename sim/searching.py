"""The search methods, by the name that `--algorithm` takes."""

from optimizer.search import Search
from optimizer.swarm import load_kernel, solve


def prepared_search(algorithm: str) -> Search:
    """Compiles or loads what the method needs, so that no timed search has to."""
    load_kernel()
    return solve
