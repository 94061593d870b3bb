"""A MAX-MIN ant system. Each ant walks all the stops, cluster by cluster, and the decoder cuts its walk."""

import numpy as np

from optimizer import tuning
from optimizer.baselines.random_keys import CONTROL_KEYS
from optimizer.baselines.run import Run
from optimizer.kernel.layout import Model
from optimizer.problem import Floats, Ints


def optimise(run: Run) -> None:
    """Run the ant system until the budget is spent, and leave the best keys in `run.archive`."""
    rng, stops = run.rng, run.decoder.stops
    clusters = run.decoder.model.stops["cluster"]
    heuristic = _visibility(run.decoder.model) ** tuning.VISIBILITY_POWER
    trails = np.ones_like(heuristic)  # [from, to]; the last row is for the first stop of a cluster
    control_keys = rng.random(CONTROL_KEYS)
    if run.warm is not None:
        keys = run.initial_keys(tuning.ANTS)
        run.update_archive(keys, run.evaluate(keys))
    for _ in run.iterations(tuning.ANTS):
        keys = rng.random((tuning.ANTS, run.decoder.width))
        keys[:, :stops] = walk(trails * heuristic, clusters, tuning.ANTS, rng)
        keys[: tuning.ANTS // 2, stops:] = control_keys  # the rest try other control keys
        run.update_archive(keys, run.evaluate(keys))
        _, best = run.archive.entries[rng.integers(len(run.archive.entries))]
        trails, control_keys = reinforce(trails, best[:stops], clusters), best[stops:]


def _visibility(model: Model) -> Floats:
    """One over the minutes from stop to stop, with the wait or lateness that their windows force."""
    stops = model.stops
    travel = model.minutes[np.ix_(stops["place"], stops["place"])]
    after = stops["service_minutes"][:, None] + travel
    waiting = np.maximum(0, stops["opens"] - (stops["closes"][:, None] + after))
    lateness = np.maximum(0, stops["opens"][:, None] + after - stops["closes"])
    from_depot = model.minutes[model.depots["place"][stops["cluster"]], stops["place"]]
    return 1 / (1 + np.vstack([travel + waiting + lateness, from_depot], dtype=np.float64))


def walk(weights: Floats, clusters: Ints, ants: int, rng: np.random.Generator) -> Floats:
    """Return each ant's walk as keys, [ant, stop].

    An ant draws its next stop from those left in the cluster, in proportion to `weights[from, to]`, whose
    last row is for a cluster's first stop. `clusters` gives each stop's cluster.
    """
    keys, all_ants = np.zeros((ants, len(clusters))), np.arange(ants)
    for cluster in np.unique(clusters):
        members = np.flatnonzero(clusters == cluster)
        local = weights[np.ix_(np.append(members, -1), members)]
        left, at = np.ones((ants, len(members))), np.full(ants, -1)
        for step, draws in enumerate(1 - rng.random((len(members), ants, 1))):
            wheel = (local[at] * left).cumsum(axis=1)
            at = (wheel >= draws * wheel[:, -1:]).argmax(axis=1)
            left[all_ants, at] = 0.0
            keys[all_ants, members[at]] = (step + 0.5) / len(members)
    return keys


def reinforce(trails: Floats, keys: Floats, clusters: Ints) -> Floats:
    """Return the pheromone trails after evaporation and a deposit along the walk that `keys` stand for.

    Trails stay between a lower bound and 1.
    """
    order = np.lexsort((keys, clusters))
    before = np.where(np.diff(clusters[order], prepend=-1) == 0, np.roll(order, 1), -1)
    trails = (1 - tuning.EVAPORATION) * trails
    trails[before, order] += tuning.EVAPORATION
    return trails.clip(_min_trail(clusters), 1.0)


def _min_trail(clusters: Ints) -> float:
    stops = max(1, len(clusters))
    best_choice = tuning.BEST_WALK_CHANCE ** (1 / stops)
    other_choices = max(1.0, stops / max(1, len(np.unique(clusters))) / 2 - 1)
    return float(min(1.0, (1 - best_choice) / (other_choices * best_choice)))
