"""The search methods, by the name that `--algorithm` takes."""

from importlib import import_module
from typing import Any

from optimizer.search import Search, Solution
from optimizer.swarm import load_kernel, solve
from sim.settings import SettingError


def prepared_search(algorithm: str) -> Search:
    """The search method of that name, compiled or loaded so that no timed search has to do that."""
    if algorithm == "imopso":
        load_kernel()
        return solve
    if algorithm == "exact":
        import_module("scipy.optimize")
        return _exact
    from optimizer.baselines import BASELINES, load_decoder

    if algorithm == "nsga2":
        try:
            import_module("pymoo.algorithms.moo.nsga2")
        except ImportError:
            raise SettingError("algorithm nsga2 needs pymoo: pip install pymoo") from None
    load_decoder()
    return BASELINES[algorithm]


def _exact(*arguments: Any, **options: Any) -> Solution:
    from optimizer.exact import UnsuitableError, solve_exact

    try:
        return solve_exact(*arguments, **options)
    except UnsuitableError as error:
        raise SettingError(f"algorithm exact: {error}") from None


def proof_fields(solution: Solution, fixed_cost: float = 0.0) -> dict[str, Any]:
    """What the exact method adds to plan.json, with `fixed_cost` added to its bound. Others add nothing."""
    if solution.bound is None:
        return {}
    return {"bound": round(solution.bound + fixed_cost, 6), "proven": solution.proven}
