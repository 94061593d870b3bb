"""Finds swapped latitude and longitude where there is no map to show them."""

from collections.abc import Mapping

import numpy as np

from scenarios.faults.findings import Findings
from scenarios.roads.distance import km_between
from scenarios.schema.position import MaybePosition

FAR_KM = 500.0  # from the middle one
NEARER = 5  # how many times nearer the swap must bring it


def check_swapped_coordinates(places: Mapping[str, MaybePosition], findings: Findings) -> None:
    """Record a fault for each place that is far from the others, but near with lat and lon swapped.

    The keys of `places` name them in the message.
    """
    labels = [label for label, place in places.items() if place.lat is not None]
    if len(labels) < 2:
        return
    points = np.array([places[label].point for label in labels])
    middle = int(np.argsort(points[:, 1], kind="stable")[len(labels) // 2])
    middles = np.broadcast_to(points[middle], points.shape)
    as_given = km_between("lat and lon", middles, points)
    if_swapped = km_between("lat and lon", middles, points[:, ::-1])  # NaN where that is off the globe
    for index in np.flatnonzero((as_given > FAR_KM) & (NEARER * if_swapped < as_given)):
        cause = f"{labels[index]} is {as_given[index]:,.0f} km from {labels[middle]}"
        findings.fault(places[labels[index]].where(), f"{cause}; are lat and lon swapped in one of them?")
