"""The paper's method as printed, and those that it is compared with. All search on one decoder."""

from functools import partial

from optimizer.baselines import aco, mopso, nsga2
from optimizer.baselines.random_keys import load_decoder
from optimizer.baselines.run import as_search
from optimizer.search import Search

BASELINES: dict[str, Search] = {
    "imopso-paper": as_search(partial(mopso.optimise, mutation=True)),
    "mopso": as_search(partial(mopso.optimise, mutation=False)),
    "pso": as_search(partial(mopso.optimise, mutation=False), cost_only=True),
    "nsga2": as_search(nsga2.optimise),
    "aco": as_search(aco.optimise),
}

__all__ = ["BASELINES", "load_decoder"]
