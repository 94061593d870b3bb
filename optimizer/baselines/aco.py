"""A MAX-MIN ant system. Each ant walks all the stops, cluster by cluster, and the decoder cuts its walk."""

import numpy as np

from optimizer.baselines.decoding import STEERING_KEYS
from optimizer.baselines.run import Run
from optimizer.kernel.layout import Ints, Model
from optimizer.problem import Floats

ANTS = 25
CLOSENESS_POWER = 2  # beta; the trail's power, alpha, is 1
EVAPORATION = 0.1  # rho
BEST_WALK_CHANCE = 0.05  # that an ant repeats the best walk once the trails have settled on it


def forage(run: Run) -> None:
    random, stops = run.random, run.decoder.stops
    clusters = run.decoder.model.stops["cluster"]
    appeal = _closeness(run.decoder.model) ** CLOSENESS_POWER
    trails = np.ones_like(appeal)  # [from, to]; the last row is for the first stop of a cluster
    steering = random.random(STEERING_KEYS)
    if run.warm is not None:
        keys = run.first_keys(ANTS)
        run.remember(keys, run.evaluate(keys))
    for _ in run.iterations(ANTS):
        keys = random.random((ANTS, run.decoder.width))
        keys[:, :stops] = walk(trails * appeal, clusters, ANTS, random)
        keys[: ANTS // 2, stops:] = steering  # the rest try other ways to steer the decoder
        run.remember(keys, run.evaluate(keys))
        _, best = run.archive.entries[random.integers(len(run.archive.entries))]
        trails, steering = reinforce(trails, best[:stops], clusters), best[stops:]


def _closeness(model: Model) -> Floats:
    """One over the minutes from stop to stop, with the wait or lateness that their windows force."""
    stops = model.stops
    travel = model.minutes[np.ix_(stops["place"], stops["place"])]
    after = stops["service_minutes"][:, None] + travel
    waiting = np.maximum(0, stops["opens"] - (stops["closes"][:, None] + after))
    lateness = np.maximum(0, stops["opens"][:, None] + after - stops["closes"])
    from_depot = model.minutes[model.depots["place"][stops["cluster"]], stops["place"]]
    return 1 / (1 + np.vstack([travel + waiting + lateness, from_depot], dtype=np.float64))


def walk(weights: Floats, clusters: Ints, ants: int, random: np.random.Generator) -> Floats:
    """Each ant's walk, as keys. It draws the next stop from those left in proportion to its weight."""
    keys, everyone = np.zeros((ants, len(clusters))), np.arange(ants)
    for cluster in np.unique(clusters):
        members = np.flatnonzero(clusters == cluster)
        local = weights[np.ix_(np.append(members, -1), members)]
        left, at = np.ones((ants, len(members))), np.full(ants, -1)
        for step, draws in enumerate(1 - random.random((len(members), ants, 1))):
            wheel = (local[at] * left).cumsum(axis=1)
            at = (wheel >= draws * wheel[:, -1:]).argmax(axis=1)
            left[everyone, at] = 0.0
            keys[everyone, members[at]] = (step + 0.5) / len(members)
    return keys


def reinforce(trails: Floats, keys: Floats, clusters: Ints) -> Floats:
    """Evaporate, and lay a trail along one walk. Trails stay between a floor and 1."""
    order = np.lexsort((keys, clusters))
    before = np.where(np.diff(clusters[order], prepend=-1) == 0, np.roll(order, 1), -1)
    trails = (1 - EVAPORATION) * trails
    trails[before, order] += EVAPORATION
    return trails.clip(_floor(clusters), 1.0)


def _floor(clusters: Ints) -> float:
    stops = max(1, len(clusters))
    right_turn = BEST_WALK_CHANCE ** (1 / stops)
    wrong_turns = max(1.0, stops / max(1, len(np.unique(clusters))) / 2 - 1)
    return float(min(1.0, (1 - right_turn) / (wrong_turns * right_turn)))
