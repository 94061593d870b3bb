"""The paper's method as printed, and those that it is compared with. All search on one decoder."""

from functools import partial

from optimizer.baselines import aco, mopso, nsga2, pso
from optimizer.baselines.decoding import load_decoder
from optimizer.baselines.run import as_search
from optimizer.search import Search

BASELINES: dict[str, Search] = {
    "imopso-paper": as_search(partial(mopso.fly, mutation=True)),
    "mopso": as_search(partial(mopso.fly, mutation=False)),
    "pso": as_search(pso.fly, cost_only=True),
    "nsga2": as_search(nsga2.evolve),
    "aco": as_search(aco.forage),
}

__all__ = ["BASELINES", "load_decoder"]
